import { cholesky, solveLower } from './linearSystems';
import { transpose, zeros, type Matrix } from './matrix';
import { bandedMultiply } from './bands';
import { intervalOf, valueAtIndex } from './resampling';
import { clamp, range, type Vector } from './vector';

/** The fewest cubic splines that span an interval. */
export const MIN_SPLINES = 4;

/** [count, times]: the cubic B-splines on these knots, by de Boor's recursion. At most four are non-zero at a time. */
function bSplines(knots: number[], times: Vector): Matrix {
  const count = knots.length - 4;
  const values = zeros(count, times.length);
  const pieces = new Float64Array(4);
  for (let n = 0; n < times.length; n++) {
    const t = times[n];
    const span = clamp(intervalOf(knots, t), 3, count - 1);
    pieces[0] = 1;
    for (let degree = 1; degree <= 3; degree++) {
      let carried = 0;
      for (let k = 0; k < degree; k++) {
        const [low, high] = [knots[span + k + 1 - degree], knots[span + k + 1]];
        const share = pieces[k] / (high - low);
        pieces[k] = carried + (high - t) * share;
        carried = (t - low) * share;
      }
      pieces[degree] = carried;
    }
    pieces.forEach((piece, k) => (values.data[(span - 3 + k) * times.length + n] = piece));
  }
  return values;
}

/**
 * Cubic splines, orthonormal over the given times: white noise stays white in their coefficients.
 * Each interval between knots holds equally many of the times, however uneven they are.
 */
export class OrthonormalSplines {
  private readonly knots: number[];
  private readonly design: Matrix;
  private readonly factor: Matrix;

  constructor(
    readonly count: number,
    times: Vector,
  ) {
    this.knots = range(count + 4).map((k) =>
      valueAtIndex(times, ((k - 3) / (count - 3)) * (times.length - 1)),
    );
    this.design = bSplines(this.knots, times);
    this.factor = cholesky(bandedMultiply(this.design, transpose(this.design)));
  }

  /** [times, signals] to [count, signals]: the least-squares coefficients. */
  compress(signals: Matrix): Matrix {
    return solveLower(this.factor, bandedMultiply(this.design, signals));
  }

  /** [times, count]: the functions at any times in their span. */
  valuesAt(times: Vector): Matrix {
    return transpose(solveLower(this.factor, bSplines(this.knots, times)));
  }
}
