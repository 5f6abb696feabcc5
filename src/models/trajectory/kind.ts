import * as z from 'zod';
import type { LatentPredictor } from '../../data/sampleSet';
import { adjoin, stack, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { intervalOf, resample, RESAMPLING_REACH } from '../../numerics/resampling';
import { lastOf, maximum, sum, type Vector } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { fromTable } from '../../program/grids';
import type { Value } from '../../program/value';
import { describeFactor, describeInterpolant } from '../../regress/describe';
import { factorAt, interpolator, type Interpolant, type SampleFactor } from '../../regress/interpolant';
import { storedMatrix, storedRules, storedTimes } from '../../regress/storedRules';
import { pathOfFields, type Path } from '../description';
import { fieldByField } from '../fieldByField';
import type { SurrogateKind } from '../kind';

/** One field of every sample at the same times, and how that is carried to another point. */
export interface TrajectoryTable extends Interpolant {
  /** With a clock, the samples are compared in phase: time, multiplied by each sample's rate. */
  clock?: SampleFactor;
  /** Those phases, or else times. */
  times: Float64Array;
  /** For each sample, [times, coordinates]. */
  values: Matrix[];
  /** The rows on each side through which a time between them is interpolated. */
  reach: number;
}

/** POD with interpolation: u(μ, t) = Σ Ψ_i(μ) u_i(t), for each field apart. */
export interface Trajectories {
  kind: 'trajectory';
  fields: TrajectoryTable[];
}

export const widthOf = ({ values }: { values: Matrix[] }): number => values.at(0)?.columns ?? NaN;

/** The time at which a table ends at a position. Past that it keeps its last value. */
export function tableEnd({ clock, times }: TrajectoryTable, { samples }: Design, position: Vector): number {
  return lastOf(times) / factorAt(clock, samples, position);
}

export function tablePredictor(
  table: TrajectoryTable,
  { samples }: Design,
  readout?: Matrix,
): LatentPredictor {
  const { clock, times, values, reach } = table;
  const valuesAt = interpolator(
    table,
    samples,
    readout ? values.map((one) => multiply(one, readout)) : values,
  );
  return (position, query) => {
    const rate = factorAt(clock, samples, position);
    const wanted = query.times.map((time) => Math.min(rate * time, lastOf(times)));
    const around = (some: Float64Array): Matrix => {
      const first = Math.max(intervalOf(times, -maximum(some.map((time) => -time))) - 2 * reach, 0);
      const end = Math.min(intervalOf(times, maximum(some)) + 2 * reach, times.length);
      return resample(valuesAt(position, [first, end]), times.subarray(first, end), some, reach);
    };
    // For a few scattered times, it is less work to interpolate only the 4 · reach rows around each, as long as
    // those make up under half of all.
    return 8 * reach * wanted.length < times.length
      ? stack(Array.from(wanted, (time) => around(Float64Array.of(time))))
      : around(wanted);
  };
}

function describeTable(table: TrajectoryTable, { samples }: Design, position: Value, readout?: Matrix): Path {
  const { clock, times, values, reach } = table;
  const own = describeInterpolant(
    table,
    samples,
    readout ? values.map((one) => multiply(one, readout)) : values,
    position,
  );
  const rate = describeFactor(clock, samples, position);
  return { at: (wanted) => fromTable(own, times, wanted.times(rate).min(lastOf(times)), reach) };
}

export function describeTables(
  fields: TrajectoryTable[],
  design: Design,
  position: Value,
  readout?: Matrix,
): Path {
  return pathOfFields(
    fields.map((table) => ({
      width: widthOf(table),
      path: (own) => describeTable(table, design, position, own),
    })),
    readout,
  );
}

/** Each sample's values, all of one shape. */
export function storedValues({ samples }: Design): z.ZodType<Matrix[]> {
  return z
    .array(storedMatrix())
    .length(samples.rows)
    .refine((all) => all.every(({ rows, columns }) => rows === all[0].rows && columns === all[0].columns));
}

/** `more` has the schemas of any further keys of a table. */
export function storedTables<More extends object>(
  design: Design,
  width: number,
  more: { [Key in keyof More]: z.ZodType<More[Key]> },
): z.ZodType<(TrajectoryTable & More)[]> {
  const { interpolant, factor } = storedRules(design);
  const reach = z.int().min(1).max(RESAMPLING_REACH);
  const table = z.object({
    ...interpolant,
    clock: factor.optional(),
    times: storedTimes,
    values: storedValues(design),
    reach,
    ...(more as object),
  });
  return z
    .array(table.refine(({ times, values }) => values.at(0)?.rows === times.length))
    .refine((fields) => sum(fields.map(widthOf)) === width) as unknown as z.ZodType<
    (TrajectoryTable & More)[]
  >;
}

export const trajectoryKind: SurrogateKind<Trajectories> = {
  predictor: ({ fields }, design, readout) =>
    fieldByField(
      fields.map((table) => ({
        width: widthOf(table),
        predictor: (own) => tablePredictor(table, design, own),
      })),
      readout,
    ),
  describe: ({ fields }, design, position, readout) => describeTables(fields, design, position, readout),
  stored: (design, width) =>
    z.object({ kind: z.literal('trajectory'), fields: storedTables(design, width, {}) }),
  sampleOf: ({ fields }, sample) =>
    fields.some(({ clock }) => clock) ? undefined : adjoin(fields.map(({ values }) => values[sample])),
};
