// What the searches for an interpolant have in common, in time or steady.
import type { SampleSet } from '../data/sampleSet';
import { selectRows } from '../numerics/matrix';
import { spreadIndices } from '../numerics/vector';
import { spaceSize } from '../parameters/lattices';
import type { ParameterRanges } from '../parameters/ranges';
import { gainOf } from '../regress/factors';
import type { Interpolant, SampleFactor } from '../regress/interpolant';
import { FEW_PARAMETERS, likeliestProcess } from '../regress/likeliestProcess';
import { openSwitch, type Choice, type Scored } from '../validate/choices';
import { perFitting } from './fitting';
import type { InterpolationSettings } from './settings';

/** A gain and a kind of kernel. */
export interface InterpolantForm {
  gain?: SampleFactor;
  isSheared: boolean;
}

/**
 * Simplest first. A gain wins ties: folds that leave two values of a parameter interpolate it linearly, and cannot show
 * its worth. `amplitudes` has one for each sample.
 */
export function interpolantForms(
  set: SampleSet,
  amplitudes: number[],
  settings: InterpolationSettings,
): InterpolantForm[] {
  const gain = settings.gain === false ? undefined : gainOf(set, amplitudes);
  const { dimensions } = spaceSize(set.ranges);
  return (gain ? openSwitch(settings.gain).reverse() : [false]).flatMap((hasGain) =>
    (dimensions > 1 && dimensions <= FEW_PARAMETERS ? [false, true] : [false]).map((isSheared) => ({
      gain: hasGain ? gain : undefined,
      isSheared,
    })),
  );
}

/** Among equals, a gain comes before none, and then a Gaussian process before radial basis functions, since it also gives deviations. */
export function inOrderOfPreference<T extends Interpolant>(options: Scored<T>[]): Scored<T>[] {
  const rankOf = ({ option }: Scored<T>): number =>
    2 * Number(!option.gain) + Number(option.interpolation.type === 'rbf');
  return options.toSorted((a, b) => rankOf(a) - rankOf(b));
}

/** The record of the axes that were found to be logarithmic. */
export function axisChoices(ranges: ParameterRanges, { interpolation }: Interpolant): Choice[] {
  const names = Object.keys(ranges).filter(
    (name, j) => !ranges[name].scale && (interpolation.logRatios?.[j] ?? 1) !== 1,
  );
  return names.map((name) => ({ setting: `parameters.${name}.scale`, value: 'log', basis: 'likelihood' }));
}

/** The snapshots of each sample that a likelihood looks at. Neighbouring ones say much the same. */
export function comparedSnapshots({ times }: SampleSet): number[] {
  return spreadIndices(0, times.length - 1, 64);
}

/** The likeliest process for all fields at equal times. */
export const wholeProcessOf = perFitting(({ set }) =>
  likeliestProcess(
    set,
    set.coordinates.map((one) => selectRows(one, comparedSnapshots(set)).data),
  ),
);
