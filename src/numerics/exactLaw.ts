// Numbers that follow exactly from others, as the settings of a study do from its parameters: k = 1.5 (0.05 U)².
import { pseudoInverse } from './linearSystems';
import { column, fromRows, row, tabulate, type Matrix } from './matrix';
import { multiply } from './products';
import { maximum } from './vector';

/** Solvers write six digits. */
const TOLERANCE = 2e-5;

export type Values = Record<string, number | string>;

/** Each number is w₀ + Σ wₖ pₖ, or as a power law w₀ Π pₖ^wₖ. */
export interface Law {
  names: string[];
  isPower: boolean;
  /** [1 + names, numbers] */
  weights: Float64Array;
}

export function applyLaw({ names, isPower, weights }: Law, point: Values): Float64Array {
  const count = weights.length / (1 + names.length);
  return weights.slice(0, count).map((first, j) =>
    names.reduce((total, name, k) => {
      const [value, weight] = [Number(point[name]), weights[(k + 1) * count + j]];
      return isPower ? total * value ** weight : total + weight * value;
    }, first),
  );
}

function fitted(points: Values[], values: Matrix, names: string[], isPower: boolean): Law | undefined {
  const inputs = fromRows(
    points.map((point) => names.map((name) => (isPower ? Math.log : Number)(Number(point[name])))),
  );
  if (!inputs.data.every(Number.isFinite)) return undefined;
  // Parameters may differ in size by more than the inverse has digits.
  const sizes = [1, ...names.map((_, k) => maximum(column(inputs, k).map(Math.abs)) || 1)];
  const design = tabulate(points.length, sizes.length, (i, k) =>
    k === 0 ? 1 : row(inputs, i)[k - 1] / sizes[k],
  );
  const targets = isPower
    ? { ...values, data: values.data.map((value) => Math.log(Math.abs(value) || 1)) }
    : values;
  const weights = multiply(pseudoInverse(design), targets).data.map((weight, at) => {
    const k = Math.floor(at / values.columns);
    return isPower && k === 0 ? Math.sign(values.data[at]) * Math.exp(weight) : weight / sizes[k];
  });
  return { names, isPower, weights };
}

/** The simplest law that gives the `values`, [points, numbers], with a point to spare for checking it. */
export function findLaw(points: Values[], values: Matrix): Law | undefined {
  const varying = Object.keys(points[0]).filter((name) =>
    points.some((point) => typeof point[name] === 'number' && point[name] !== points[0][name]),
  );
  const tolerance = TOLERANCE * maximum(values.data.map(Math.abs));
  const holds = (law?: Law): boolean =>
    !!law &&
    points.every((point, i) =>
      applyLaw(law, point).every((value, j) => Math.abs(value - row(values, i)[j]) <= tolerance),
    );
  for (const names of [...varying.map((name) => [name]), ...(varying.length > 1 ? [varying] : [])])
    for (const isPower of [false, true]) {
      // With one parameter, no other law could be meant.
      const law =
        points.length > names.length + 1 || varying.length === 1
          ? fitted(points, values, names, isPower)
          : undefined;
      if (holds(law)) return law;
    }
  return undefined;
}

/** For a single number at each point. */
export function findScalarLaw(points: Values[], values: number[]): Law | undefined {
  return findLaw(points, { rows: values.length, columns: 1, data: Float64Array.from(values) });
}

/** A law's number without the round-off of the fit, which is relative to the `size` of such numbers. */
export function rounded(value: number, size: number = Math.abs(value)): number {
  return Math.abs(value) < 1e-10 * size ? 0 : Number(value.toPrecision(10));
}
