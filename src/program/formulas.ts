// Functions that are made of the few operations that a program has.
import { combine, fromRows, identity, transpose } from '../numerics/matrix';
import { LARGEST_NORM, TAYLOR_DEGREE } from '../numerics/phiFunctions';
import { maximum, product, range, type Vector } from '../numerics/vector';
import { beside, loop, asValue, type Operand, type Value } from './value';

export const asColumn = (values: Vector): Value => asValue(transpose(fromRows([values])));

export const total = (terms: Value[]): Value => terms.reduce((all, term) => all.plus(term));

export const squared = (a: Value): Value => a.times(a);

export const ceiling = (a: Value): Value => a.times(-1).map('floor').times(-1);

export const smallest = (a: Value): Value => a.times(-1).largest().times(-1);

export const hypot = (...terms: Value[]): Value => total(terms.map(squared)).map('sqrt');

/** [rows, 1] */
export const rowNorms = (a: Value): Value => squared(a).sum().map('sqrt');

export const frobeniusNorm = (a: Value): Value => squared(a).sum().transpose().sum().map('sqrt');

/** Rows of one width, one below the other. */
export const below = (rows: Operand[], width: number): Value => beside(rows).reshape(width);

/** Runs of columns with these widths, in order. */
export function split(a: Value, widths: number[]): Value[] {
  let end = 0;
  return widths.map((width) => a.slice(end, (end += width)));
}

/** `a`, a single row, once for each row of a column of finite numbers. */
export const repeated = (a: Operand, column: Value): Value => column.times(0).plus(a);

/** Σ weights_k · terms_k, for a row of weights and matrices of one shape. */
export function mixed(weights: Value, terms: { columns: number; data: Float64Array }[]): Value {
  return weights.dot(fromRows(terms.map(({ data }) => data))).reshape(terms[0].columns);
}

/** Products of columns. Column `one` must hold ones, and stands in for missing factors. */
export function monomialsOf(a: Value, monomials: number[][], one: number): Value {
  return range(maximum([1, ...monomials.map(({ length }) => length)]))
    .map((k) => a.columns(monomials.map((factors) => factors[k] ?? one)))
    .reduce((all, factor) => all.times(factor));
}

/** A⁻¹ B by Gauss and Jordan. A is symmetric and positive definite, so it needs no pivoting. B has `width` columns. */
export function solved(a: Value, b: Value, size: number, width: number): Value {
  const { last } = loop(size, [beside([a, b])], ([both], k) => {
    const pivotRow = both.rows(k);
    const others = both.columns(k).minus(asValue(identity(size)).columns(k));
    return { next: [both.minus(others.times(pivotRow.over(pivotRow.columns(k))))] };
  });
  return last[0].slice(size, size + width);
}

/** The most halvings of a matrix, which bounds the work if it is not finite. */
const MOST_HALVINGS = 200;

/** exp Z, φ1(Z) and φ2(Z), as in numerics/phiFunctions.ts. */
export function phiOf(z: Value, size: number): Value[] {
  const wanted = ceiling(frobeniusNorm(z).max(LARGEST_NORM).over(LARGEST_NORM).map('log').over(Math.LN2));
  const halvings = wanted.less(MOST_HALVINGS).where(wanted, 0);
  const small = z.times(halvings.times(-Math.LN2).map('exp'));
  const term = (k: number): Operand => combine([1 / product(range(k).map((j) => j + 1))], [identity(size)]);
  const series = [asValue(term(TAYLOR_DEGREE + 2))];
  for (let k = TAYLOR_DEGREE + 1; k >= 0; k--) series.unshift(small.dot(series[0]).plus(term(k)));
  return loop(halvings, series.slice(0, 3), ([e, first, second]) => ({
    next: [
      e.dot(e),
      e.dot(first).plus(first).times(0.5),
      first.dot(first).times(0.25).plus(second.times(0.5)),
    ],
  })).last;
}
