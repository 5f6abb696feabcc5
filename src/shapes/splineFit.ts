// Least squares for the weights of a spline, from what is asked of its moves at some places, plus its bending.
import { addToDiagonal, solveSymmetric } from '../numerics/linearSystems';
import {
  combine,
  selectRows,
  tabulate,
  transpose,
  withScaledRows,
  zeros,
  type Matrix,
} from '../numerics/matrix';
import { columnProducts } from '../numerics/products';
import { addLowerProduct, matrixOf, viewOf, withViews } from '../numerics/tape';
import { range } from '../numerics/vector';
import type { Outline } from './outline';
import { splinesOf } from './splines';
import { inner, squareBetween, type Triple } from './triples';

/** What is asked of the move at a place: that it be `move`, in that part which `counted` gives. */
export interface Demand {
  move: Triple;
  counted: (direction: Triple) => Triple;
}

/** A place goes on counting the same directions until they have turned by about this many radians. */
const SAME_DIRECTION = 1e-3;
const AXES: Triple[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Adds to the lower triangle of Σ share_i value_i value_iᵀ. A share of 0 costs nothing. */
function addOuterProducts(gram: Matrix, values: Matrix, shares: number[]): Matrix {
  const some = range(shares.length).filter((i) => shares[i] !== 0);
  if (some.length === 0) return gram;
  const rows = selectRows(values, some);
  const scaled = withScaledRows(
    rows,
    some.map((i) => shares[i]),
  );
  return withViews(() => matrixOf(addLowerProduct(viewOf(gram), viewOf(rows), viewOf(scaled))));
}

/** From one fit to the next, most places stay on their facets. So only the others change the normal equations. */
export class SplineFit {
  /** [places][axes]: the part of each axis that is counted. */
  private counted: Triple[][];
  /** For each pair of axes k ≥ j, [splines, splines]. */
  private readonly grams: Matrix[][];

  /** `values` is [places, splines]. */
  constructor(
    private readonly outline: Outline,
    private readonly values: Matrix,
  ) {
    const none = zeros(values.columns, values.columns);
    this.counted = range(values.rows).map(() => outline.axes.map((): Triple => [0, 0, 0]));
    this.grams = outline.axes.map((_, k) => range(k + 1).map(() => none));
  }

  /** [splines, axes], where each move counts in every direction, by its weight. The axes then share one set of equations. */
  holding(moves: Triple[], weights: number[], stiffness: number): Matrix {
    const [{ values }, { axes }] = [this, this.outline];
    const wanted = tabulate(values.rows, axes.length, (i, k) => weights[i] * moves[i][axes[k]]);
    const gram = addOuterProducts(zeros(values.columns, values.columns), values, weights);
    return solveSymmetric(this.stiffened(gram, stiffness), columnProducts(values, wanted));
  }

  /** [splines, axes], for a demand at each place. */
  meeting(demands: Demand[], stiffness: number): Matrix {
    const [{ values, grams, counted: before }, { axes }] = [this, this.outline];
    const counted = (this.counted = demands.map((demand, i) => {
      const now = axes.map((axis) => demand.counted(AXES[axis]));
      return now.some((own, k) => squareBetween(own, before[i][k]) > SAME_DIRECTION ** 2) ? now : before[i];
    }));
    const [count, size] = [values.columns, axes.length * values.columns];
    const whole = zeros(size, size);
    for (let k = 0; k < axes.length; k++)
      for (let j = 0; j <= k; j++) {
        const changes = counted.map((own, i) => own[k][axes[j]] - before[i][k][axes[j]]);
        grams[k][j] = addOuterProducts(grams[k][j], values, changes);
        placeBlock(whole, j === k ? this.stiffened(grams[k][j], stiffness) : grams[k][j], k, j);
      }
    const wanted = tabulate(values.rows, axes.length, (i, k) => inner(counted[i][k], demands[i].move));
    const { data } = solveSymmetric(whole, {
      rows: size,
      columns: 1,
      data: columnProducts(wanted, values).data,
    });
    return transpose({ rows: axes.length, columns: count, data });
  }

  private stiffened(gram: Matrix, stiffness: number): Matrix {
    const { bending, samples } = splinesOf(this.outline);
    return addToDiagonal(combine([1, stiffness * samples.length], [gram, bending]), 1e-10 * samples.length);
  }
}

/** Sets block (k, j) to a symmetric matrix, of which the lower triangle is given. */
function placeBlock(whole: Matrix, { rows: count, data: lower }: Matrix, k: number, j: number): void {
  const { columns, data } = whole;
  const start = count * (k * columns + j);
  for (let a = 0; a < count; a++)
    for (let b = 0; b <= a; b++)
      data[start + a * columns + b] = data[start + b * columns + a] = lower[a * count + b];
}
