// A row of a table of cases.
import { pointKey, type Point } from '../parameters/ranges';

/** A number, or why the cell has none. A run that failed leaves a gap or a word there, and the study goes on without it. */
export type ResultCell = number | { gap: string };

/** One simulation that the user already has. */
export interface Case {
  line: number;
  file: string;
  /** That file as the table names it. */
  name?: string;
  /** Whether the user vouches for it, so that screening leaves it alone. */
  isKept?: boolean;
  /** Its index along the first axis of a stacked array. */
  slice?: number;
  /** How many cases the array must hold, where rows that name one file are taken as its slices in order. */
  stackSize?: number;
  /** Those rows, for a file that turns out to be no stack. */
  stackRows?: { table: string; lines: number[] };
  variable?: string;
  /** The file with the history of its inputs. */
  inputs?: string;
  split: 'train' | 'test';
  point: Point;
  /** The results in its row, by the headings that were asked for. */
  results?: Record<string, ResultCell>;
  /** The lines of further rows at its point, in a table without files. */
  repeats?: number[];
}

/** Whether some training cases have the same parameters. */
export function sharePoints(cases: Case[]): boolean {
  return !!firstRepeat(
    cases.filter(({ split }) => split === 'train'),
    ({ point }) => pointKey(point),
  );
}

export function firstRepeat(cases: Case[], keyOf: (one: Case) => string): [Case, Case] | undefined {
  const seen = new Map<string, Case>();
  for (const one of cases) {
    const earlier = seen.get(keyOf(one));
    if (earlier) return [earlier, one];
    seen.set(keyOf(one), one);
  }
  return undefined;
}
