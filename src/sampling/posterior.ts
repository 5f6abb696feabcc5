import { row, rowsOf, tabulate, type Matrix } from '../numerics/matrix';
import { addScaled, range } from '../numerics/vector';

/** A Gaussian process before any sample, at some places: the test points, the candidates and the samples, in that order. */
export interface Prior {
  /** Of the values at two of the places, with the noise if they are the same. */
  covariance(i: number, k: number): number;
  noise: number;
}

/**
 * What a Gaussian process leaves unknown at some candidates and test points, as one sample after another is taken.
 * That needs only the places of the samples, so a whole batch can be planned before any of it is solved.
 */
export class Posterior {
  /** The columns of a Cholesky factor, one for each sample so far. Their outer products are what is known. */
  private readonly factors: Float64Array[] = [];
  /** [candidates, test points]: the posterior covariance. */
  private readonly cross: Matrix;
  private readonly variances: Float64Array;
  private readonly tests: number;

  constructor(
    private readonly prior: Prior,
    { tests, candidates, samples }: { tests: number; candidates: number; samples: number },
  ) {
    this.tests = tests;
    this.cross = tabulate(candidates, tests, (c, j) => prior.covariance(tests + c, j));
    this.variances = Float64Array.from(range(tests + candidates + samples), (k) => prior.covariance(k, k));
    for (const k of range(samples)) this.take(candidates + k);
  }

  /**
   * The logarithm of the factor by which a sample at candidate c divides Σ_j (weight_j var(j))² over the test points. It
   * takes cov(c, j)² / var(c) off each variance.
   */
  gainOf(candidate: number, weights: number[]): number {
    const [shared, own] = [row(this.cross, candidate), this.varianceAt(this.tests + candidate)];
    let [before, after] = [0, 0];
    for (let j = 0; j < shared.length; j++) {
      const now = weights[j] * this.varianceAt(j);
      const left = weights[j] * Math.max(this.variances[j] - (shared[j] * shared[j]) / own, this.prior.noise);
      before += now * now;
      after += left * left;
    }
    return Math.log(before / after) || 0;
  }

  /** Conditions the process on a sample at a candidate. */
  take(candidate: number): void {
    const place = this.tests + candidate;
    const shared = this.variances.map((_, k) => this.prior.covariance(place, k));
    for (const factor of this.factors) addScaled(shared, -factor[place], factor);
    const deviation = Math.sqrt(this.varianceAt(place));
    const factor = shared.map((value) => value / deviation);
    const atTests = factor.subarray(0, this.tests);
    rowsOf(this.cross).forEach((line, c) => addScaled(line, -factor[this.tests + c], atTests));
    factor.forEach((value, k) => (this.variances[k] -= value * value));
    this.factors.push(factor);
  }

  /** With the noise, below which only round-off could take it. */
  private varianceAt(place: number): number {
    return Math.max(this.variances[place], this.prior.noise);
  }
}
