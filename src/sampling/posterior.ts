import { at, fromRows, row, rowsOf, tabulate, type Matrix } from '../numerics/matrix';
import { addScaled, range } from '../numerics/vector';
import { covariances, type Kernel } from '../regress/gaussianProcess';

/**
 * What a Gaussian process leaves unknown at some candidates and test points, as one sample after another is taken.
 * That needs only the places of the samples, so a whole batch can be planned before any of it is solved.
 */
export class Posterior {
  /** [places, places], for the test points, the candidates and the samples, in that order. */
  private readonly prior: Matrix;
  /** The columns of a Cholesky factor, one for each sample so far. Their outer products are what is known. */
  private readonly factors: Float64Array[] = [];
  /** [candidates, test points]: the posterior covariance. */
  private readonly cross: Matrix;
  private readonly variances: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    samples: number[][],
    candidates: number[][],
    private readonly tests: number[][],
  ) {
    const prior = (this.prior = covariances(fromRows([...tests, ...candidates, ...samples]), kernel));
    this.cross = tabulate(candidates.length, tests.length, (c, j) => at(prior, tests.length + c, j));
    this.variances = Float64Array.from(range(prior.rows), (k) => at(prior, k, k));
    for (const k of range(samples.length)) this.take(candidates.length + k);
  }

  /** Σ_j weight_j cov(c, j)² / var(c): by how much a sample at candidate c lowers the weighted variance at the test points. */
  varianceRemovedBy(candidate: number, weights: number[]): number {
    const shared = row(this.cross, candidate);
    let total = 0;
    for (let j = 0; j < shared.length; j++) total += weights[j] * shared[j] * shared[j];
    return total / this.varianceAt(this.tests.length + candidate);
  }

  /** Conditions the process on a sample at a candidate. */
  take(candidate: number): void {
    const place = this.tests.length + candidate;
    const shared = row(this.prior, place).slice();
    for (const factor of this.factors) addScaled(shared, -factor[place], factor);
    const deviation = Math.sqrt(this.varianceAt(place));
    const factor = shared.map((value) => value / deviation);
    const atTests = factor.subarray(0, this.tests.length);
    rowsOf(this.cross).forEach((line, c) => addScaled(line, -factor[this.tests.length + c], atTests));
    factor.forEach((value, k) => (this.variances[k] -= value * value));
    this.factors.push(factor);
  }

  /** With the noise, below which only round-off could take it. */
  private varianceAt(place: number): number {
    return Math.max(this.variances[place], this.kernel.noise);
  }
}
