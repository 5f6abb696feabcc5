// The matrices of an exponential integrator: φ0(Z) = exp Z, φ1(Z) = (exp Z - I) / Z and φ2(Z) = (φ1(Z) - I) / Z.
import { combine, identity, zeros, type Matrix } from './matrix';
import { columnProducts, multiply, rowProducts } from './products';
import { addScaled, norm } from './vector';

/** Z is halved until its norm is at most the first. Taylor's series of the second degree is then good to 1e-11. */
export const [LARGEST_NORM, TAYLOR_DEGREE] = [0.5, 8];

type Three = [Matrix, Matrix, Matrix];

const factorial = (k: number): number => (k > 1 ? k * factorial(k - 1) : 1);

/** `pullBack` turns a cost's gradients with respect to the three into that with respect to Z. */
export function phiFunctions(z: Matrix): { values: Three; pullBack(gradients: Three): Matrix } {
  const size = norm(z.data);
  const halvings = Number.isFinite(size) ? Math.max(0, Math.ceil(Math.log2(size / LARGEST_NORM))) : 0;
  const [small, unit] = [combine([2 ** -halvings], [z]), identity(z.rows)];
  // Horner's rule for the series of exp passes through φ2 and φ1 on its way.
  const series = [combine([1 / factorial(TAYLOR_DEGREE + 2)], [unit])];
  for (let k = TAYLOR_DEGREE + 1; k >= 0; k--) {
    const next = multiply(small, series[0]);
    addScaled(next.data, 1 / factorial(k), unit.data);
    series.unshift(next);
  }
  const levels = [series.slice(0, 3) as Three];
  for (let k = 0; k < halvings; k++) {
    const [e, first, second] = levels[0];
    levels.unshift([
      multiply(e, e),
      combine([0.5, 0.5], [multiply(e, first), first]),
      combine([0.25, 0.5], [multiply(first, first), second]),
    ]);
  }
  return {
    values: levels[0],
    pullBack(gradients): Matrix {
      let [ofE, ofFirst, ofSecond] = gradients;
      for (const [e, first] of levels.slice(1))
        [ofE, ofFirst, ofSecond] = [
          combine([1, 1, 0.5], [rowProducts(ofE, e), columnProducts(e, ofE), rowProducts(ofFirst, first)]),
          combine(
            [0.5, 0.5, 0.25, 0.25],
            [
              columnProducts(e, ofFirst),
              ofFirst,
              rowProducts(ofSecond, first),
              columnProducts(first, ofSecond),
            ],
          ),
          combine([0.5], [ofSecond]),
        ];
      const total = zeros(z.rows, z.columns);
      let carried = ofE;
      for (let k = 1; k < series.length; k++) {
        addScaled(total.data, 2 ** -halvings, rowProducts(carried, series[k]).data);
        carried = columnProducts(small, carried);
        if (k <= 2) addScaled(carried.data, 1, (k === 1 ? ofFirst : ofSecond).data);
      }
      return total;
    },
  };
}
