import * as z from 'zod';
import type { Matrix } from '../numerics/matrix';
import { beside, type Value } from '../program/value';

/** How one kind of stage acts. A stage itself is plain data. */
export interface StageKind<Stage> {
  /** Both take [snapshots, values], and change it in place. */
  encode(stage: Stage, states: Matrix): void;
  decode(stage: Stage, states: Matrix): void;
  /** `decode` as a formula, for states of so many values. */
  describe(stage: Stage, states: Value, size: number): Value;
  /** `encode` as a formula. */
  describeEncoding(stage: Stage, states: Value, size: number): Value;
  /** The stage for some of a state's values alone, in this order. Nothing if it leaves them all as they are. */
  at(stage: Stage, indices: ArrayLike<number>): Stage | undefined;
  /** Whether decoding leaves a sound prediction as it is, so that errors can be measured without it. */
  isProjection: boolean;
  /** Its stored form, for a state of so many values. */
  stored(size: number): z.ZodType<Stage>;
}

/** The values that a stage changes one by one: runs of [first, end) in a state. */
export type Runs = [first: number, end: number][];

export function mapRuns({ rows, columns, data }: Matrix, runs: Runs, map: (value: number) => number): void {
  for (let n = 0; n < rows; n++)
    for (const [first, end] of runs)
      for (let k = n * columns + first; k < n * columns + end; k++) data[k] = map(data[k]);
}

/** `mapRuns` as a formula. */
export function describeRuns(states: Value, size: number, runs: Runs, map: (values: Value) => Value): Value {
  if (runs.length === 1 && runs[0][1] - runs[0][0] === size) return map(states);
  const ends = [0, ...runs.flat(), size];
  const pieces = ends
    .slice(1)
    .map((end, k) => (k % 2 === 1 ? map(states.slice(ends[k], end)) : states.slice(ends[k], end)));
  return beside(pieces.filter((_, k) => ends[k + 1] > ends[k]));
}

/** `StageKind.at` for such a stage. */
export function runsAt<Stage extends { runs: Runs }>(
  stage: Stage,
  indices: ArrayLike<number>,
): Stage | undefined {
  const runs: Runs = [];
  for (let k = 0; k < indices.length; k++) {
    if (!stage.runs.some(([first, end]) => indices[k] >= first && indices[k] < end)) continue;
    const latest = runs.at(-1);
    if (latest?.[1] === k) latest[1]++;
    else runs.push([k, k + 1]);
  }
  return runs.length > 0 ? { ...stage, runs } : undefined;
}

export function storedRuns(size: number): z.ZodType<Runs> {
  const place = z.int().min(0).max(size);
  return z.array(z.tuple([place, place])).max(1);
}
