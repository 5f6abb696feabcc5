// What OpenFOAM's function objects write under postProcessing: comments, the last of which names the columns, and then rows
// in which a vector or a tensor stands in brackets.
import { FormatError } from '../formatError';
import { cellsOf, inOrder, numberIn, startsWithNumber, type Line, type Report } from './report';

const COMPONENTS: Record<number, string[] | undefined> = {
  3: ['x', 'y', 'z'],
  6: ['xx', 'xy', 'xz', 'yy', 'yz', 'zz'],
  9: ['xx', 'xy', 'xz', 'yx', 'yy', 'yz', 'zx', 'zy', 'zz'],
};
/** Under these headings, each time has a row for each field or patch. */
const KEYS = ['field', 'patch'];
/** A probe outside the mesh reads -1e300. */
const NOT_FOUND = 1e299;

/** Parts a line at the spaces outside brackets. */
function itemsOf(text: string): string[] {
  const items: string[] = [];
  let depth = 0;
  for (const word of text.split(/\s+/)) {
    if (depth > 0) items[items.length - 1] += ` ${word}`;
    else items.push(word);
    for (const sign of word) depth += sign === '(' ? 1 : sign === ')' ? -1 : 0;
  }
  return items;
}

/** The brackets of mag(U) are part of a name. */
const flattened = (text: string): string[] =>
  text
    .split(/\s+/)
    .flatMap((word) => (/^\p{L}/u.test(word) && word.includes('(') ? word : word.replace(/[()]/g, '') || []));

/** The names of the numbers in one item of a row. */
function namesOf(heading: string, item: string): string[] {
  const [{ length }, [, stem, listed] = []] = [flattened(item), /^(\w*)\((.*)\)$/.exec(heading) ?? []];
  const parts = listed?.split(' ') ?? [];
  if (length === 1) return [heading];
  // (total_x total_y total_z)
  if (stem === '' && parts.length === length) return parts;
  // forces(pressure viscous), with a vector for each
  if (item.startsWith('((') && 3 * parts.length === length)
    return parts.flatMap((part) => ['x', 'y', 'z'].map((axis) => `${stem}_${part}_${axis}`));
  return Array.from({ length }, (_, k) => `${heading}_${COMPONENTS[length]?.[k] ?? k}`);
}

/** The Foundation's versions write the parts of a force, and not their sum. */
function withTotals({ names, rows, ...rest }: Report): Report {
  const totals = names.flatMap((name) => {
    const [, stem, axis] = /^(forces|moments?)_pressure_([xyz])$/.exec(name) ?? [];
    const isPart = (other: string): boolean => other.startsWith(`${stem}_`) && other.endsWith(`_${axis}`);
    return stem
      ? { name: `${stem}_total_${axis}`, parts: [...names.keys()].filter((k) => isPart(names[k])) }
      : [];
  });
  return {
    ...rest,
    names: [...totals.map(({ name }) => name), ...names],
    rows: rows.map((row) => [
      ...totals.map(({ parts }) => parts.reduce((sum, k) => sum + row[k], 0)),
      ...row,
    ]),
  };
}

function headingsOf(comments: string[]): string[] | undefined {
  const probes = comments.flatMap((text) => /^Probe\s+(\d+)\s+\(/.exec(text)?.[1] ?? []);
  if (probes.length > 0) return ['Time', ...probes.map((probe) => `probe${probe}`)];
  const header = comments.findLast((text) => /^Time\s+[^\s:]/.test(text));
  // With tabs between them, headings may hold spaces, as "Q [W]" does.
  return header
    ?.split(/\s*\t\s*/)
    .flatMap((heading) => (/ \[/.test(heading) && header.includes('\t') ? heading : itemsOf(heading)));
}

export function foamReport(lines: Line[]): Report | undefined {
  const first = lines.findIndex(({ text }) => startsWithNumber(text));
  const comments = lines.slice(0, first < 0 ? undefined : first).filter(({ text }) => text.startsWith('#'));
  const headings = headingsOf(comments.map(({ text }) => text.replace(/^#\s*/, '')));
  if (!headings) return undefined;
  const body = first < 0 ? [] : lines.slice(first).filter(({ text }) => !text.startsWith('#'));
  if (body.length === 0)
    return { writer: 'OpenFOAM', clock: 'time', names: headings.slice(1), times: [], rows: [] };
  const items = itemsOf(body[0].text);
  if (items.length !== headings.length)
    throw new FormatError(
      `line ${body[0].line} has ${items.length} values, but the header names ${headings.length}.`,
      body[0].line,
    );
  const all = headings.flatMap((heading, k) => namesOf(heading, items[k]));
  const split = cellsOf(body, all.length, flattened);
  const key = all.findIndex((name) => KEYS.includes(name));
  // solverInfo has words too: the solver's name, and whether it converged.
  const numeric = [...all.keys()].filter((k) => k > 0 && k !== key && !/_(solver|converged)$/.test(all[k]));
  const groups = key < 0 ? [''] : [...new Set(split.map(({ cells }) => cells[key]))];
  const [times, rows]: [number[], number[][]] = [[], []];
  for (const { line, cells } of split) {
    const [time, group] = [numberIn(cells[0], line), key < 0 ? 0 : groups.indexOf(cells[key])];
    if (time !== times.at(-1)) {
      times.push(time);
      rows.push(new Array<number>(groups.length * numeric.length).fill(NaN));
    }
    numeric.forEach((column, k) => {
      const value = numberIn(cells[column], line);
      rows[rows.length - 1][group * numeric.length + k] = Math.abs(value) < NOT_FOUND ? value : NaN;
    });
  }
  const names = groups.flatMap((group) => numeric.map((k) => (key < 0 ? all[k] : `${all[k]}(${group})`)));
  return withTotals({ writer: 'OpenFOAM', clock: 'time', names, ...inOrder(times, rows) });
}
