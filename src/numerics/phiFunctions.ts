// The matrices of an exponential integrator: φ0(Z) = exp Z, φ1(Z) = (exp Z - I) / Z and φ2(Z) = (φ1(Z) - I) / Z.
import type { Matrix } from './matrix';
import {
  addToViewDiagonal,
  addView,
  addViewProduct,
  entriesOf,
  transposed,
  viewOf,
  viewProduct,
  withViews,
  zeroView,
  type View,
} from './tape';
import { norm, range } from './vector';

/** Z is halved until its norm is at most the first. Taylor's series of the second degree is then good to 1e-11. */
export const [LARGEST_NORM, TAYLOR_DEGREE] = [0.5, 8];
/** A decay that shows only after more doublings of the time than this is too slow to tell from round-off. */
const MOST_DOUBLINGS = 20;

type Three = [View, View, View];

const factorial = (k: number): number => (k > 1 ? k * factorial(k - 1) : 1);

/** The partial sums of Horner's rule for exp(Z / 2^halvings), the last first. It passes through φ2 and φ1 on its way. */
function hornerSums(z: View): { halvings: number; sums: View[] } {
  const size = norm(entriesOf(z));
  const halvings = Number.isFinite(size) ? Math.max(0, Math.ceil(Math.log2(size / LARGEST_NORM))) : 0;
  const sums = [addView(zeroView(z.rows, z.rows), 2 ** -halvings / factorial(TAYLOR_DEGREE + 2), z)];
  for (let k = TAYLOR_DEGREE + 1; k >= 0; k--) {
    addToViewDiagonal(sums[0], 1 / factorial(k));
    if (k > 0) sums.unshift(viewProduct(z, sums[0], 2 ** -halvings));
  }
  return { halvings, sums };
}

/** Z has no gaps. `pullBack` turns a cost's gradients with respect to the three into that with respect to Z. */
export function phiFunctions(z: View): { values: Three; pullBack(gradients: Three): View } {
  const { halvings, sums } = hornerSums(z);
  const levels = [sums.slice(0, 3) as Three];
  for (let k = 0; k < halvings; k++) {
    const [e, first, second] = levels[0];
    levels.unshift([
      viewProduct(e, e),
      addView(viewProduct(e, first, 0.5), 0.5, first),
      addView(viewProduct(first, first, 0.25), 0.5, second),
    ]);
  }
  return {
    values: levels[0],
    pullBack(gradients): View {
      // With the gradients transposed, no other factor has to be.
      let [ofE, ofFirst] = gradients.slice(0, 2).map(transposed);
      const ofSecond = transposed(gradients[2]);
      for (const [e, first] of levels.slice(1)) {
        ofE = addViewProduct(addViewProduct(viewProduct(e, ofE), ofE, e), first, ofFirst, 0.5);
        ofFirst = addView(viewProduct(ofFirst, e, 0.5), 0.5, ofFirst);
        addViewProduct(addViewProduct(ofFirst, first, ofSecond, 0.25), ofSecond, first, 0.25);
        addView(ofSecond, -0.5, ofSecond);
      }
      const [total, share] = [zeroView(z.rows, z.rows), 2 ** -halvings];
      let carried = ofE;
      for (let k = 1; k < sums.length; k++) {
        addViewProduct(total, sums[k], carried, share);
        carried = viewProduct(carried, z, share);
        if (k <= 2) addView(carried, 1, k === 1 ? ofFirst : ofSecond);
      }
      return transposed(addView(total, share / factorial(TAYLOR_DEGREE + 2), carried));
    },
  };
}

/** Z has no gaps. */
export function exponentialOf(z: View): View {
  const { halvings, sums } = hornerSums(z);
  return range(halvings).reduce((power) => viewProduct(power, power), sums[0]);
}

/** Whether ‖exp(A t)‖ is seen to fall below 1/2, which shows that every pole decays. It costs far less than the poles do. */
export function isSeenToDecay(a: Matrix): boolean {
  return withViews(() => {
    for (
      let power = exponentialOf(viewOf(a)), k = 0;
      k < MOST_DOUBLINGS;
      power = viewProduct(power, power), k++
    ) {
      const size = norm(entriesOf(power));
      if (!(size > 0.5 && size < 1e6)) return size <= 0.5;
    }
    return false;
  });
}
