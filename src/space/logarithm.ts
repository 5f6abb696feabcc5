import * as z from 'zod';
import type { Extremes } from '../data/extremes';
import type { StatePart } from '../data/stateParts';
import { median } from '../numerics/statistics';
import { describeRuns, mapRuns, runsAt, storedRuns, type Runs, type StageKind } from './stage';

/** A positive field that is modelled by its logarithm, such as a rate of dissipation. Its small values keep their digits, and its sign. */
export interface Logarithm {
  kind: 'logarithm';
  runs: Runs;
  /** A value below this, such as a masked one, is encoded as this. */
  least: number;
}

export const logarithm: StageKind<Logarithm> = {
  encode: ({ runs, least }, states) => mapRuns(states, runs, (value) => Math.log(Math.max(value, least))),
  decode: ({ runs }, states) => mapRuns(states, runs, Math.exp),
  describe: ({ runs }, states, size) => describeRuns(states, size, runs, (values) => values.map('exp')),
  describeEncoding: ({ runs, least }, states, size) =>
    describeRuns(states, size, runs, (values) => values.max(least).map('log')),
  at: runsAt,
  isProjection: false,
  stored: (size) =>
    z.object({ kind: z.literal('logarithm'), runs: storedRuns(size), least: z.number().positive() }),
};

/** A logarithm is worth trying for a field whose values span this ratio within a typical case. It always is for a single number, which often follows a power law. */
const WIDE_RATIO = 100;

export function logarithmOf({ start, size }: StatePart, cases: Extremes[]): Logarithm | undefined {
  const least = Math.min(...cases.map(({ low }) => low));
  const isWide = least > 0 && (size === 1 || median(cases.map(({ low, high }) => high / low)) >= WIDE_RATIO);
  return isWide ? { kind: 'logarithm', runs: [[start, start + size]], least } : undefined;
}
