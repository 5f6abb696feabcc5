import type { Point } from '../config/schema';
import { boxAverage } from '../numerics/gridFilters';
import { columnsOf, row, rowsOf, selectRows, stack, type Matrix } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { clamp, maximum, mean, norm, range, rootMeanSquare, spreadIndices, sum } from '../numerics/vector';
import type { Dataset } from '../preprocess/dataset';
import { CLEAN_TOLERANCE } from '../preprocess/observation';
import { flooredSizes } from '../rom/basis';
import type { Model } from '../rom/model';
import { coordinatePredictor, snapshotTimes } from '../rom/predict';
import { variableIndices } from '../rom/stateLayout';
import { valueWeights } from '../rom/valueWeights';
import { compactStates } from './compactStates';
import { normsOver, relativeError, scaledError, scaleOver, type Errors } from './errorMeasures';
import { LEAST_SCALE } from './folds';

/**
 * Spread over the span. Neighbouring snapshots have much the same error, so more would add cost and little
 * else.
 */
const COMPARED_SNAPSHOTS = 64;
/** Without a basis, fewer snapshots are compared on a very large mesh. */
const MAX_COMPARED_VALUES = 1_000_000;
/** What is left after the noise's variance is taken out fluctuates, so that part is averaged over this many snapshots each way. */
const AVERAGING_RADIUS = 2;

/**
 * One variable, with the factors that turn a squared error in the scaled units into its own: for an error that
 * is spread evenly over the modes, and for one that is spread evenly over the mesh.
 */
interface Variable {
  indices: Int32Array;
  inBasis: number;
  outside: number;
}

/** Measures predictions against the training samples, as nearly as noisy data can tell the true error. */
export class SampleErrors {
  /** The indices of the snapshots that are compared. */
  private readonly snapshots: number[];
  private readonly coordinates: Matrix[];
  /** The mean square of each coordinate. */
  private readonly energies: number[];
  private readonly variables: Variable[];
  private readonly lift: (coordinates: Matrix) => Matrix;
  /** The least that an error is divided by: for each variable's scaled error, and for the relative error. */
  private readonly least: { scales: number[]; size: number };

  constructor(private readonly dataset: Dataset) {
    const { basis, layout, times } = dataset.frame;
    // Lifting with these gives states whose plain norm counts the size of each cell, if the config asks for that.
    const weights = valueWeights(layout);
    const [centre, scale] = [basis.mean, basis.scale].map((values) =>
      weights ? values.map((value, j) => value * Math.sqrt(weights[j])) : values,
    );
    const { modes } = basis;
    const count = modes
      ? COMPARED_SNAPSHOTS
      : clamp(Math.floor(MAX_COMPARED_VALUES / scale.length), 6, COMPARED_SNAPSHOTS);
    // The first step is often the hardest.
    this.snapshots = [
      ...new Set([0, Math.min(1, times.length - 1), ...spreadIndices(0, times.length - 1, count)]),
    ];
    this.coordinates = dataset.allCoordinates().map((all) => selectRows(all, this.snapshots));
    this.energies = columnsOf(stack(this.coordinates)).map((values) => rootMeanSquare(values) ** 2);
    const groups = variableIndices(layout).map(({ indices }) => indices);
    const compact = compactStates({ mean: centre, scale, modes }, groups);
    this.lift = compact.lift;
    this.variables = groups.map((indices, k) => {
      const squaresOf = (mode?: Float64Array): number => {
        let total = 0;
        for (const j of indices) total += (scale[j] * (mode ? mode[j] : 1)) ** 2;
        return total;
      };
      const outside = squaresOf() / scale.length;
      return {
        indices: compact.groups[k],
        outside,
        inBasis: modes ? mean(rowsOf(modes).map((mode) => squaresOf(mode))) : outside,
      };
    });
    // A few samples are enough for a typical size.
    const some = spreadIndices(0, this.coordinates.length - 1, 5).map((i) => {
      const states = this.lift(this.coordinates[i]);
      return [
        ...this.variables.map(({ indices }) => scaleOver(indices, states)),
        maximum(rowsOf(states).map(norm)),
      ];
    });
    const floors = range(some[0].length).map((k) => LEAST_SCALE * median(some.map((line) => line[k])));
    this.least = { scales: floors.slice(0, -1), size: floors[floors.length - 1] };
  }

  /**
   * A model's error at a sample, whose noise-free truth is unknown. At each time, the squared error is
   * (distance from the denoised sample)² - the noise left in that + what the basis and the splines miss.
   * A model that `hasSeen` the sample may have fitted that noise, so it is then added again. With a `point`,
   * the model predicts there and not at the sample's own.
   */
  measure(
    sample: number,
    model: Model,
    hasSeen: boolean,
    initialState?: Float64Array,
    point: Point = this.dataset.points[sample],
  ): Errors {
    const { dataset, snapshots, variables, least } = this;
    const query = { initialState, times: snapshotTimes(model, snapshots) };
    const [truth, prediction] = [this.coordinates[sample], coordinatePredictor(model)(point, query)].map(
      (one) => this.lift(one),
    );
    const noise = dataset.coordinateNoise(sample);
    // The basis misses most where its weak modes are most active.
    const missed = snapshots.map(
      (_, n) =>
        dataset.missedPerSnapshot *
        mean(row(this.coordinates[sample], n).map((value, j) => (value * value) / (this.energies[j] || 1))),
    );
    const scales = variables.map(({ indices }) => scaleOver(indices, truth));
    const squares = variables.map(({ indices, inBasis, outside }, k) => {
      const seen = normsOver(indices, truth, prediction).map((miss) => miss * miss);
      // Splines may miss this much even of clean data.
      const smoothedAway = dataset.isSmoothed[sample] ? (CLEAN_TOLERANCE * scales[k]) ** 2 : 0;
      // The part of each square that noise could explain, up to twice its expected size. Only that part is
      // averaged over time, so that a real peak stays.
      const unsure = Float64Array.from(seen, (square, n) =>
        Math.min(square, 2 * inBasis * noise[snapshots[n]]),
      );
      const averaged = unsure.map((square, n) => square - inBasis * noise[snapshots[n]]);
      boxAverage([averaged.length], AVERAGING_RADIUS)(averaged);
      return seen.map(
        (square, n) =>
          square -
          unsure[n] +
          Math.max(averaged[n], 0) +
          outside * missed[n] +
          smoothedAway +
          (hasSeen ? inBasis * noise[snapshots[n]] : 0),
      );
    });
    const whole = snapshots.map((_, n) => Math.sqrt(sum(squares.map((line) => line[n]))));
    const scaled = scales.map((own, k) => {
      const scale = Math.max(own, least.scales[k]);
      return scale > 0 ? scaledError(squares[k].map(Math.sqrt), scale) : 0;
    });
    return {
      relative: relativeError(
        whole,
        flooredSizes(rowsOf(truth).map((state) => Math.max(norm(state), least.size))),
      ),
      scaled: maximum(scaled),
    };
  }
}
