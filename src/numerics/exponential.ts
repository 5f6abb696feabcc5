import { identity, type Matrix } from './matrix';
import { multiply } from './products';
import { norm } from './vector';

/** Enough Taylor terms for double precision once the matrix is scaled to a norm of at most a half. */
const TERMS = 13;

/** Smaller matrices are not worth the product kernel. */
const KERNEL_SIZE = 14;

/** out = factor · A B + shift · I. */
function multiplyInto(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  factor: number,
  shift: number,
): void {
  const size = Math.sqrt(out.length) | 0;
  if (size >= KERNEL_SIZE) {
    const { data } = multiply({ rows: size, columns: size, data: a }, { rows: size, columns: size, data: b });
    for (let k = 0; k < data.length; k++) out[k] = factor * data[k] + (k % (size + 1) === 0 ? shift : 0);
    return;
  }
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let total = 0;
      for (let k = 0; k < size; k++) total += a[i * size + k] * b[k * size + j];
      out[i * size + j] = factor * total + (i === j ? shift : 0);
    }
  }
}

/** exp(t A), by scaling and squaring. */
export function exponential(a: Matrix, t: number): Matrix {
  const size = Math.abs(t) * norm(a.data);
  const halvings = Number.isFinite(size) ? Math.max(0, Math.ceil(Math.log2(2 * size))) : 0;
  let [result, spare] = [identity(a.rows).data, identity(a.rows).data];
  for (let k = TERMS; k > -halvings; k--) {
    if (k > 0) multiplyInto(spare, a.data, result, t / 2 ** halvings / k, 1);
    else multiplyInto(spare, result, result, 1, 0);
    [result, spare] = [spare, result];
  }
  return { rows: a.rows, columns: a.rows, data: result };
}
