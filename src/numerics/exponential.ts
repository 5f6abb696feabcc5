import { combine, identity, type Matrix } from './matrix';
import { multiply } from './products';
import { norm, product, range } from './vector';

/** The Taylor series is summed in this many groups of this many terms (Paterson and Stockmeyer), which takes six products. */
const GROUP = 4;
/** Up to this norm, those 16 terms give double precision. */
const LARGEST_NORM = 0.7;

/** exp(t A), by scaling and squaring. */
export function exponential(a: Matrix, t: number): Matrix {
  const size = Math.abs(t) * norm(a.data);
  const halvings = Number.isFinite(size) ? Math.max(0, Math.ceil(Math.log2(size / LARGEST_NORM))) : 0;
  const powers = [identity(a.rows), combine([t / 2 ** halvings], [a])];
  while (powers.length <= GROUP) powers.push(multiply(powers[powers.length - 1], powers[1]));
  const groups = range(GROUP).map((g) => {
    const weights = range(GROUP).map((k) => 1 / product(range(GROUP * g + k).map((factor) => factor + 1)));
    return combine(weights, powers.slice(0, GROUP));
  });
  let result = groups.reduceRight((rest, group) => combine([1, 1], [group, multiply(rest, powers[GROUP])]));
  for (let k = 0; k < halvings; k++) result = multiply(result, result);
  return result;
}
