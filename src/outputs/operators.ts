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

export const OPERATORS: Record<Operator, Operation> = {
  '+': [(...all) => all.reduce((a, b) => a + b), (...all) => all.reduce((a, b) => a.plus(b))],
  '-': [(a, b) => a - b, (a, b) => a.minus(b)],
  '*': [(a, b) => a * b, (a, b) => a.times(b)],
  '/': [(a, b) => a / b, (a, b) => a.over(b)],
  pow: [Math.pow, power],
  abs: [Math.abs, (a) => a.map('abs')],
  sqrt: [Math.sqrt, (a) => a.map('sqrt')],
  exp: [Math.exp, (a) => a.map('exp')],
  log: [Math.log, (a) => a.map('log')],
  log10: [Math.log10, (a) => a.map('log').over(Math.LN10)],
  sin: [Math.sin, (a) => a.map('sin')],
  cos: [Math.cos, cosine],
  tan: [Math.tan, (a) => a.map('sin').over(cosine(a))],
  tanh: [Math.tanh, (a) => a.map('tanh')],
  min: [Math.min, (...all) => all.reduce((a, b) => a.min(b))],
  max: [Math.max, (...all) => all.reduce((a, b) => a.max(b))],
  hypot: [Math.hypot, hypot],
};
