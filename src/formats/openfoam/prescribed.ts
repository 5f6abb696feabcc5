// The numbers that a user set in each case of a study, as a function of its parameters.
import { applyLaw, findLaw, rounded, type Values } from '../../numerics/exactLaw';
import { pseudoInverse } from '../../numerics/linearSystems';
import { fromRows, row, rowsOf, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { distance, maximum } from '../../numerics/vector';
import type { Prescribed } from './foamVariation';

/** `values` is [points, numbers]. */
export function fitPrescribed(points: Values[], values: Matrix): Prescribed {
  const first = row(values, 0);
  const law = rowsOf(values).every((own) => distance(own, first) === 0)
    ? { names: [], isPower: false, weights: first.slice() }
    : findLaw(points, values);
  return law ? { law } : { values };
}

/** [1, points]: the weights of a cubic spline through the points, which reproduces what is linear. */
function splineWeights(points: Values[], point: Values): Matrix {
  const axes = Object.keys(points[0]).flatMap((name): ((one: Values) => number)[] => {
    const values = [...new Set(points.map((one) => one[name]))];
    if (typeof values[0] === 'string') return values.map((value) => (one) => Number(one[name] === value));
    const [low, high] = [Math.min(...values.map(Number)), Math.max(...values.map(Number))];
    return low < high ? [(one): number => (Number(one[name]) - low) / (high - low)] : [];
  });
  const places = points.map((one) => axes.map((along) => along(one)));
  const terms = (place: number[]): number[] => [
    ...places.map((other) => distance(place, other) ** 3),
    1,
    ...place,
  ];
  const conditions = [-1, ...axes.keys()].map((axis) => [
    ...places.map((place) => (axis < 0 ? 1 : place[axis])),
    0,
    ...axes.map(() => 0),
  ]);
  const inverse = pseudoInverse(fromRows([...places.map(terms), ...conditions]));
  const weights = multiply(fromRows([terms(axes.map((along) => along(point)))]), inverse);
  return fromRows([weights.data.subarray(0, points.length)]);
}

export function prescribedAt(rule: Prescribed, points: Values[], point: Values): Float64Array {
  const values =
    'law' in rule ? applyLaw(rule.law, point) : multiply(splineWeights(points, point), rule.values).data;
  const size = maximum(values.map(Math.abs));
  return values.map((value) => rounded(value, size));
}

/** The parameters that an exact law really depends on. */
export function parametersIn(rule: Prescribed, point: Values): string[] {
  if (!('law' in rule)) return [];
  const here = applyLaw(rule.law, point);
  return rule.law.names.filter((name) => {
    const moved = applyLaw(rule.law, { ...point, [name]: 2 * Number(point[name]) || 1 });
    return distance(moved, here) > 1e-3 * maximum(here.map(Math.abs));
  });
}
