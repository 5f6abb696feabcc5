import type { SampleSet } from '../../data/sampleSet';
import { solveSymmetric } from '../../numerics/linearSystems';
import { at, combine, copy, rowRange, selectColumns, selectRows, type Matrix } from '../../numerics/matrix';
import { continuedTimes, resample, valueAtIndex } from '../../numerics/resampling';
import { lastOf, maximum, range, sum } from '../../numerics/vector';
import { factorOn, factorsIn, interpolantOn } from '../../regress/factors';
import { covariances } from '../../regress/gaussianProcess';
import type { Interpolant, SampleFactor } from '../../regress/interpolant';
import { samplesOnAxes } from '../../regress/interpolation';
import { continued } from './continuation';
import type { TrajectoryTable } from './kind';

/** How whole trajectories are carried from the samples to another point. Its factors are those of the whole dataset. */
export interface TrajectoryInterpolant extends Interpolant {
  clock?: SampleFactor;
  /**
   * A slow sample never reaches the last phases of a fast one. It is either continued by its own dynamics, or follows
   * the changes of the samples that do reach them.
   */
  continuation: 'own' | 'neighbours';
  /** How far past the fastest sample's end all are continued by their own dynamics, as a fraction of the span. */
  lead: number;
}

/** A table is dense enough in phase for cubics. */
const TABLE_REACH = 2;

/**
 * The phases at which the samples are tabulated. Up to the slowest sample's end they are about its half steps,
 * so that resampling loses little. After that they grow geometrically up to the fastest sample's end, each by
 * half the last step of a sample that ends there.
 */
function phasesOf(times: Float64Array, rates: number[]): Float64Array {
  const [slowest, fastest] = [Math.min(...rates), maximum(rates)];
  const growth = Math.log(1.5 - times[times.length - 2] / lastOf(times) / 2);
  const later = Math.ceil(Math.log(fastest / slowest) / growth);
  const halves = range(2 * times.length - 1).map((n) => valueAtIndex(times, n / 2));
  return Float64Array.from([
    ...halves.map((time) => time * fastest * Math.exp(-later * growth)),
    ...range(later).map((n) => lastOf(times) * fastest * Math.exp((n + 1 - later) * growth)),
  ]);
}

/** Every sample of a set at the same phases, so that they can be interpolated. */
export class PhaseTable {
  readonly phases: Float64Array;
  /** For each sample, its own times at those phases. With "neighbours", they stop at the end of the span. */
  readonly ownTimes: Float64Array[];
  /** For each sample, [phases, coordinates]. */
  readonly samples: Matrix[];
  /** For each phase, the samples that have ended, each with the weights by which it follows the others' changes. */
  private readonly followers: { sample: number; weights: Float64Array }[][] = [];

  constructor(
    private readonly interpolant: TrajectoryInterpolant,
    private readonly set: SampleSet,
  ) {
    const { times } = set;
    const [rates, isOwn] = [factorsIn(interpolant.clock, set), interpolant.continuation === 'own'];
    const inSpan = interpolant.clock ? phasesOf(times, rates) : times;
    this.phases = continuedTimes(inSpan, (1 + interpolant.lead) * lastOf(inSpan));
    this.ownTimes = rates.map((rate) =>
      this.phases.map((phase) => Math.min(phase / rate, isOwn ? Infinity : lastOf(times))),
    );
    if (interpolant.clock && !isOwn) this.findFollowers(rates);
    this.samples = this.completed(
      this.ownTimes.map((wanted, i) => (isOwn ? continued : resample)(set.coordinates[i], times, wanted)),
    );
  }

  /** Values at the `ownTimes`, with the phases past each sample's end filled in from the samples that reach them. */
  completed(values: Matrix[]): Matrix[] {
    if (this.followers.length === 0) return values;
    const filled = values.map(copy);
    const { followers } = this;
    // Over phases in which the same samples run, the changes that one follows add up to a difference of two rows.
    for (let first = 0, end = 1; first < followers.length; first = end++) {
      while (followers[end] === followers[first]) end++;
      if (followers[first].length === 0) continue;
      const running = values.map((one) => rowRange(one, first - 1, end));
      for (const { sample, weights } of followers[first]) {
        const { columns, data } = combine(weights, running);
        const [own, start] = [filled[sample].data, (first - 1) * columns];
        for (let k = columns; k < data.length; k += columns)
          for (let j = 0; j < columns; j++) own[start + k + j] = own[start + j] + data[k + j] - data[j];
      }
    }
    return filled;
  }

  table(values: Matrix[]): TrajectoryTable {
    const { interpolant, set } = this;
    const clock = interpolant.clock && { clock: factorOn(interpolant.clock, set) };
    return { ...interpolantOn(interpolant, set), ...clock, times: this.phases, values, reach: TABLE_REACH };
  }

  /** A sample that has ended takes the process's posterior mean of the changes of those still running. */
  private findFollowers(rates: number[]): void {
    const { interpolant, set } = this;
    const { interpolation } = interpolant;
    if (interpolation.type !== 'gp') throw new RangeError('Only a Gaussian process can fill in phases.');
    const shared = covariances(samplesOnAxes(interpolation, set.samples), interpolation);

    const gains = factorsIn(interpolant.gain, set);
    const follow = (running: number[], ended: number[]): PhaseTable['followers'][number] => {
      const known = selectRows(shared, running);
      const solved = solveSymmetric(selectColumns(known, running), selectColumns(known, ended));
      return ended.map((sample, k) => {
        // Shared out evenly, so that the weights sum to one before the gains.
        const shortfall = (1 - sum(running.map((_, m) => at(solved, m, k)))) / running.length;
        const weights = new Float64Array(rates.length);
        running.forEach((i, m) => (weights[i] = ((at(solved, m, k) + shortfall) * gains[sample]) / gains[i]));
        return { sample, weights };
      });
    };
    for (const phase of this.phases) {
      // The margin is for round-off.
      const hasEnded = (i: number): boolean => phase > rates[i] * lastOf(set.times) * (1 + 1e-9);
      const [all, previous] = [range(rates.length), this.followers.at(-1) ?? []];
      const ended = all.filter(hasEnded);
      const running = all.filter((i) => !hasEnded(i));
      this.followers.push(ended.length === previous.length ? previous : follow(running, ended));
    }
  }
}
