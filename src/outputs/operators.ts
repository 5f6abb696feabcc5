// What each operator of an expression does: to numbers, and as a formula for the exports.
import type { Operator } from '../config/expression';
import { hypot } from '../program/formulas';
import type { Value } from '../program/value';

const cosine = (a: Value): Value => a.plus(Math.PI / 2).map('sin');

/** A negative base has only whole powers, of which the odd ones are negative. */
function power(base: Value, exponent: Value): Value {
  const parity = exponent.minus(exponent.over(2).map('floor').times(2));
  const sign = parity.minus(parity.map('floor')).where(NaN, parity.times(-2).plus(1));
  const size = exponent.map('abs').where(base.map('abs').map('log').times(exponent).map('exp'), 1);
  return base.less(0).where(sign, 1).times(size);
}

export type Operation = [
  compute: (...operands: number[]) => number,
  describe: (...operands: Value[]) => Value,
];

const elementwise = (name: 'abs' | 'sqrt' | 'exp' | 'log' | 'sin' | 'tanh'): Operation => [
  (a): number => Math[name](a),
  (a): Value => a.map(name),
];

/** Of two or more operands, from the left. */
const chained = (
  compute: (a: number, b: number) => number,
  name: 'plus' | 'minus' | 'times' | 'over' | 'min' | 'max',
): Operation => [
  (...all): number => all.reduce((a, b) => compute(a, b)),
  (...all): Value => all.reduce((a, b) => a[name](b)),
];

export const OPERATORS: Record<Operator, Operation> = {
  '+': chained((a, b) => a + b, 'plus'),
  '-': chained((a, b) => a - b, 'minus'),
  '*': chained((a, b) => a * b, 'times'),
  '/': chained((a, b) => a / b, 'over'),
  pow: [Math.pow, power],
  abs: elementwise('abs'),
  sqrt: elementwise('sqrt'),
  exp: elementwise('exp'),
  log: elementwise('log'),
  log10: [Math.log10, (a: Value): Value => a.map('log').over(Math.LN10)],
  sin: elementwise('sin'),
  cos: [Math.cos, cosine],
  tan: [Math.tan, (a: Value): Value => a.map('sin').over(cosine(a))],
  tanh: elementwise('tanh'),
  min: chained(Math.min, 'min'),
  max: chained(Math.max, 'max'),
  hypot: [Math.hypot, hypot],
};
