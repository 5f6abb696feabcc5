import {
  flooredSizes,
  normFactors,
  normsOver,
  relativeError,
  scaledError,
  scaleOver,
  type Errors,
} from '../data/errorMeasures';
import { CLEAN_TOLERANCE } from '../data/observation';
import type { LatentPredictor } from '../data/sampleSet';
import { variableIndices } from '../data/stateLayout';
import { boxAverage } from '../numerics/gridFilters';
import { columnsOf, fromRows, row, rowsOf, selectRows, stack, type Matrix } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { clamp, dot, maximum, norm, rootMeanSquare, spreadIndices, type Vector } from '../numerics/vector';
import { compactStates, type CompactStates } from '../space/compactStates';
import type { Dataset } from '../space/dataset';
import { LEAST_SCALE } from '../space/reducedStudy';
import { fromStages, isAffine } from '../space/space';

/** Spread over the span. Neighbouring snapshots have much the same error, so more would add cost and little else. */
const COMPARED_SNAPSHOTS = 64;
/** Without a basis, fewer snapshots are compared on a very large mesh. */
const MAX_COMPARED_VALUES = 1_000_000;
/** What is left after the noise's variance is taken out fluctuates, so that part is averaged over this many snapshots each way. */
const AVERAGING_RADIUS = 2;

/** One variable of the state. */
interface Variable {
  /** Its entries in a compact state. */
  indices: Int32Array;
  /** The part of the set that holds it. One that never changes is in none. */
  part?: number;
  /** What turns a squared error in that part's coordinates into the variable's own. */
  factor: number;
}

/** Both measures of a whole state, and of each variable. */
export type SampleError = Errors & { variables: Errors[] };

/** Measures predictions against the training samples, as nearly as noisy data can tell the true error. */
export class SampleErrors {
  /** The indices of the snapshots that are compared, and their times. */
  private readonly snapshots: number[];
  readonly times: Float64Array;
  private readonly coordinates: Matrix[];
  /** The mean square of each coordinate. */
  private readonly energies: number[];
  private readonly variables: Variable[];
  private readonly compact: CompactStates;
  /** The least that an error is divided by: for each variable's scaled error, and for the relative error. */
  private readonly least: { scales: number[]; size: number };

  constructor(private readonly dataset: Dataset) {
    const [{ space, layout }, times] = [dataset.frame, dataset.knownTimes];
    const { scale, modes } = space.basis;
    const count = modes
      ? COMPARED_SNAPSHOTS
      : clamp(Math.floor(MAX_COMPARED_VALUES / scale.length), 6, COMPARED_SNAPSHOTS);
    // The first step is often the hardest.
    this.snapshots = [
      ...new Set([0, Math.min(1, times.length - 1), ...spreadIndices(0, times.length - 1, count)]),
    ];
    const every = dataset.atEveryTime();
    this.times = Float64Array.from(this.snapshots, (n) => every.times[n]);
    this.coordinates = every.coordinates.map((all) => selectRows(all, this.snapshots));
    this.energies = columnsOf(stack(this.coordinates)).map((values) => rootMeanSquare(values) ** 2);

    const [groups, factors] = [variableIndices(layout).map(({ indices }) => indices), normFactors(layout)];
    this.compact = compactStates(space, groups, factors);
    // A stage such as the logarithm stretches an error by its slope, here that at the mean state.
    const [centre, nudged] = [0, 1e-6].map(
      (share) =>
        fromStages(
          space.stages.filter((stage) => !isAffine({ stages: [stage] })),
          fromRows([space.basis.mean.map((value, j) => value + share * scale[j])]),
        ).data,
    );
    this.variables = groups.map((indices, k) => {
      const part = dataset.fields.findIndex(
        ({ start, size }) => indices[0] >= start && indices[0] < start + size,
      );
      const slopes = Float64Array.from(indices, (j) => (factors[j] * (nudged[j] - centre[j])) / 1e-6);
      return {
        indices: this.compact.groups[k],
        factor: 0,
        ...(part >= 0 && { part, factor: dot(slopes, slopes) / dataset.fields[part].size }),
      };
    });

    // A few samples are enough for a typical size.
    const some = spreadIndices(0, this.coordinates.length - 1, 5).map((i) =>
      this.compact.decode(this.coordinates[i]),
    );
    const leastOf = (sizeOf: (states: Matrix) => number): number => LEAST_SCALE * median(some.map(sizeOf));
    this.least = {
      scales: this.variables.map(({ indices }) =>
        leastOf((states) => scaleOver(indices, states, this.compact.unity)),
      ),
      size: leastOf((states) => maximum(rowsOf(states).map(norm))),
    };
  }

