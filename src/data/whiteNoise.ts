// The white noise in the miss of a prediction, which is the data's and no error of the model.
import { boxAverage } from '../numerics/gridFilters';
import { columnsOf, fromRows, transpose, type Matrix } from '../numerics/matrix';
import { distance, linspace, minimumBy, sum } from '../numerics/vector';
import { estimateNoiseVariances } from './noiseEstimate';

/**
 * White noise looks the same to differences of any order, while a signal that the steps barely resolve fades at
 * higher ones. So the noise counts as white if twice the usual order finds at least this share of its variance.
 */
const [HIGHER_ORDER, WHITENESS] = [12, 0.7];
const RADII = [0, 1, 2, 4, 8, 16];

/** The variance of the noise in each column, if it is white. */
export function whiteNoiseVariances(values: Matrix, times: Float64Array): Float64Array | undefined {
  const variances = estimateNoiseVariances(values, times);
  return sum(estimateNoiseVariances(values, times, HIGHER_ORDER)) > WHITENESS * sum(variances)
    ? variances
    : undefined;
}

export function noiseOfMiss(miss: Matrix): Float64Array {
  return (
    (miss.rows > HIGHER_ORDER + 2 && whiteNoiseVariances(miss, linspace(0, 1, miss.rows))) ||
    new Float64Array(miss.columns)
  );
}

/** Each column averaged over the window that Mallows's Cp finds best. */
export function withoutNoise(miss: Matrix): Matrix {
  const variances = noiseOfMiss(miss);
  const smoothed = columnsOf(miss).map((values, j) => {
    const options = RADII.filter((radius) => 4 * radius < miss.rows).map((radius) => {
      const own = values.slice();
      boxAverage([own.length], radius)(own);
      return { own, risk: distance(own, values) ** 2 + (2 * variances[j] * own.length) / (2 * radius + 1) };
    });
    return minimumBy(options, ({ risk }) => risk).own;
  });
  return transpose(fromRows(smoothed));
}
