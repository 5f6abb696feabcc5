import * as z from 'zod';
import { MAX_LATENT } from '../config/modelSchema';
import { MAX_CATEGORIES } from '../config/schema';
import { row, type Matrix } from '../numerics/matrix';
import { allFinite } from '../numerics/vector';
import { axisOwners, categoryCounts } from '../rom/categories';
import { mixingAt } from '../rom/dynamics/kinds';
import { termCount } from '../rom/library';
import type { LatentModel, Model } from '../rom/model';
import type { Network } from '../rom/network';
import { stateSize } from '../rom/stateLayout';
import { isConsistent, layoutSchema } from './layoutCheck';

// A model may come from anyone, so before it is used its parts must be there and fit together.

const count = z.int().min(1);
const vector = z.custom<Float64Array>((value) => value instanceof Float64Array && allFinite(value));
const matrix = z.object({ rows: z.int(), columns: z.int(), data: vector });
const times = vector.refine((all) => all.length >= 4 && all.every((time, n) => n === 0 || time > all[n - 1]));
const steadyTimes = vector.refine((all) => all.length === 1);
const network = z.object({
  activation: z.enum(['sine', 'relu', 'tanh']),
  layers: z.array(z.object({ weights: matrix, bias: matrix })).min(1),
  bypass: matrix.optional(),
});
const axes = { logRatios: z.array(z.number().min(1)).optional(), categories: z.array(z.int()).optional() };
const gp = z.object({
  type: z.literal('gp'),
  metric: z.array(z.array(z.number())),
  noise: z.number().min(0),
  trendPrecision: z.number().min(0),
  ...axes,
});
const smooth = z.union([z.object({ type: z.literal('rbf'), ...axes }), gp]);
const rule = z.union([smooth, z.object({ type: z.literal('knn'), neighbours: count, ...axes })]);
const factor = z.object({ logs: vector, interpolation: gp }).optional();
const interpolant = { interpolation: smooth, gain: factor };
/** An error may be infinite. */
const errors = z.array(z.custom<number>((value) => typeof value === 'number'));
const calibration = z.object({
  floors: errors,
  ratios: errors,
  floorSpread: errors.element,
  spread: errors.element,
});
const packed = z.array(
  z.object({ levels: z.custom<Uint8Array>((value) => value instanceof Uint8Array), steps: vector }),
);
const folds = z.object({ times: times.or(steadyTimes), misses: packed.min(1), truncations: packed });
const uncheckedGap = z.object({
  parameter: z.number().int().min(0),
  ends: z.tuple([z.number(), z.number()]),
  relative: z.number(),
  scaled: z.number(),
});
const dynamics = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('perSample'), interpolation: rule }),
  z.object({
    kind: z.literal('shared'),
    powers: z.array(z.array(z.number().min(-8).max(MAX_CATEGORIES).multipleOf(0.5))).min(1),
  }),
]);

const frame = {
  ranges: z.record(
    z.string(),
    z.object({
      min: z.number(),
      max: z.number(),
      points: count,
      scale: z.enum(['auto', 'linear', 'log']).optional(),
      values: z.array(z.string()).min(2).max(MAX_CATEGORIES).optional(),
    }),
  ),
  samples: matrix.refine(({ rows }) => rows >= 1 && rows <= 10_000),
  times,
  layout: layoutSchema,
  basis: z.object({ mean: vector, scale: vector, modes: matrix.optional() }),
  errors: z
    .object({
      leading: z.enum(['relative', 'scaled']),
      process: gp,
      relative: calibration,
      scaled: calibration.optional(),
      folds: folds.optional(),
      unchecked: z.array(uncheckedGap).optional(),
    })
    .optional(),
  failures: z.array(z.array(z.number())).optional(),
  isProvisional: z.boolean().optional(),
};

const modelSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('pod'),
    ...frame,
    times: times.or(steadyTimes),
    ...interpolant,
    coordinates: z.array(matrix),
  }),
  z.object({
    kind: z.literal('latent'),
    ...frame,
    encoder: network,
    decoder: network,
    library: z.object({
      size: count.max(MAX_LATENT),
      degree: count.max(3),
      trigonometric: z.boolean(),
      memory: z.boolean().optional(),
    }),
    dynamics,
    clock: factor,
    trapezoidTimes: times.optional(),
    coefficients: z.array(matrix),
    starts: matrix,
    startInterpolant: z.object(interpolant),
    startTolerance: z.number().min(0).optional(),
    forecast: z.object({ leads: z.array(z.number()).min(2), errors }).optional(),
    timeUnit: z.number().positive(),
    correction: z
      .object({ ...interpolant, clock: factor, odeWeight: z.number(), times, values: z.array(matrix) })
      .optional(),
  }),
]);

