import { defaultRefinements } from '../config/schema';
import { combine, row, rowsOf, type Matrix } from '../numerics/matrix';
import { allFinite, distance, dot, maximum, norm, range, sum, type Vector } from '../numerics/vector';
import { flooredSizes, lift } from '../rom/basis';
import { fieldOf, type StateLayout } from '../rom/stateLayout';
import type { Trajectory } from '../rom/trajectory';
import { buildDataset } from '../preprocess/dataset';
import { estimateNoiseVariances } from '../preprocess/noiseEstimate';
import { observe } from '../preprocess/observation';

/** Noise below this share of the squared difference hardly changes the error, and is left in. */
const NEGLIGIBLE_SHARE = 0.1;
/** White noise looks the same to differences of any order. A signal that the steps barely resolve fades at higher ones. */
const [HIGHER_ORDER, WHITENESS] = [12, 0.7];

export interface MeasuredError {
  error: number;
  /** For each field, where there are several. */
  fieldErrors?: number[];
  /** The noise of the reference, as a fraction of its RMS, if it was taken out. */
  noise?: number;
}

/** The variance of the noise in each value of the reference, if it has white noise. */
export function whiteNoiseOf(reference: Trajectory): Float64Array | undefined {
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

/** A snapshot that is zero has no relative error: it is measured against the largest one. */
function withoutZeros(sizes: number[]): number[] {
  const largest = maximum(sizes);
  return sizes.map((size) => (size > 1e-12 * largest ? size : largest));
}

/** The paper's error, max over time of ‖u - û‖ / ‖u‖, of the whole state and of each field. Infinite if the prediction diverged. */
function errorsOf(
  truth: Matrix,
  prediction: Matrix,
  layout: StateLayout,
  usable: (sizes: number[]) => Vector = withoutZeros,
): MeasuredError {
  const errorIn = (part: (state: Float64Array) => Float64Array): number => {
    const sizes = usable(rowsOf(truth).map((state) => norm(part(state))));
    const error = maximum(
      rowsOf(truth).map((state, n) => distance(part(state), part(row(prediction, n))) / (sizes[n] || 1)),
    );
    return Number.isNaN(error) ? Infinity : error;
  };
  const fields = range(layout.fields.length);
  return {
    error: errorIn((state) => state),
    ...(fields.length > 1 && {
      fieldErrors: fields.map((field) => errorIn((state) => fieldOf(layout, state, field))),
    }),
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
