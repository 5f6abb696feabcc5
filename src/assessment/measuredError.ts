import { defaultRefinements } from '../config/schema';
import { combine, rowsOf, type Matrix } from '../numerics/matrix';
import { allFinite, distance, dot, maximum, norm, sum, type Vector } from '../numerics/vector';
import { flooredSizes, lift } from '../rom/basis';
import { fieldPlaces, indicesOf, variableIndices, type StateLayout } from '../rom/stateLayout';
import { isSteady, type Trajectory } from '../rom/trajectory';
import { buildDataset } from '../preprocess/dataset';
import { estimateNoiseVariances } from '../preprocess/noiseEstimate';
import { missesOf, normsOver, relativeError, scaledError, scaleOver } from './errorMeasures';
import { observe } from '../preprocess/observation';

/** Noise below this share of the squared difference hardly changes the error, and is left in. */
const NEGLIGIBLE_SHARE = 0.1;
/** White noise looks the same to differences of any order. A signal that the steps barely resolve fades at higher ones. */
const [HIGHER_ORDER, WHITENESS] = [12, 0.7];

export interface MeasuredError {
  /** The relative error. */
  error: number;
  /** For each field, where there are several. */
  fieldErrors?: number[];
  /** That of the worst variable. */
  scaledError: number;
  /** For each variable. */
  scaledErrors: number[];
  /** The noise of the reference, as a fraction of its RMS, if it was taken out. */
  noise?: number;
}

/** The variance of the noise in each value of the reference, if it has white noise. */
export function whiteNoiseOf(reference: Trajectory): Float64Array | undefined {
  if (isSteady(reference)) return undefined;
  const variances = estimateNoiseVariances(reference, reference.times);
  const isWhite =
    sum(estimateNoiseVariances(reference, reference.times, HIGHER_ORDER)) > WHITENESS * sum(variances);
  return isWhite ? variances : undefined;
}

/** The part of a difference that is smooth in time and of low rank: a model's error, without the data's noise. */
function denoised(difference: Trajectory): Matrix {
  const dataset = buildDataset(
    [observe({}, difference, defaultRefinements())],
    { ranges: {}, hasInitialStates: false },
    defaultRefinements(),
  );
  return lift(dataset.frame.basis, dataset.allCoordinates()[0]);
}

/** Both measures. `usable` turns the sizes of the snapshots into what the relative error divides by. */
function errorsOf(
  truth: Matrix,
  prediction: Matrix,
  layout: StateLayout,
  usable: (sizes: number[]) => Vector = (sizes) => sizes,
): MeasuredError {
  const relativeOver = (indices: Int32Array): number =>
    relativeError(normsOver(indices, truth, prediction), usable(normsOver(indices, truth)));
  const scaledErrors = variableIndices(layout).map(({ indices }) => {
    const [misses, scale] = [normsOver(indices, truth, prediction), scaleOver(indices, truth)];
    // A variable that is zero throughout has no scale, so there is nothing to be wrong by a share of.
    return scale > 0 || !allFinite(misses) ? scaledError(misses, scale) : 0;
  });
  return {
    error: relativeError(missesOf(truth, prediction), usable(rowsOf(truth).map(norm))),
    ...(layout.fields.length > 1 && {
      fieldErrors: fieldPlaces(layout).map((place) => relativeOver(indicesOf(place))),
    }),
    scaledError: maximum(scaledErrors),
    scaledErrors,
  };
}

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
    return errorsOf(reference, prediction, reference.layout);
  const missed = denoised({ ...reference, ...combine([1, -1], [reference, prediction]) });
  const truth = combine([1, 1], [prediction, missed]);
  return {
    ...errorsOf(truth, prediction, reference.layout, flooredSizes),
    noise: Math.sqrt(noiseEnergy / dot(truth.data, truth.data)),
  };
}
