import type { Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import type { Design } from '../../parameters/ranges';
import { mixed, repeated, solved } from '../../program/formulas';
import { beside, type Value } from '../../program/value';
import { describeInterpolant } from '../../regress/describe';
import { withReadOrigin, type Interpolant } from '../../regress/interpolant';
import type { Path } from '../description';
import { LEAST_SHARE, type AffineOperator } from './affineOperator';

/** `solvedState` */
function describeState(
  { parameters, operators, loads }: AffineOperator,
  { ranges }: Design,
  position: Value,
): Value {
  const features = parameters.map((j) => {
    const { min, max } = Object.values(ranges)[j];
    return position
      .slice(j)
      .times(max - min)
      .plus(min)
      .max(LEAST_SHARE * min)
      .over(Math.sqrt(min * max));
  });
  const load = beside([1, position]).dot(loads).transpose();
  return beside([solved(mixed(beside([1, ...features]), operators), load, loads.columns, 1).transpose(), 1]);
}

export function describeSteadyField(
  field: AffineOperator | (Interpolant & { values: Matrix[] }),
  design: Design,
  position: Value,
  readout?: Matrix,
): Path {
  const read = (a: Matrix): Matrix => (readout ? multiply(a, readout) : a);
  const value =
    'operators' in field
      ? describeState(field, design, position).dot(read(field.decoder))
      : describeInterpolant(withReadOrigin(field, read), design.samples, field.values.map(read), position);
  return { at: (times) => repeated(value, times) };
}
