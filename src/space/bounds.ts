import * as z from 'zod';
import { AT_EXTREME, type Extremes } from '../data/extremes';
import type { StatePart } from '../data/stateParts';
import { clamp, maximum } from '../numerics/vector';
import { describeRuns, mapRuns, runsAt, storedRuns, type Runs, type StageKind } from './stage';

/** A field that never leaves an interval, as a volume fraction stays within 0 and 1. Either end may be missing. */
export interface Bounds {
  kind: 'bounds';
  runs: Runs;
  low?: number;
  high?: number;
}

export const bounds: StageKind<Bounds> = {
  encode: () => undefined,
  decode: ({ runs, low = -Infinity, high = Infinity }, states) =>
    // A prediction that has diverged must still show it.
    mapRuns(states, runs, (value) => (Number.isFinite(value) ? clamp(value, low, high) : value)),
  describe: ({ runs, low = -Infinity, high = Infinity }, states, size) =>
    describeRuns(states, size, runs, (values) => values.max(low).min(high).plus(values.times(0))),
  describeEncoding: (_, states) => states,
  at: runsAt,
  isProjection: true,
  stored: (size) =>
    z.object({
      kind: z.literal('bounds'),
      runs: storedRuns(size),
      low: z.number().optional(),
      high: z.number().optional(),
    }),
};

/** Values pile up at an extreme if this share of them lie at it. */
const PILE = 0.02;

/**
 * The bounds that a field's cases show. An extreme is a bound if values pile up at it in every case. A field that is
 * positive throughout stays above half of its least value.
 */
export function boundsOf({ start, size }: StatePart, cases: Extremes[]): Bounds | undefined {
  const [low, high] = [Math.min(...cases.map((one) => one.low)), maximum(cases.map((one) => one.high))];
  const pilesUp = (end: 'low' | 'high', share: 'atLow' | 'atHigh', bound: number): boolean =>
    cases.length > 1 &&
    cases.every(
      (one) => one[share] >= PILE && Math.abs(one[end] - bound) <= AT_EXTREME * (one.high - one.low),
    );
  const ends = {
    ...(pilesUp('low', 'atLow', low) ? { low } : low > 0 && { low: low / 2 }),
    ...(pilesUp('high', 'atHigh', high) && { high }),
  };
  return low < high && Object.keys(ends).length > 0
    ? { kind: 'bounds', runs: [[start, start + size]], ...ends }
    : undefined;
}
