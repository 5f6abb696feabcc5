import {
  flooredSizes,
  missesOf,
  normFactors,
  normsOver,
  relativeError,
  scaledError,
  scaleOver,
  type ErrorRange,
  type Errors,
} from '../data/errorMeasures';
import { withoutBursts } from '../data/noiseEstimate';
import { whiteNoiseVariances } from '../data/whiteNoise';
import { observe } from '../data/observation';
import { USUAL_SPACE } from '../data/settings';
import { fieldPlaces, indicesOf, variableIndices, type StateLayout } from '../data/stateLayout';
import { isSteady, type Trajectory } from '../data/trajectory';
import { combine, rowsOf, withScaledColumns, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { allFinite, distance, dot, maximum, norm, sum, type Vector } from '../numerics/vector';
import { buildDataset } from '../space/dataset';
import { decodeStates } from '../space/space';

/** Noise below this share of the squared difference hardly changes the error, and is left in. */
const NEGLIGIBLE_SHARE = 0.1;

/** The scaled error is that of the worst variable. */
export interface MeasuredError extends Errors {
  /** The relative error of each field, where there are several. */
  fields?: number[];
  /** The scaled error of each variable. */
  variables: number[];
  /** The noise of the reference, as a fraction of its RMS, if it was taken out. */
  noise?: number;
  /** Of a driven model: what was estimated under the reference's history. */
  estimate?: ErrorRange;
}

/** The variance of the noise in each value of the reference, if it has white noise. */
export function whiteNoiseOf(reference: Trajectory): Float64Array | undefined {
  if (isSteady(reference)) return undefined;
  const variances = whiteNoiseVariances(reference, reference.times);
  return variances && withoutBursts(reference, variances);
}

/** The part of a difference that is smooth in time and of low rank: a model's error, without the data's noise. */
function denoised(difference: Trajectory): Matrix {
  const dataset = buildDataset(
    [observe({}, difference, USUAL_SPACE)],
    { ranges: {}, hasInitialStates: false },
    USUAL_SPACE,
  );
  return dataset ? decodeStates(dataset.frame.space, dataset.atEveryTime().coordinates[0]) : difference;
}

/** Gives both measures of a prediction's error. `usable` turns the sizes of the snapshots into what the relative error divides by. */
function errorsAgainst(
  reference: Matrix,
  layout: StateLayout,
  usable: (sizes: number[]) => Vector = (sizes): Vector => sizes,
): (prediction: Matrix) => MeasuredError {
  const unity = normFactors(layout);
  const weighted = (states: Matrix): Matrix =>
    layout.isWeighted ? withScaledColumns(states, unity) : states;
  const truth = weighted(reference);
  const sizes = usable(rowsOf(truth).map(norm));
  const variables = variableIndices(layout).map(({ indices }, k) => ({
    indices,
    scale: layout.variables?.[k].span ?? scaleOver(indices, truth, unity),
  }));
  const fields = (layout.fields.length > 1 ? fieldPlaces(layout) : [])
    .map(indicesOf)
    .map((indices) => ({ indices, sizes: usable(normsOver(indices, truth)) }));
  return (given) => {
    const prediction = weighted(given);
    const whole = missesOf(truth, prediction);
    const missesOver = (indices: Int32Array): number[] =>
      indices.length === truth.columns ? whole : normsOver(indices, truth, prediction);
    // A variable that is zero throughout has no scale, so there is nothing to be wrong by a share of.
    const scaledErrors = variables.map(({ indices, scale }) =>
      scale > 0 || !allFinite(whole) ? scaledError(missesOver(indices), scale) : 0,
    );
    return {
      // The paper has no steady cases, so theirs need not be a measure that an offset can hide behind.
      relative: truth.rows === 1 ? maximum(scaledErrors) : relativeError(whole, sizes),
      ...(fields.length > 0 && {
        fields: fields.map((field) => relativeError(missesOver(field.indices), field.sizes)),
      }),
      scaled: maximum(scaledErrors),
      variables: scaledErrors,
    };
  };
}

/** Several models are often measured against one reference. */
const errorsAgainstClean = memoised((reference: Trajectory, layout: StateLayout) =>
  errorsAgainst(reference, layout),
);

/** The error of a prediction at the reference's times. Against noisy data it would be mostly noise, so that is taken out. */
export function measureError(
  reference: Trajectory,
  prediction: Matrix,
  noiseVariances?: Float64Array,
): MeasuredError {
  const noiseEnergy = reference.rows * sum(noiseVariances ?? []);
  if (
    !noiseVariances ||
    !allFinite(prediction.data) ||
    noiseEnergy <= NEGLIGIBLE_SHARE * distance(reference.data, prediction.data) ** 2
  )
    return errorsAgainstClean(reference, reference.layout)(prediction);
  const missed = denoised({ ...reference, ...combine([1, -1], [reference, prediction]) });
  const truth = combine([1, 1], [prediction, missed]);
  return {
    ...errorsAgainst(truth, reference.layout, flooredSizes)(prediction),
    noise: Math.sqrt(noiseEnergy / dot(truth.data, truth.data)),
  };
}
