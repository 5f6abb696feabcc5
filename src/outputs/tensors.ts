// Tensors among the fields, and the numbers that engineers take of them.
import { AXES, type INVARIANTS } from '../config/outputSchema';
import { VTK_TENSOR_ORDER } from '../formats/series/components';
import { norm, type Vector } from '../numerics/vector';
import { hypot, squared, total } from '../program/formulas';
import { asValue, type Value } from '../program/value';

export interface Invariant {
  name: (typeof INVARIANTS)[number];
  /** For xx, yy, zz, xy, yz and xz: the components that it is the mean of. One that the field lacks is zero. */
  entries: number[][];
}

/** No invariant changes by more than this many times the norm of a change in the components. */
export const INVARIANT_SLOPE = 2;

const ROW_BY_ROW = AXES.flatMap((row) => AXES.map((column) => row + column));

/** "ZX", "S31" and "sigma_zx" are all zx. */
const pairIn = (name: string): string =>
  Array.from(name.slice(-2).toLowerCase(), (axis) => AXES['123'.indexOf(axis)] ?? axis).join('');

/** The axes of each component, if their names are a tensor's. */
export function namedPairs(names: string[] = []): string[] | undefined {
  const pairs = names.map(pairIn);
  const isTensor =
    pairs.every((pair) => ROW_BY_ROW.includes(pair)) &&
    new Set(pairs).size === pairs.length &&
    pairs.filter(([row, column]) => row === column).length > 1;
  return isTensor ? pairs : undefined;
}

/** Where the components have no names. Four may be a plane tensor by rows, or xx, yy, zz and xy, so they have none. */
export const usualPairs = (count: number): string[] | undefined =>
  count === 6 ? VTK_TENSOR_ORDER : count === 9 ? ROW_BY_ROW : undefined;

/** The components that stand for a pair of axes in the tensor's symmetric part. */
export const componentsFor = (pairs: string[], [row, column]: string): number[] =>
  pairs.flatMap((pair, k) => (pair === row + column || pair === column + row ? k : []));

export const invariantOf = (name: Invariant['name'], pairs: string[]): Invariant => ({
  name,
  entries: VTK_TENSOR_ORDER.map((pair) => componentsFor(pairs, pair)),
});

/**
 * With m the mean of the diagonal, and q the von Mises value, the principal values are m + (2/3) q cos(θ + 2πk/3).
 * Here cos 3θ = 27 det(deviator) / (2 q³).
 */
function invariantIn({ name, entries }: Invariant): (components: Vector) => number {
  const t = new Float64Array(6);
  return (components) => {
    for (let k = 0; k < 6; k++) {
      const own = entries[k];
      t[k] = own.length > 0 ? (components[own[0]] + components[own[own.length - 1]]) / 2 : 0;
    }
    const mean = (t[0] + t[1] + t[2]) / 3;
    const a = t[0] - mean;
    const b = t[1] - mean;
    const c = t[2] - mean;
    const mises = Math.sqrt(1.5 * (a * a + b * b + c * c) + 3 * (t[3] * t[3] + t[4] * t[4] + t[5] * t[5]));
    if (name === 'vonMises') return mises;
    const determinant =
      a * b * c + 2 * t[3] * t[4] * t[5] - a * t[4] * t[4] - b * t[5] * t[5] - c * t[3] * t[3];
    const angle = Math.acos(Math.max(-1, Math.min((13.5 * determinant) / mises ** 3 || 0, 1))) / 3;
    const most = (2 / 3) * mises * Math.cos(angle);
    const least = (2 / 3) * mises * Math.cos(angle + (2 * Math.PI) / 3);
    if (name === 'tresca') return most - least;
    return mean + (name === 'maxPrincipal' ? most : name === 'minPrincipal' ? least : -most - least);
  };
}

const signedOrMagnitude = (parts: Vector): number => (parts.length > 1 ? norm(parts) : parts[0]);

/** From the parts of a quantity at one place to its value there. */
export const combinerOf = (invariant?: Invariant): ((parts: Vector) => number) =>
  invariant ? invariantIn(invariant) : signedOrMagnitude;

/** Each round of the iteration below gains a factor of eight or more. */
const ROUNDS = 16;

/** cos θ from cos 3θ. A program has no arc cosine, but u = cos θ - 1/2 is the fixed point of u = √((1 + cos 3θ) / (6 + 4u)). */
function describeThirdAngle(cosine: Value): Value {
  let u = asValue(0.25);
  for (let round = 0; round < ROUNDS; round++) u = cosine.plus(1).over(u.times(4).plus(6)).map('sqrt');
  return u.plus(0.5);
}

/** `combinerOf` as a formula. */
export function describeCombined(parts: Value[], invariant?: Invariant): Value {
  if (!invariant) return parts.length > 1 ? hypot(...parts) : parts[0];
  const [xx, yy, zz, xy, yz, xz] = invariant.entries.map((own) =>
    own.length > 0 ? total(own.map((k) => parts[k])).over(own.length) : asValue(0),
  );
  const mean = total([xx, yy, zz]).over(3);
  const [a, b, c] = [xx, yy, zz].map((entry) => entry.minus(mean));
  const squares = (all: Value[]): Value => total(all.map(squared));
  const mises = squares([a, b, c])
    .times(1.5)
    .plus(squares([xy, yz, xz]).times(3))
    .map('sqrt');
  if (invariant.name === 'vonMises') return mises;
  const determinant = a
    .times(b)
    .times(c)
    .plus(xy.times(yz).times(xz).times(2))
    .minus(total([a.times(squared(yz)), b.times(squared(xz)), c.times(squared(xy))]));
  const cube = squared(mises).times(mises);
  const cosine = cube.where(determinant.times(13.5).over(cube), 0).max(-1).min(1);
  const [most, least] = [1, -1].map((sign) =>
    describeThirdAngle(cosine.times(sign)).times(mises.times((2 * sign) / 3)),
  );
  if (invariant.name === 'tresca') return most.minus(least);
  if (invariant.name === 'midPrincipal') return mean.minus(most).minus(least);
  return mean.plus(invariant.name === 'maxPrincipal' ? most : least);
}
