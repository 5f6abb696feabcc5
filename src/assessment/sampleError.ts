import type { Point } from '../config/schema';
import { boxAverage } from '../numerics/gridFilters';
import { columnsOf, row, rowsOf, selectRows, stack, type Matrix } from '../numerics/matrix';
import { resample } from '../numerics/resampling';
import { clamp, distance, maximum, mean, norm, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { flooredSizes, lift } from '../rom/basis';
import type { Model } from '../rom/model';
import { coordinatePredictor } from '../rom/predict';
import type { Dataset } from '../preprocess/dataset';

const COMPARED_SNAPSHOTS = 48;
/** Fewer snapshots are compared on a very large mesh. */
const MAX_COMPARED_VALUES = 2_000_000;
/** What is left after the noise's variance is taken out fluctuates, so it is averaged over this many snapshots each way. */
const AVERAGING_RADIUS = 2;
/** The networks have fitted part of a smoothed trajectory's noise. Taking out all of its variance made estimates a third too low. */
const SMOOTHED_NOISE_SHARE = 0.5;

/** Measures predictions against the training samples, as nearly as noisy data can tell the true error. */
export class SampleErrors {
  /** The indices of the snapshots that are compared. */
  private readonly snapshots: number[];
  private readonly coordinates: Matrix[];
  /** The mean square of each coordinate. */
  private readonly energies: number[];

  constructor(private readonly dataset: Dataset) {
    const count = clamp(
      Math.floor(MAX_COMPARED_VALUES / dataset.frame.basis.mean.length),
      6,
      COMPARED_SNAPSHOTS,
    );
    this.snapshots = spreadIndices(0, dataset.frame.times.length - 1, count);
    this.coordinates = dataset.allCoordinates().map((all) => selectRows(all, this.snapshots));
    this.energies = columnsOf(stack(this.coordinates)).map((values) => rootMeanSquare(values) ** 2);
  }

  /** The states to compare. An earlier round's model may have other times, if a new case brought its own. */
  predict(model: Model, point: Point, initialState?: Float64Array): Matrix {
    const times = this.snapshots.map((n) => this.dataset.frame.times[n]);
    return lift(model.basis, resample(coordinatePredictor(model)(point, initialState), model.times, times));
  }

  /** The largest relative error over time: the distance from the denoised trajectory, plus what the basis misses of the truth. */
  measure(sample: number, prediction: Matrix): number {
    const { frame, missedPerSnapshot, isSmoothed } = this.dataset;
    const noise = this.dataset
      .coordinateNoise(sample)
      .map((variance) => variance * (isSmoothed ? SMOOTHED_NOISE_SHARE : 1));
    const coordinates = this.coordinates[sample];
    const denoised = lift(frame.basis, coordinates);
    const squaredUnit = rootMeanSquare(frame.basis.scale) ** 2;
    const squares = Float64Array.from(
      rowsOf(denoised),
      (state, n) => distance(state, row(prediction, n)) ** 2 - squaredUnit * noise[this.snapshots[n]],
    );
    boxAverage([squares.length], AVERAGING_RADIUS)(squares);

    const sizes = flooredSizes(rowsOf(denoised).map(norm));
    const error = maximum(
      squares.map((square, n) => {
        // The basis misses most where its weak modes are most active.
        const leverage = mean(
          row(coordinates, n).map((value, j) => (value * value) / (this.energies[j] || 1)),
        );
        return Math.sqrt(Math.max(square, 0) + squaredUnit * missedPerSnapshot * leverage) / sizes[n];
      }),
    );
    return Number.isNaN(error) ? Infinity : error;
  }
}
