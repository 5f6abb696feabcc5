// Eigenpairs of a symmetric matrix: Householder's reduction to three diagonals, then QR steps with Wilkinson's shift
// (Golub and Van Loan, Matrix Computations, section 8.3). The library's routine took longer to compile than most fits use it.
import { invertInPlace, LEAST_SINGULAR_SHARE } from './linearSystems';
import { average, identity, rowsOf, selectRows, transpose, withScaledRows, type Matrix } from './matrix';
import { columnProducts } from './products';
import { addScaled, dot, maximum, norm, range } from './vector';
import { inWorkspace, place, workspace } from './workspace';

export interface Eigenpairs {
  /** Largest first. */
  values: number[];
  /** One unit vector a row. */
  vectors: Matrix;
}

/** A = Qᵀ T Q, with the rows of Q in `basis`. Entry k of `beside` joins k and k + 1. */
interface Tridiagonal {
  diagonal: Float64Array;
  beside: Float64Array;
  basis: Float64Array[];
}

/** A step seldom leaves an eigenvalue for the third one. This many mean that the entries are not finite. */
const MOST_STEPS = 40;

/** Overwrites `lines`, the rows of A. */
function tridiagonal(lines: Float64Array[], basis: Float64Array[]): Tridiagonal {
  const size = lines.length;
  const beside = new Float64Array(size);
  for (let k = 0; k + 1 < size; k++) {
    // The reflection I - v vᵀ, with ‖v‖² = 2, clears row k beyond entry k + 1.
    const v = lines[k].subarray(k + 1);
    const length = norm(v);
    if (length === 0) continue;
    beside[k] = v[0] > 0 ? -length : length;
    v[0] -= beside[k];
    const factor = 1 / (Math.sqrt(length) * Math.sqrt(Math.abs(v[0])));
    for (let j = 0; j < v.length; j++) v[j] *= factor;
    const rest = lines.slice(k + 1).map((line) => line.subarray(k + 1));
    const w = Float64Array.from(rest, (line) => dot(line, v));
    addScaled(w, -dot(v, w) / 2, v);
    const mixed = new Float64Array(size);
    rest.forEach((line, i) => {
      addScaled(line, -v[i], w);
      addScaled(line, -w[i], v);
      addScaled(mixed, v[i], basis[k + 1 + i]);
    });
    v.forEach((value, i) => addScaled(basis[k + 1 + i], -value, mixed));
  }
  return { diagonal: Float64Array.from(lines, (line, k) => line[k]), beside, basis };
}

function rotate(upper: Float64Array, lower: Float64Array, cosine: number, sine: number): void {
  for (let j = 0; j < upper.length; j++) {
    const value = upper[j];
    upper[j] = cosine * value + sine * lower[j];
    lower[j] = cosine * lower[j] - sine * value;
  }
}

/** One implicit QR step on the rows from `first` to `last`. Each rotation chases the bulge that the one before left. */
function qrStep({ diagonal, beside, basis }: Tridiagonal, first: number, last: number): void {
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const joint = beside[last - 1];
  const shift = diagonal[last] - joint * (joint / (half + (half < 0 ? -1 : 1) * Math.hypot(half, joint)));
  let kept = diagonal[first] - shift;
  let bulge = beside[first];
  for (let k = first; k < last; k++) {
    const length = Math.sqrt(kept * kept + bulge * bulge);
    const cosine = length ? kept / length : 1;
    const sine = length ? bulge / length : 0;
    if (k > first) beside[k - 1] = length;
    const turned = sine * (diagonal[k + 1] - diagonal[k]) + 2 * cosine * beside[k];
    diagonal[k] += sine * turned;
    diagonal[k + 1] -= sine * turned;
    kept = beside[k] = cosine * turned - beside[k];
    bulge = sine * beside[k + 1];
    beside[k + 1] *= cosine;
    rotate(basis[k], basis[k + 1], cosine, sine);
  }
}

/** Of (A + Aᵀ) / 2, since round-off seldom leaves a product quite symmetric. */
export function symmetricEigenpairs(a: Matrix): Eigenpairs {
  const [scaled, vectors] = [average([a, transpose(a)]), identity(a.rows)];
  // Entries of about 1 have squares that neither overflow nor underflow.
  const unit = maximum(scaled.data.map(Math.abs)) || 1;
  for (let k = 0; k < scaled.data.length; k++) scaled.data[k] /= unit;
  const reduced = tridiagonal(rowsOf(scaled), rowsOf(vectors));
  const { diagonal, beside } = reduced;
  const isSplit = (k: number): boolean =>
    Math.abs(beside[k]) <=
    Number.EPSILON * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1]) + Number.EPSILON);
  for (let last = a.rows - 1; last > 0; last--) {
    for (let step = 0; step < MOST_STEPS && !isSplit(last - 1); step++) {
      let first = last - 1;
      while (first > 0 && !isSplit(first - 1)) first--;
      qrStep(reduced, first, last);
    }
    beside[last - 1] = 0;
  }
  const order = range(a.rows).sort((i, j) => diagonal[j] - diagonal[i]);
  return { values: order.map((k) => unit * diagonal[k]), vectors: selectRows(vectors, order) };
}

/** Up to this ‖A‖ ‖A⁻¹‖, elimination is as good as the eigenpairs, and many times quicker. */
const WELL_CONDITIONED = 1e6;

/** The Moore-Penrose inverse of a symmetric matrix. */
export function symmetricPseudoInverse(a: Matrix): Matrix {
  const plain = inWorkspace(() => {
    const start = place(a.data);
    invertInPlace(start, a.rows);
    return { ...a, data: workspace().slice(start, start + a.data.length) };
  });
  if (norm(a.data) * norm(plain.data) < WELL_CONDITIONED) return plain;
  const { values, vectors } = symmetricEigenpairs(a);
  const least = LEAST_SINGULAR_SHARE * maximum(values.map(Math.abs));
  const inverses = values.map((value) => (Math.abs(value) > least ? 1 / value : 0));
  return columnProducts(vectors, withScaledRows(vectors, inverses));
}
