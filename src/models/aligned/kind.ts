import * as z from 'zod';
import { allFinite, product } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { storedMatrix, storedRules, storedTimes, storedVector } from '../../regress/storedRules';
import type { SurrogateKind } from '../kind';
import { latentOdeKind } from '../stateSpace/kind';
import type { AlignedFronts } from './alignedFronts';
import { describeAligned } from './describe';
import { alignedPredictor } from './predictor';

function fitsTogether({ shape, times, sites, fields, detailed, base, samples }: AlignedFronts): boolean {
  const [{ displacement: first, motion: firstMotion }] = samples;
  const isLike = (one?: typeof first, other?: typeof first): boolean =>
    String(one?.shape) === String(other?.shape);
  return (
    base.length === detailed.length &&
    first.shape.length === shape.length + 1 &&
    first.shape.slice(1).every((count, axis) => count > 1 && count <= shape[axis]) &&
    String(firstMotion?.shape.slice(1)) === String(times.length > 1 ? first.shape.slice(1) : undefined) &&
    sites.every(({ places, sizes }) => places.columns === shape.length && places.rows === sizes.length) &&
    fields.every(({ site, indices }) => sites.at(site)?.sizes.length === indices.length) &&
    samples.every(
      ({ images, details, totals, displacement, motion }) =>
        images.length === times.length * fields.length * product(shape) &&
        details.length === times.length * detailed.length &&
        totals.length === times.length * fields.length &&
        isLike(displacement, first) &&
        isLike(motion, firstMotion),
    )
  );
}

function storedFronts(design: Design, width: number): z.ZodType<AlignedFronts> {
  const singles = z.custom<Float32Array>((value) => value instanceof Float32Array && allFinite(value));
  const indices = z.custom<Int32Array>(
    (value) => value instanceof Int32Array && value.every((j) => j >= 0 && j < width),
  );
  const ofState = storedVector.refine(({ length }) => length === width);
  const volume = z
    .object({ shape: z.array(z.int().min(1)).max(4), channels: z.int(), data: storedVector })
    .refine(
      ({ shape, channels, data }) => channels === shape.length && data.length === channels * product(shape),
    );
  const field = z.object({
    site: z.int().min(0),
    indices,
    offset: z.number(),
    low: z.number().optional(),
    high: z.number().optional(),
    isConserved: z.boolean().optional(),
  });
  const sample = z.object({
    images: singles,
    details: singles,
    totals: storedVector,
    displacement: volume,
    motion: volume.optional(),
  });
  return z
    .object({
      kind: z.literal('aligned'),
      interpolation: storedRules(design).interpolant.interpolation,
      times: storedTimes,
      shape: z.array(z.int().min(2)).min(1).max(3),
      sites: z.array(z.object({ places: storedMatrix(), sizes: storedVector })),
      fields: z.array(field).min(1),
      still: z.array(z.int().min(0)).optional(),
      detailed: indices,
      base: storedVector,
      samples: z.array(sample).length(design.samples.rows),
      scaling: z.object({ mean: ofState, scale: ofState }),
      ode: latentOdeKind.stored(design, width).optional(),
    })
    .refine((fronts) => fronts.samples.length > 0 && fitsTogether(fronts));
}

export const alignedKind: SurrogateKind<AlignedFronts> = {
  predictor: alignedPredictor,
  describe: describeAligned,
  stored: storedFronts,
  // A front that is misplaced by δ is wrong over a width δ, so the norm of the error goes as √δ.
  gapPower: 0.5,
  odeOf: ({ ode }) => ode,
};
