// A model may come from anyone, so its parts are checked before they are used. These are the checks that all kinds share.
import * as z from 'zod';
import type { Matrix } from '../numerics/matrix';
import { allFinite } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { axisOwners, categoryCounts } from './categories';
import type { SampleFactor } from './interpolant';
import type { GaussianProcessRule, Interpolation, SmoothInterpolation } from './interpolation';

export const storedVector = z.custom<Float64Array>(
  (value) => value instanceof Float64Array && allFinite(value),
);

/** A size that is left out may be any. */
export function storedMatrix(rows?: number, columns?: number): z.ZodType<Matrix> {
  return z
    .object({ rows: z.int(), columns: z.int(), data: storedVector })
    .refine((a) => a.rows === (rows ?? a.rows) && a.columns === (columns ?? a.columns));
}

/** One time, or enough for a cubic. */
export const storedTimes = storedVector.refine(
  (all) => (all.length === 1 || all.length >= 4) && all.every((time, n) => n === 0 || time > all[n - 1]),
);

interface StoredRules {
  process: z.ZodType<GaussianProcessRule>;
  rule: z.ZodType<Interpolation>;
  factor: z.ZodType<SampleFactor>;
  /** The keys of an `Interpolant`. */
  interpolant: {
    interpolation: z.ZodType<SmoothInterpolation>;
    gain: z.ZodOptional<z.ZodType<SampleFactor>>;
  };
}

/** The schemas of rules and factors that have an entry for each parameter, axis and sample of a design. */
export function storedRules({ ranges, samples }: Design): StoredRules {
  const { categories } = categoryCounts(ranges);
  const byAxis = <T>(entry: z.ZodType<T>): z.ZodType<T[]> =>
    z.array(entry).length(axisOwners(samples.columns, categories).length);
  const axes = {
    logRatios: z.array(z.number().min(1)).length(samples.columns).optional(),
    categories: categories
      ? z.array(z.int()).refine((own) => String(own) === String(categories))
      : z.undefined().optional(),
  };
  const process = z.object({
    type: z.literal('gp'),
    metric: byAxis(byAxis(z.number())),
    slopes: byAxis(z.number().min(0)).optional(),
    noise: z.number().min(0),
    trendPrecision: z.number().min(0),
    ...axes,
  });
  const smooth = z.union([z.object({ type: z.literal('rbf'), ...axes }), process]);
  const factor = z.object({
    logs: storedVector.refine(({ length }) => length === samples.rows),
    origin: storedVector.optional(),
    interpolation: process,
  });
  return {
    process,
    rule: z.union([smooth, z.object({ type: z.literal('knn'), neighbours: z.int().min(1), ...axes })]),
    factor,
    interpolant: { interpolation: smooth, gain: factor.optional() },
  };
}