  /** A model's error at a sample. With a `position`, the model predicts there and not at the sample's own. */
  measure(
    sample: number,
    predict: LatentPredictor,
    hasSeen: boolean,
    start?: Float64Array,
    position: Vector = row(this.dataset.set.samples, sample),
  ): SampleError {
    return this.between(
      this.coordinates[sample],
      predict(position, { times: this.times, start }),
      (variable, seen, scale) => this.trueSquares(sample, variable, seen, scale, hasSeen),
    );
  }

  /** The error of some coordinates against the `wanted` ones. `corrected` may amend a variable's squared misses. */
  between(
    wanted: Matrix,
    given: Matrix,
    corrected?: (variable: Variable, seen: number[], scale: number) => number[],
  ): SampleError {
    const { variables, least, compact, times } = this;
    const [truth, prediction] = [wanted, given].map((one) => compact.decode(one));
    const relativeTo = (misses: number[], sizes: number[], floor: number): number =>
      relativeError(misses, flooredSizes(sizes.map((size) => Math.max(size, floor))));
    const each = variables.map((variable, k) => {
      const span = this.dataset.frame.layout.variables?.[k].span;
      const scale = span ?? scaleOver(variable.indices, truth, compact.unity);
      const seen = normsOver(variable.indices, truth, prediction).map((miss) => miss * miss);
      const misses = (corrected?.(variable, seen, scale) ?? seen).map(Math.sqrt);
      const divisor = span ?? Math.max(scale, least.scales[k]);
      return {
        misses,
        scaled: divisor > 0 ? scaledError(misses, divisor) : 0,
        relative: relativeTo(misses, normsOver(variable.indices, truth), least.scales[k]),
      };
    });
    const whole = Array.from(times, (_, n) => norm(each.map(({ misses }) => misses[n])));
    const scaled = maximum(each.map((one) => one.scaled));
    return {
      // A steady model has one measure, as in measuredError.ts.
      relative: times.length === 1 ? scaled : relativeTo(whole, rowsOf(truth).map(norm), least.size),
      scaled,
      variables: each.map((one) => ({ relative: one.relative, scaled: one.scaled })),
    };
  }

  /**
   * The noise-free truth is unknown. At each time, the squared error is (distance from the denoised sample)² - the noise
   * left in that + what the basis and the splines miss. A model that `hasSeen` the sample may have fitted that noise, so it
   * is then added again.
   */
  private trueSquares(
    sample: number,
    { part, factor }: Variable,
    seen: number[],
    scale: number,
    hasSeen: boolean,
  ): number[] {
    if (part === undefined) return seen;
    const { set, fields, isSmoothed } = this.dataset;
    const [course, { first, end }] = [this.dataset.noiseCourse(sample), set.parts[part]];
    const noise = this.snapshots.map((n) => factor * set.noise[sample][part] * course[n]);
    // The basis misses most where its weak modes are most active.
    const missed = rowsOf(this.coordinates[sample]).map((c) => {
      let activity = 0;
      for (let j = first; j < end; j++) activity += (c[j] * c[j]) / (this.energies[j] || 1);
      return (factor * fields[part].missedPerSnapshot * activity) / (end - first);
    });
    // Splines may miss this much even of clean data.
    const smoothedAway = isSmoothed[sample] ? (CLEAN_TOLERANCE * scale) ** 2 : 0;
    // The part of each square that noise could explain, up to twice its expected size. Only that part is
    // averaged over time, so that a real peak stays.
    const unsure = Float64Array.from(seen, (square, n) => Math.min(square, 2 * noise[n]));
    const averaged = unsure.map((square, n) => square - noise[n]);
    boxAverage([averaged.length], AVERAGING_RADIUS)(averaged);
    return seen.map(
      (square, n) =>
        square - unsure[n] + Math.max(averaged[n], 0) + missed[n] + smoothedAway + (hasSeen ? noise[n] : 0),
    );
  }
}
