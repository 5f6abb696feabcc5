import { cholesky, diagonal, solveLower, solveSymmetric } from './linearSystems';
import { at, columnsOf, fromRows, identity, row, rowsOf, tabulate, transpose, type Matrix } from './matrix';
import { centred } from './statistics';
import { dot, minimumBy, norm, range, sum, type Vector } from './vector';

// A Gaussian process over the unit cube with an unknown mean and a Matérn 5/2 kernel, one length for each axis.

const LENGTHS = [1, 2, 0.5, 4, 0.25];
/** The variances of the mean and of each value's noise, relative to that of the process. */
const MEAN_VARIANCE = 10;
const NOISE_VARIANCE = 1e-5;

function covariance(a: Vector, b: Vector, lengths: number[]): number {
  const r = Math.sqrt(5 * sum(lengths.map((length, j) => ((a[j] - b[j]) / length) ** 2)));
  return MEAN_VARIANCE + (1 + r + (r * r) / 3) * Math.exp(-r);
}

function covariances(points: Matrix, lengths: number[]): Matrix {
  return tabulate(
    points.rows,
    points.rows,
    (i, j) => covariance(row(points, i), row(points, j), lengths) + (i === j ? NOISE_VARIANCE : 0),
  );
}

/** The lengths of greatest likelihood, axis by axis, for values [points, outputs] that each have their own variance. */
export function likeliestLengths(points: Matrix, values: Matrix): number[] {
  const varying = columnsOf(values)
    .map(centred)
    .filter((output) => norm(output) > 0);
  const unlikelihood = (lengths: number[]): number => {
    const factor = cholesky(covariances(points, lengths));
    const whitened = columnsOf(solveLower(factor, transpose(fromRows(varying))));
    return (
      varying.length * sum(diagonal(factor).map(Math.log)) +
      points.rows * sum(whitened.map((output) => Math.log(norm(output))))
    );
  };
  const first = range(points.columns).map(() => LENGTHS[0]);
  // With little more than the corners, the likelihood would follow chance.
  if (varying.length === 0 || points.rows <= 2 * points.columns + 1) return first;
  return range(points.columns).reduce(
    (lengths, axis) =>
      minimumBy(
        LENGTHS.map((length) => lengths.with(axis, length)),
        unlikelihood,
      ),
    first,
  );
}

export class GaussianProcess {
  /** [points, points]. Row i, as weights on the values, gives the error of predicting value i from the others, over its deviation. */
  readonly surprises: Matrix;
  private readonly precision: Float64Array[];

  constructor(
    private readonly points: Matrix,
    private readonly lengths: number[],
  ) {
    const precision = solveSymmetric(covariances(points, lengths), identity(points.rows));
    this.precision = rowsOf(precision);
    this.surprises = tabulate(points.rows, points.rows, (i, j) => {
      // The weights must sum to zero, whatever the mean of the values.
      const drift = i === j ? sum(this.precision[i]) : 0;
      return (at(precision, i, j) - drift) / Math.sqrt(at(precision, i, i));
    });
  }

  /** The standard deviation of the posterior, for a process of unit variance. */
  deviation(point: Vector): number {
    const shared = rowsOf(this.points).map((known) => covariance(known, point, this.lengths));
    const explained = dot(
      shared,
      this.precision.map((line) => dot(line, shared)),
    );
    return Math.sqrt(Math.max(MEAN_VARIANCE + 1 - explained, 1e-12));
  }
}
