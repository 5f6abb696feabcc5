import { cholesky, solveLower } from './linearSystems';
import { transpose, zeros, type Matrix } from './matrix';
import { sparseMultiply } from './products';
import { clamp, type Vector } from './vector';

/** The fewest cubic splines that span an interval. */
export const MIN_SPLINES = 4;

/** [count, times]: uniform cubic B-splines on [0, 1]. At most four are non-zero at a time. */
function bSplines(count: number, times: Vector): Matrix {
  const values = zeros(count, times.length);
  const intervals = count - 3;
  for (let n = 0; n < times.length; n++) {
    const first = clamp(Math.floor(times[n] * intervals), 0, intervals - 1);
    const s = times[n] * intervals - first;
    const pieces = [(1 - s) ** 3, 3 * s ** 3 - 6 * s ** 2 + 4, -3 * s ** 3 + 3 * s ** 2 + 3 * s + 1, s ** 3];
    pieces.forEach((piece, k) => (values.data[(first + k) * times.length + n] = piece / 6));
  }
  return values;
}

/** Cubic splines on [0, 1], orthonormal over the given times: white noise stays white in their coefficients. */
export class OrthonormalSplines {
  private readonly design: Matrix;
  private readonly factor: Matrix;

  constructor(
    readonly count: number,
    times: Vector,
  ) {
    this.design = bSplines(count, times);
    this.factor = cholesky(sparseMultiply(this.design, transpose(this.design)));
  }

  /** [times, signals] to [count, signals]: the least-squares coefficients. */
  compress(signals: Matrix): Matrix {
    return solveLower(this.factor, sparseMultiply(this.design, signals));
  }

  /** [times, count]: the functions at any times in [0, 1]. */
  valuesAt(times: Vector): Matrix {
    return transpose(solveLower(this.factor, bSplines(this.count, times)));
  }
}
