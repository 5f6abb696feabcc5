import { partsOf } from '../../data/sampleSet';
import { isSteady } from '../../data/trajectory';
import { RESAMPLING_REACH } from '../../numerics/resampling';
import { rootMeanSquare } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { interpolantOn } from '../../regress/factors';
import { comparison, ofFields, type Choice } from '../../validate/choices';
import type { Fitting } from '../fitting';
import { axisChoices } from '../interpolantForms';
import type { Candidate, Method } from '../method';
import { STEPS_PER_OPTION } from '../progress';
import { rateRatioJob } from './clock';
import { interpolantJob, interpolantsOf, type FieldInterpolants } from './interpolantSearch';
import type { TrajectoryInterpolant } from './phaseTable';

/** About how many options the search for interpolants judges. */
export const INTERPOLANT_OPTIONS = 12;

/** The record of how one field is interpolated. */
export function interpolantChoices(
  { tried }: FieldInterpolants,
  interpolant: TrajectoryInterpolant,
  { ranges }: Design,
): Choice[] {
  const chosen = { option: interpolant, error: NaN };
  return [
    ...axisChoices(ranges, interpolant),
    ...comparison(tried, chosen, 'interpolation in phase', ({ option }) => !!option.clock),
    ...comparison(tried, chosen, 'dynamics.gain', ({ option }) => !!option.gain),
  ];
}

/** Each snapshot interpolated over the parameters, with no ODE and no clock. */
export async function plainInterpolation(fitting: Fitting): Promise<Candidate> {
  const { fields } = await interpolantsOf(fitting);
  return {
    error: rootMeanSquare(fields.map(({ inTime }) => inTime.error)),
    choices: ofFields(fields.map((field) => interpolantChoices(field, field.inTime.option, fitting.set))),
    fit: (set, dense = set) => ({
      kind: 'trajectory',
      fields: partsOf(dense).map(({ coordinates, times }, k) => ({
        ...interpolantOn(fields[k].inTime.option, set),
        times,
        values: coordinates,
        reach: RESAMPLING_REACH,
      })),
    }),
  };
}

export const interpolationMethod: Method = {
  applies: (set, { methods }) => !isSteady(set) && methods.includes('interpolation'),
  work: () => ({ certain: STEPS_PER_OPTION * INTERPOLANT_OPTIONS, possible: 0 }),
  jobs: [interpolantJob, rateRatioJob],
  search: plainInterpolation,
};
