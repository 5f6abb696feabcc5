import { norm, product, range, sum, type Vector } from '../numerics/vector';
import { axisOwners } from '../regress/categories';
import { onAxes, type GaussianProcessRule } from '../regress/interpolation';

/**
 * Added to each gap, as a fraction of a range, so that a value which a sample has already does not rule a
 * candidate out.
 */
const LEAST_GAP = 0.02;

/**
 * How much each parameter matters, as shares of one: half by how fast the process varies with it, and half alike, since
 * a parameter that only sets the clock does not show in the process. Categories have no values between theirs.
 */
function relevance({ metric, categories }: GaussianProcessRule, parameters: number): number[] {
  const owners = axisOwners(parameters, categories);
  const rates = range(parameters).map((j) =>
    categories?.[j] ? 0 : norm(metric.map((line) => line[owners.indexOf(j)])),
  );
  const numbers = range(parameters).filter((j) => !categories?.[j]).length;
  return rates.map((rate, j) => (categories?.[j] ? 0 : ((rate / sum(rates) || 0) + 1 / numbers) / 2));
}

/**
 * How new each candidate's values are: the geometric mean, weighted by relevance, of each parameter's gap to its
 * nearest sampled value. A process that was fitted to a few values of a parameter cannot know what lies between
 * them, and would go on sampling the same ones. All positions are in unit coordinates.
 */
export class Novelty {
  private readonly shares: number[];
  /** [candidates][parameters], on each parameter's own axis. */
  private readonly values: number[][];
  private readonly gaps: number[][];

  constructor(
    private readonly process: GaussianProcessRule,
    samples: Vector[],
    candidates: Vector[],
  ) {
    this.shares = relevance(process, samples[0].length);
    this.values = candidates.map((position) => this.valuesAt(position));
    this.gaps = this.values.map((own) => own.map(() => Infinity));
    for (const sample of samples) this.narrow(this.valuesAt(sample));
  }

  of(candidate: number): number {
    return product(this.gaps[candidate].map((gap, j) => (LEAST_GAP + gap) ** this.shares[j]));
  }

  take(candidate: number): void {
    this.narrow(this.values[candidate]);
  }

  private valuesAt(position: Vector): number[] {
    return onAxes({ logRatios: this.process.logRatios }, position);
  }

  private narrow(taken: number[]): void {
    this.gaps.forEach((own, c) =>
      own.forEach((gap, j) => (own[j] = Math.min(gap, Math.abs(this.values[c][j] - taken[j])))),
    );
  }
}
