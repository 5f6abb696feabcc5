import * as z from 'zod';
import { inputsAt, pieceWalker } from '../../data/history';
import { zeros } from '../../numerics/matrix';
import { lastOf, range } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { storedMatrix, storedVector } from '../../regress/storedRules';
import type { SurrogateKind } from '../kind';
import { factorCount } from './dependence';
import { describeDriven } from './describe';
import type { DrivenOde, StoredSystem } from './drivenOde';
import { termCount } from './library';
import { stepperMaker } from './stepper';

const MAX_STATES = 64;

export function storedSystem({ ranges }: Design, inputs: number, width: number): z.ZodType<StoredSystem> {
  const monomials = z.array(z.array(z.int().min(0)).max(8)).max(10_000);
  return z
    .object({
      library: z.object({
        states: z.int().min(1).max(MAX_STATES),
        inputs: z.literal(inputs),
        products: monomials,
        units: z.int().min(0),
        inputTerms: monomials,
      }),
      dependence: z.object({
        axes: z.array(z.enum(['linear', 'reciprocal', 'logarithmic'])).length(Object.keys(ranges).length),
        degree: z.int().min(0).max(2),
      }),
      rates: storedMatrix(),
      units: storedMatrix(),
      readout: storedMatrix(undefined, width),
      start: storedMatrix(),
      encoder: storedMatrix(),
      limits: storedMatrix(2).optional(),
    })
    .refine(({ library, dependence, rates, units, readout, start, encoder, limits = start }) => {
      const [factors, { states, products, inputTerms }] = [factorCount(dependence, ranges), library];
      return (
        [rates, start, encoder, limits].every(({ columns }) => columns === states) &&
        [rates, readout].every(({ rows }) => rows === factors * termCount(library)) &&
        units.data.length === factors * library.units * (states + inputs + 1) &&
        start.rows === factors &&
        encoder.rows === width + inputTerms.length &&
        products.every((own) => own.length > 1 && own.every((k) => k < states + inputs)) &&
        inputTerms.every((own) => own.every((k) => k < inputs))
      );
    });
}

export const drivenKind: SurrogateKind<DrivenOde> = {
  predictor(ode, design, readout) {
    const [stepperAt, walk] = [stepperMaker(ode, design, readout), pieceWalker(ode.history)];
    return (position, { times, start }) => {
      const stepper = stepperAt(position);
      const result = zeros(times.length, stepper.width);
      const isSorted = times.every((time, n) => n === 0 || time >= times[n - 1]);
      const order = isSorted ? undefined : range(times.length).sort((a, b) => times[a] - times[b]);
      const advance = (from: number, to: number, first: Float64Array, last: Float64Array): void =>
        stepper.advance(to - from, first, last);
      stepper.begin(inputsAt(ode.history, 0), start);
      for (let k = 0, now = 0; k < times.length; k++) {
        const n = order ? order[k] : k;
        if (times[n] > now) walk(now, (now = times[n]), advance);
        stepper.read(result.data, n * stepper.width);
      }
      return result;
    };
  },
  describe: describeDriven,
  stored(design, width) {
    const range = z.object({
      name: z.string(),
      units: z.string().optional(),
      min: z.number(),
      max: z.number(),
      change: z.number(),
    });
    const inputs = z.array(range).min(1);
    return z.looseObject({ inputs }).transform((stored) =>
      z
        .object({
          kind: z.literal('driven'),
          inputs,
          timeUnit: z.string().optional(),
          members: z
            .array(storedSystem(design, stored.inputs.length, width))
            .min(1)
            .max(16),
          vote: z
            .object({ marker: storedMatrix(width), merits: z.array(z.number().positive()).min(2) })
            .optional(),
          longestStep: z.number().min(0.01),
          first: storedMatrix(1 + design.samples.columns, width).optional(),
          leadIn: z.number().min(0).max(1e5),
          history: z
            .object({ times: storedVector, values: storedMatrix(undefined, stored.inputs.length) })
            .refine(({ times, values }) => times.length === values.rows && lastOf(times) > 0),
        })
        .refine(({ members, vote }) => !vote || vote.merits.length === members.length)
        .parse(stored),
    );
  },
};
