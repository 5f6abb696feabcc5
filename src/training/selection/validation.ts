import { combine, fromRows, row, rowsOf, selectRows, type Matrix } from '../../numerics/matrix';
import { distance, mean, range, rootMeanSquare, spreadIndices } from '../../numerics/vector';
import { smoothVariant, weightFunction, type Interpolation } from '../../rom/interpolation';
import { integrateLatent } from '../../rom/latentOde';
import { applyNetwork, type Network } from '../../rom/network';
import type { Dataset } from '../../preprocess/dataset';
import { latentStarts, type LatentFit } from '../latentFit';

/** Leaving out more samples than this tells little more, and costs a fit each. */
const MAX_LEFT_OUT = 25;

/** Judges settings by predicting samples left out in turn. The samples are noisy; nothing cleaner is known here. */
export class Validation {
  /** The indices of the samples that are left out. */
  readonly leftOut: number[];
  private readonly weights = new Map<string, number[][]>();

  constructor(private readonly dataset: Dataset) {
    this.leftOut = spreadIndices(0, dataset.coordinates.length - 1, MAX_LEFT_OUT);
  }

  /** For each left-out sample, the weights with which it is interpolated from the others. */
  private weightsFor(interpolation: Interpolation): number[][] {
    const { samples } = this.dataset.frame;
    const key = JSON.stringify(interpolation);
    const weights =
      this.weights.get(key) ??
      this.leftOut.map((i) => {
        // A single sample can only be judged on itself.
        if (samples.rows === 1) return [1];
        const others = selectRows(samples, range(samples.rows).toSpliced(i, 1));
        return Array.from(weightFunction(interpolation, others)(row(samples, i))).toSpliced(i, 0, 0);
      });
    this.weights.set(key, weights);
    return weights;
  }

  /** For each left-out sample, its value as interpolated from the other samples' values. */
  interpolate(interpolation: Interpolation, values: Matrix[]): Matrix[] {
    return this.weightsFor(interpolation).map((weights) => combine(weights, values));
  }

  /** For each left-out sample, its coordinates as predicted with the others' coefficients and the given decoder. */
  predict(fit: LatentFit, decoders: Network[]): Matrix[] {
    const own = rowsOf(latentStarts(fit, this.dataset)).map((start) => fromRows([start]));
    const starts = this.dataset.hasInitialStates
      ? this.leftOut.map((i) => own[i])
      : this.interpolate(smoothVariant(fit.interpolation), own);
    return this.interpolate(fit.interpolation, fit.coefficients).map((coefficients, k) =>
      applyNetwork(
        decoders[k],
        integrateLatent(fit.library, coefficients, starts[k].data, this.dataset.times),
      ),
    );
  }

  /** The mean over the left-out samples of their RMS relative error; infinite if a prediction diverged. */
  score(predictions: Matrix[]): number {
    const error = mean(
      predictions.map((prediction, k) =>
        rootMeanSquare(relativeErrors(this.dataset, this.leftOut[k], prediction)),
      ),
    );
    return Number.isNaN(error) ? Infinity : error;
  }
}

/** ‖c - ĉ‖ / ‖u‖ of one sample at each time. */
export function relativeErrors(
  { coordinates, sizes }: Dataset,
  sample: number,
  prediction: Matrix,
): Float64Array {
  return sizes[sample].map((size, n) => distance(row(prediction, n), row(coordinates[sample], n)) / size);
}
