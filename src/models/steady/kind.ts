import * as z from 'zod';
import type { LatentPredictor } from '../../data/sampleSet';
import { adjoin, stack, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { sum } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { interpolator, withReadOrigin, type Interpolant } from '../../regress/interpolant';
import { storedRules } from '../../regress/storedRules';
import { pathOfFields } from '../description';
import { fieldByField } from '../fieldByField';
import type { SurrogateKind } from '../kind';
import { storedValues, widthOf } from '../trajectory/kind';
import { operatorSolver, storedOperator, type AffineOperator } from './affineOperator';
import { describeSteadyField } from './describe';

/** One field of every sample, and how that is carried to another point. */
export interface InterpolatedField extends Interpolant {
  /** For each sample, [1, coordinates]. */
  values: Matrix[];
}

/** A model without time. Each field is modelled in the way that suits it. */
export interface SteadyFields {
  kind: 'steady';
  fields: (InterpolatedField | AffineOperator)[];
}

type SteadyField = SteadyFields['fields'][number];

const fieldWidth = (field: SteadyField): number =>
  'operators' in field ? field.decoder.columns : widthOf(field);

export function steadyPredictor(
  field: SteadyField,
  { ranges, samples }: Design,
  readout?: Matrix,
): LatentPredictor {
  const read = (a: Matrix): Matrix => (readout ? multiply(a, readout) : a);
  const valueAt =
    'operators' in field
      ? operatorSolver({ ...field, decoder: read(field.decoder) }, ranges)
      : interpolator(withReadOrigin(field, read), samples, field.values.map(read));
  return (position, { times }) => {
    const value = valueAt(position);
    return times.length === 1 ? value : stack(Array.from(times, () => value));
  };
}

export const steadyKind: SurrogateKind<SteadyFields> = {
  isProbed: true,
  predictor: ({ fields }, design, readout) =>
    fieldByField(
      fields.map((field) => ({
        width: fieldWidth(field),
        predictor: (own) => steadyPredictor(field, design, own),
      })),
      readout,
    ),
  describe: ({ fields }, design, position, readout) =>
    pathOfFields(
      fields.map((field) => ({
        width: fieldWidth(field),
        path: (own) => describeSteadyField(field, design, position, own),
      })),
      readout,
    ),
  stored(design, width) {
    const interpolated = z
      .object({
        ...storedRules(design).interpolant,
        values: storedValues(design).refine((all) => all.at(0)?.rows === 1),
      })
      .refine((field) => [undefined, widthOf(field)].includes(field.gain?.origin?.length));
    const fields = z.array(z.union([interpolated, storedOperator(design)]));
    return z.object({
      kind: z.literal('steady'),
      fields: fields.refine((all) => sum(all.map(fieldWidth)) === width),
    });
  },
  sampleOf: ({ fields }, sample) =>
    fields.every((field) => 'values' in field)
      ? adjoin(fields.map(({ values }) => values[sample]))
      : undefined,
};
