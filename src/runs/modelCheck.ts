// A model may come from anyone, so before it is used its parts must be there and fit together.
import * as z from 'zod';
import { MAX_CATEGORIES } from '../config/schema';
import { stateSize, variableNames } from '../data/stateLayout';
import { storedSystem } from '../models/driven/kind';
import { kindOf, SURROGATE_KINDS, type Surrogate } from '../models/kinds';
import { sum } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { categoryCounts } from '../regress/categories';
import { storedMatrix, storedRules, storedTimes, storedVector } from '../regress/storedRules';
import type { HistoryErrors } from '../rom/historyErrors';
import type { Model } from '../rom/model';
import { coordinateCount } from '../space/basis';
import { STAGE_KINDS, type Stage } from '../space/space';
import type { ErrorModel } from '../validate/errorModel';
import { trendSize } from '../validate/ratioTrend';
import { isConsistent, layoutSchema } from './layoutCheck';

const frameSchema = z.object({
  ranges: z.record(
    z.string(),
    z.object({
      min: z.number(),
      max: z.number(),
      points: z.int().min(1),
      units: z.string().optional(),
      scale: z.enum(['auto', 'linear', 'log']).optional(),
      values: z.array(z.string()).min(2).max(MAX_CATEGORIES).optional(),
    }),
  ),
  samples: storedMatrix().refine(({ rows }) => rows >= 1 && rows <= 10_000),
  times: storedTimes,
  timeUnit: z.number().positive(),
  layout: layoutSchema,
  space: z.object({
    stages: z.array(z.looseObject({ kind: z.enum(Object.keys(STAGE_KINDS) as Stage['kind'][]) })).max(64),
    basis: z.object({
      mean: storedVector,
      scale: storedVector,
      modes: z.array(storedMatrix()).min(1).optional(),
    }),
  }),
  surrogate: z.looseObject({ kind: z.enum(Object.keys(SURROGATE_KINDS) as Surrogate['kind'][]) }),
});

/** An error may be infinite. */
const error = z.custom<number>((value) => typeof value === 'number');

function errorsSchema(design: Design, width: number, variables: number): z.ZodType<ErrorModel> {
  const bySample = z.array(error).length(design.samples.rows);
  const terms = trendSize(design.samples.columns, categoryCounts(design.ranges));
  const calibration = z.object({
    floors: bySample,
    ratios: bySample,
    trend: storedMatrix(terms, terms).optional(),
    floorSpread: error,
    spread: error,
    lowFactor: z.number().min(1).optional(),
  });
  const packed = z.array(
    z.object({
      levels: z.instanceof(Uint8Array),
      steps: storedVector.refine(({ length }) => length === width),
    }),
  );
  const parameter = z.int().min(0).lt(design.samples.columns);
  return z.object({
    leading: z.enum(['relative', 'scaled']),
    process: storedRules(design).process,
    gapPower: z.number().positive().optional(),
    relative: calibration,
    scaled: calibration.optional(),
    variables: z.array(calibration).length(variables).optional(),
    startReach: error.optional(),
    folds: z
      .object({ times: storedTimes, misses: packed.min(1), truncations: packed })
      .refine(({ times, misses, truncations }) =>
        [...misses, ...truncations].every(({ levels }) => levels.length === times.length * width),
      )
      .optional(),
    unchecked: z
      .array(
        z.object({
          parameter,
          ends: z.tuple([z.number(), z.number()]),
          relative: z.number(),
          scaled: z.number(),
        }),
      )
      .optional(),
  });
}

function historyErrorsSchema(
  design: Design,
  inputs: number,
  width: number,
  variables: number,
): z.ZodType<HistoryErrors> {
  const [byVariable, some] = [
    z.array(error).length(variables),
    storedMatrix(undefined, width).refine(({ rows }) => rows > 0),
  ];
  return z.object({
    checks: z
      .array(storedSystem(design, inputs, width))
      .min(1)
      .max(16),
    floors: byVariable,
    scales: byVariable,
    misses: some,
    reach: storedMatrix(2, width),
    starts: z
      .object({ examples: some, settling: z.tuple([z.number(), z.number()]), hiddenMiss: error })
      .optional(),
  });
}

function checkedAlone(stored: unknown): Model {
  const { space, surrogate, ...frame } = frameSchema.parse(stored);
  const [{ basis }, { layout, samples, ranges }] = [space, frame];
  const [size, width] = [stateSize(layout), coordinateCount(basis)];
  const lengths = [
    basis.mean.length,
    basis.scale.length,
    basis.modes ? sum(basis.modes.map(({ columns }) => columns)) : size,
  ];
  if (
    lengths.some((length) => length !== size) ||
    !isConsistent(layout) ||
    samples.columns !== Object.keys(ranges).length
  )
    throw new Error('the sizes of its arrays do not fit together');
  const rest = z
    .object({
      surrogate: kindOf(surrogate).stored(frame, width),
      errors: errorsSchema(frame, width, variableNames(layout).length).optional(),
      forecast: z
        .object({ leads: z.array(z.number()).min(2), errors: z.array(error) })
        .refine(({ leads, errors }) => leads.length === errors.length)
        .optional(),
      failures: z.array(z.array(z.number()).length(samples.columns)).optional(),
      isProvisional: z.boolean().optional(),
    })
    .parse(stored);
  const stages = space.stages.map((stage) => STAGE_KINDS[stage.kind].stored(size).parse(stage));
  const ofHistories =
    rest.surrogate.kind === 'driven' &&
    z
      .object({
        historyErrors: historyErrorsSchema(
          frame,
          rest.surrogate.inputs.length,
          width,
          variableNames(layout).length,
        ).optional(),
      })
      .parse(stored);
  return { ...frame, space: { stages, basis }, ...rest, ...ofHistories };
}

export function checkedModel(stored: unknown): Model {
  const model = checkedAlone(stored);
  const result = z
    .unknown()
    .transform(checkedAlone)
    .refine(({ samples, layout }) => samples.columns === model.samples.columns && stateSize(layout) === 1);
  return { ...model, ...z.object({ results: z.record(z.string(), result).optional() }).parse(stored) };
}