const isShaped = (a: Matrix | undefined, rows: number, columns: number): boolean =>
  !a || (a.rows === rows && a.columns === columns);

const areShaped = (all: Matrix[], length: number, rows: number, columns: number): boolean =>
  all.length === length && all.every((a) => isShaped(a, rows, columns));

function maps({ layers, bypass }: Network, inputs: number, outputs: number): boolean {
  const widths = [inputs, ...layers.slice(1).map(({ weights }) => weights.rows), outputs];
  return (
    isShaped(bypass, inputs, outputs) &&
    layers.every(
      ({ weights, bias }, k) =>
        isShaped(weights, widths[k], widths[k + 1]) && isShaped(bias, 1, widths[k + 1]),
    )
  );
}

/** Whether every rule, factor and list has an entry for each parameter or sample, as it should. */
function countsFit(model: Model): boolean {
  const [{ samples, errors: estimates }, latent] = [model, model.kind === 'latent' ? model : undefined];
  const interpolants = model.kind === 'pod' ? [model] : [model.startInterpolant, model.correction];
  const factors = [...interpolants.map((one) => one?.gain), latent?.clock, latent?.correction?.clock];
  const rules = [
    ...[...interpolants, ...factors].map((one) => one?.interpolation),
    estimates?.process,
    latent?.dynamics.kind === 'perSample' ? latent.dynamics.interpolation : undefined,
  ];
  const byParameter = [
    ...rules.map((one) => one?.logRatios),
    ...(model.failures ?? []),
    ...(latent?.dynamics.kind === 'shared' ? latent.dynamics.powers : []),
  ];
  const { categories } = categoryCounts(model.ranges);
  const byAxis = rules.flatMap((one) => (one?.type === 'gp' ? [one.metric, ...one.metric] : []));
  const bySample = [
    ...factors.map((one) => one?.logs),
    ...[estimates?.relative, estimates?.scaled].flatMap((one) => [one?.floors, one?.ratios]),
  ];
  return (
    byParameter.every((list) => !list || list.length === samples.columns) &&
    rules.every((one) => !one || String(one.categories) === String(categories)) &&
    byAxis.every(({ length }) => length === axisOwners(samples.columns, categories).length) &&
    bySample.every((list) => !list || list.length === samples.rows) &&
    (estimates?.unchecked ?? []).every(({ parameter }) => parameter < samples.columns) &&
    latent?.forecast?.leads.length === latent?.forecast?.errors.length
  );
}

function latentPartsFit(model: LatentModel, width: number): boolean {
  const { samples, library, correction } = model;
  return (
    maps(model.encoder, width, library.size) &&
    maps(model.decoder, library.size, width) &&
    isShaped(model.starts, samples.rows, library.size) &&
    areShaped(
      model.coefficients,
      mixingAt(model.dynamics, model, row(samples, 0)).length,
      termCount(library),
      library.size,
    ) &&
    (!correction || areShaped(correction.values, samples.rows, correction.times.length, width))
  );
}

function foldsFit({ errors: estimates }: Model, width: number): boolean {
  const { times: kept = [], misses = [], truncations = [] } = estimates?.folds ?? {};
  return [...misses, ...truncations].every(
    ({ steps, levels }) => steps.length === width && levels.length === kept.length * width,
  );
}

export function checkedModel(stored: unknown): Model {
  const model: Model = modelSchema.parse(stored);
  const { basis, layout, samples } = model;
  const size = stateSize(layout);
  const width = basis.modes?.rows ?? size;
  const fits =
    [basis.mean.length, basis.scale.length, basis.modes?.columns ?? size].every(
      (length) => length === size,
    ) &&
    isConsistent(layout) &&
    samples.columns === Object.keys(model.ranges).length &&
    countsFit(model) &&
    foldsFit(model, width) &&
    (model.kind === 'pod'
      ? areShaped(model.coordinates, samples.rows, model.times.length, width)
      : latentPartsFit(model, width));
  if (!fits) throw new Error('the sizes of its arrays do not fit together');
  return model;
}
