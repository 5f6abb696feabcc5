import * as z from 'zod';
import type { Matrix } from '../numerics/matrix';
import { allFinite } from '../numerics/vector';
import { termCount } from '../rom/library';
import type { LatentModel, Model } from '../rom/model';
import type { Network } from '../rom/network';
import { stateSize } from '../rom/stateLayout';
import { isConsistent, layoutSchema } from './layoutCheck';

// A model may come from anyone, so before it is used its parts must be there and fit together.

const count = z.int().min(1);
const vector = z.custom<Float64Array>((value) => value instanceof Float64Array && allFinite(value));
const matrix = z.object({ rows: z.int(), columns: z.int(), data: vector });
const times = vector.refine(({ length }) => length >= 4);
const network = z.object({
  activation: z.enum(['sine', 'relu', 'tanh']),
  layers: z.array(z.object({ weights: matrix, bias: matrix })).min(1),
  bypass: matrix.optional(),
});
const rbf = z.object({ type: z.literal('rbf') });
const gp = z.object({ type: z.literal('gp'), length: z.number().positive(), noise: z.number().min(0) });

const frame = {
  ranges: z.record(z.string(), z.object({ min: z.number(), max: z.number(), points: count })),
  samples: matrix.refine(({ rows }) => rows >= 1 && rows <= 10_000),
  times,
  layout: layoutSchema,
  basis: z.object({ mean: vector, scale: vector, modes: matrix.optional() }),
};

const modelSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('pod'), ...frame, coordinates: z.array(matrix) }),
  z.object({
    kind: z.literal('latent'),
    ...frame,
    encoder: network,
    decoder: network,
    library: z.object({ size: count.max(32), degree: count.max(3), trigonometric: z.boolean() }),
    coefficients: z.array(matrix),
    starts: matrix,
    interpolation: z.union([rbf, gp, z.object({ type: z.literal('knn'), neighbours: count })]),
    timeUnit: z.number().positive(),
    correction: z
      .object({ interpolation: z.union([rbf, gp]), odeWeight: z.number(), times, values: z.array(matrix) })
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

function latentPartsFit(model: LatentModel, width: number): boolean {
  const { samples, library, correction } = model;
  return (
    maps(model.encoder, width, library.size) &&
    maps(model.decoder, library.size, width) &&
    isShaped(model.starts, samples.rows, library.size) &&
    areShaped(model.coefficients, samples.rows, termCount(library), library.size) &&
    (!correction || areShaped(correction.values, samples.rows, correction.times.length, width))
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
    (model.kind === 'pod'
      ? areShaped(model.coordinates, samples.rows, model.times.length, width)
      : latentPartsFit(model, width));
  if (!fits) throw new Error('the sizes of its arrays do not fit together');
  return model;
}
