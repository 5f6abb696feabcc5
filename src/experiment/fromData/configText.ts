// The text of a new config for the user's data.
import type { DataConfig, ReadingConfig } from '../../config/problemSchema';
import type { StudyCase } from './studyCases';

/** Lines of this length fit in half of a laptop's window, beside the dashboard. */
const COMMENT_WIDTH = 48;

function comment(text: string): string {
  const lines =
    text.replace(/\s+/g, ' ').match(new RegExp(`\\S.{0,${COMMENT_WIDTH}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line) => `// ${line}\n`).join('');
}

function section(name: string, entries: [key: string, text: string][]): string {
  const lines = entries.map(([key, text]) => `    ${JSON.stringify(key)}: ${text}`);
  return `  "${name}": {\n${lines.join(',\n')}\n  }`;
}

/** Driven cases may differ in their times. */
export function describeReading(reading: string, { inputs }: { inputs?: string[] }): string {
  return `${inputs ? 'The first' : 'Each'} case is read as ${reading}.`;
}

/** Each parameter is listed, to be hovered over. The table gives its range, which so follows any rows that are added. */
export function configText(
  table: string,
  { results, ...answers }: ReadingConfig & Pick<DataConfig, 'results' | 'fields'>,
  reading: string,
  cases: StudyCase[],
): string {
  const names = Object.keys(cases.at(0)?.point ?? {});
  const rangeText = (name: string): string => {
    const values = [...new Set(cases.flatMap(({ point, split }) => (split === 'train' ? point[name] : [])))];
    return typeof values[0] === 'string' ? `{ "values": ${JSON.stringify(values)} }` : '{}';
  };
  const problem = Object.entries({ type: 'data', cases: table, ...answers }).flatMap(
    ([key, value]): [string, string][] => (value === undefined ? [] : [[key, JSON.stringify(value)]]),
  );
  if (results) {
    const lines = Object.entries(results).map(
      ([name, one]) => `      ${JSON.stringify(name)}: ${JSON.stringify(one, null, 1).replace(/\n */g, ' ')}`,
    );
    problem.push(['results', `{\n${lines.join(',\n')}\n    }`]);
  }
  const parameters = section(
    'parameters',
    names.map((name) => [name, rangeText(name)]),
  );
  const sections = [section('problem', problem), ...(names.length > 0 ? [parameters] : [])];
  return `${comment(describeReading(reading, answers))}{\n${sections.join(',\n')}\n}\n`;
}
