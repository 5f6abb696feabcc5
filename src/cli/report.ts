// What `sweep`, `optimise` and `calibrate` share: their progress, and how they print.
import type { Work } from '../analysis/search/pacer';
import { withRange } from '../config/wording';
import { stringifyJson } from '../formats/json';
import { caveatsOf } from '../outputs/notes';
import type { OutputRange } from '../outputs/outputRanges';
import type { OutputValue } from '../outputs/readOutputs';
import type { Recipe } from '../outputs/recipeTypes';
import { interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { formatTable, printable } from './textTable';

/** Work that ends sooner shows no progress. */
const QUIET_MS = 2000;

export async function withProgress<T>(
  task: (work: Work & { note: (message: string) => void }) => Promise<T>,
): Promise<T> {
  const [display, started] = [new ProgressDisplay(), performance.now()];
  try {
    return await task({
      signal: interruptibleRuntime().signal,
      onProgress: (progress) => {
        if (performance.now() - started > QUIET_MS) display.show({ type: 'progress', ...progress });
      },
      note: (message) => display.show({ type: 'note', message }),
    });
  } finally {
    display.close();
  }
}

export function warn(warning: string): void {
  console.error(`warning: ${printable(warning)}`);
}

export function printResult(
  result: { warnings: string[] },
  json: boolean | undefined,
  lines: () => string[],
): void {
  result.warnings.forEach(warn);
  console.log(json ? stringifyJson(result, 2) : printable(lines().join('\n')));
}

/** The outputs that are numbers, as a table if there are any. */
export function outputLines(
  outputs: Record<string, OutputValue>,
  ranges: Record<string, OutputRange>,
  solved?: Record<string, OutputValue>,
): string[] {
  const rows = Object.entries(outputs).flatMap(([name, value]) => {
    if (typeof value !== 'number') return [];
    const [low, high] = [Number(ranges[name].low), Number(ranges[name].high)];
    const bySolver =
      solved && (Object.hasOwn(solved, name) ? withRange(Number(solved[name]), low, high)[0] : '');
    return [[name, ...withRange(value, low, high), ...(bySolver === undefined ? [] : [bySolver])]];
  });
  return rows.length > 0
    ? [formatTable([['output', 'value', '90 % range', ...(solved ? ['solver'] : [])], ...rows], '  ')]
    : [];
}

/** What to know about the outputs, to go below their table. */
export function noteLines(outputs: Recipe[]): string[] {
  const profiles = outputs.flatMap(({ name, distances }) =>
    distances ? `output "${name}": A profile of ${distances.length} values, which --json gives.` : [],
  );
  return [...profiles, ...caveatsOf(outputs)].map((note) => printable(`  ${note.replace(/^output /, '')}`));
}
