import * as z from 'zod';
import { multiply } from '../../numerics/products';
import type { Design } from '../../parameters/ranges';
import { storedMatrix, storedRules, storedTimes } from '../../regress/storedRules';
import type { SurrogateKind } from '../kind';
import { describeNetwork, describeTrajectory } from './describe';
import { odePredictor, withReadout, type LatentOde } from './latentOde';
import { MAX_LATENT, termCount } from './library';
import { mapsBetween, storedNetwork } from './storedNetwork';

function storedOde(design: Design, width: number): z.ZodType<LatentOde> {
  const { rule, factor, interpolant } = storedRules(design);
  const powers = z.array(z.number().min(-8).max(64).multipleOf(0.5)).length(design.samples.columns);
  const starts = storedMatrix(design.samples.rows);
  return z
    .object({
      kind: z.literal('latentOde'),
      encoder: storedNetwork,
      decoder: storedNetwork,
      library: z.object({
        size: z.int().min(1).max(MAX_LATENT),
        degree: z.int().min(1).max(3),
        trigonometric: z.boolean(),
        memory: z.boolean().optional(),
      }),
      dynamics: z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('perSample'), interpolation: rule }),
        z.object({ kind: z.literal('shared'), powers: z.array(powers).min(1) }),
      ]),
      coefficients: z.array(storedMatrix()),
      clock: factor.optional(),
      times: storedTimes.refine(({ length }) => length > 1),
      isTrapezoidal: z.boolean().optional(),
      starts,
      startInterpolant: z.object(interpolant),
      startOffsets: starts.optional(),
      startTolerance: z.number().min(0).optional(),
    })
    .refine(
      ({ encoder, decoder, library, dynamics, coefficients, starts: own, startOffsets = own }) =>
        mapsBetween(encoder, width, library.size) &&
        mapsBetween(decoder, library.size, width) &&
        [own, startOffsets, ...coefficients].every(({ columns }) => columns === library.size) &&
        coefficients.length === (dynamics.kind === 'shared' ? dynamics.powers.length : own.rows) &&
        coefficients.every(({ rows }) => rows === termCount(library)),
    );
}

export const latentOdeKind: SurrogateKind<LatentOde> = {
  predictor: odePredictor,
  describe(ode, design, position, readout) {
    const decoder = readout ? withReadout(ode, (a) => multiply(a, readout)) : ode.decoder;
    return {
      at: (times, horizon, start) =>
        describeNetwork(decoder, describeTrajectory(ode, design, position, horizon, start)(times)),
    };
  },
  stored: storedOde,
  odeOf: (ode) => ode,
  withOde: (_, ode) => ode,
};
