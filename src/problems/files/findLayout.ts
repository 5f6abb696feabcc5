import { formatShape } from '../../config/wording';
import type { Axis } from '../../data/stateLayout';
import type { DataFile, Variable } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import { row, type Matrix } from '../../numerics/matrix';
import { median } from '../../numerics/statistics';
import { minimumBy, product, range, spreadIndices } from '../../numerics/vector';
import { longAxes, shortName, timeVariables } from './findVariables';

/** An outer axis up to this long is taken to count fields. Were it part of the grid, little would be lost. */
const MAX_FIELDS = 8;
/** A flat state may be cut into this many, where their sizes show it. */
const MAX_FLAT_FIELDS = 32;
/** Neighbours whose sizes differ by this factor are in different units. */
const JUMP = 20;
/** A size is taken over this many values, so that a single zero does not look like a jump. */
const NEIGHBOURS = 8;
/** Points within this fraction of a step from an even grid are on it. */
const EVEN = 1e-3;

export interface Arrangement {
  fields: number;
  grid: number[];
  isInterleaved: boolean;
}

/** The largest size of each value in a few snapshots. NaN counts as 0. */
function magnitudesOf(states: Matrix): Float64Array {
  const sizes = new Float64Array(states.columns);
  for (const n of spreadIndices(0, states.rows - 1, 8)) {
    const values = row(states, n);
    for (let j = 0; j < sizes.length; j++) if (Math.abs(values[j]) > sizes[j]) sizes[j] = Math.abs(values[j]);
  }
  return sizes;
}

/** Finds fields of equal length and very different size in flat snapshots. Each needs its own scale. */
function splitFlat(states: Matrix): Arrangement {
  const size = states.columns;
  const magnitudes = magnitudesOf(states);
  const sizeAt = (j: number): number => magnitudes[j];
  const sizeAround = (first: number, count: number): number =>
    median(range(count).map((k) => sizeAt(first + k)));
  // A region that is exactly zero is a mask, not a field.
  const differ = (a: number, b: number): boolean =>
    Math.min(a, b) > 0 && Math.max(a, b) > JUMP * Math.min(a, b);
  const counts = range(MAX_FIELDS + 1).filter(
    (fields) => fields > 1 && size % fields === 0 && size / fields >= 2 * NEIGHBOURS,
  );
  const largest = (first: number, count: number, step: number): number => {
    let most = 0;
    for (let k = 0; k < count; k++) most = Math.max(most, magnitudes[first + k * step]);
    return most;
  };
  const alternating = counts.find((fields) => {
    const sizes = range(fields).map((field) => largest(field, size / fields, fields));
    return differ(Math.min(...sizes), Math.max(...sizes));
  });
  const jumps = (fields: number): number =>
    range(fields - 1).filter((k) => {
      const border = ((k + 1) * size) / fields;
      const nodes = size / fields;
      const near = Math.min(NEIGHBOURS, Math.floor(nodes / 2));
      const [farLeft, left, right, farRight] = [-2, -1, 0, 1].map((block) =>
        sizeAround(border + block * near, near),
      );
      const rise = (a: number, b: number): number => Math.abs(Math.log(a / b));
      const wholesDiffer = (): boolean =>
        differ(largest(border - nodes, nodes, 1), largest(border, nodes, 1));
      // The tail of a pulse falls as steeply, but goes on falling.
      return (
        differ(left, right) &&
        rise(left, right) > 2 * Math.max(rise(farLeft, left), rise(right, farRight)) &&
        wholesDiffer()
      );
    }).length;
  // Many or short fields could be chance, so most of their borders must show.
  const finer = range(MAX_FLAT_FIELDS + 1).filter(
    (fields) =>
      fields > 1 &&
      size % fields === 0 &&
      size / fields >= 4 &&
      !counts.includes(fields) &&
      2 * jumps(fields) >= fields,
  );
  // A few numbers of utterly different sizes are readings of different quantities, unless the least is round-off.
  const sizes =
    size < 2 * NEIGHBOURS
      ? range(size)
          .map(sizeAt)
          .filter((own) => own > 0)
      : [];
  const spread = Math.max(...sizes, 0) / Math.min(...sizes);
  if (finer.length === 0 && spread > JUMP ** 2 && spread < 1e12)
    return { fields: size, grid: [1], isInterleaved: false };
  const fields = alternating ?? minimumBy([1, ...counts, ...finer], (count) => -jumps(count));
  return { fields, grid: [size / fields], isInterleaved: alternating !== undefined };
}

/** How one array's snapshots, each of `shape`, divide into fields on a grid. `given` is the config's grid. */
export function findArrangement(states: Matrix, shape: number[], given?: number[]): Arrangement {
  const axes = longAxes(shape);
  const [first, last] = [axes[0], axes[axes.length - 1]];
  if (given) {
    const fields = states.columns / product(given);
    if (!Number.isInteger(fields))
      throw new FormatError(
        `"problem.shape" is ${formatShape(given)}, but a snapshot has ${states.columns} values, which is no multiple of ${product(given)}.`,
      );
    const isInterleaved =
      axes.length > 1 ? last === fields && first !== fields : splitFlat(states).isInterleaved;
    const grid = longAxes(given);
    return { fields, grid: grid.length > 0 ? grid : [1], isInterleaved: fields > 1 && isInterleaved };
  }
  if (axes.length < 2) return splitFlat(states);
  if (first <= MAX_FIELDS) return { fields: first, grid: axes.slice(1), isInterleaved: false };
  if (last <= MAX_FIELDS) return { fields: last, grid: axes.slice(0, -1), isInterleaved: true };
  return { fields: 1, grid: axes, isInterleaved: false };
}

/** Whether snapshots of `shape` can be fields on the config's grid. A staggered grid of the same size is not that grid. */
export function liesOnGrid(shape: number[], given: number[]): boolean {
  const axes = longAxes(shape);
  if (axes.length < 2) return product(axes) % product(given) === 0;
  const forms = [longAxes(given), [product(given)]].map(String);
  return [axes, axes.slice(1), axes.slice(0, -1)].some((grid) => forms.includes(String(grid)));
}

/** Axes whose points are counted from 0. */
export function countedAxes(grid: number[]): Axis[] {
  return grid.map((count, k) => ({
    name: grid.length > 1 ? `index ${k + 1}` : 'index',
    count,
    first: 0,
    last: count - 1,
  }));
}

/** An axis with these coordinates, unless they do not run one way. */
export function axisAlong(name: string, values: Float64Array): Axis | undefined {
  const [count, first, last] = [values.length, values[0], values[values.length - 1]];
  if (
    !Number.isFinite(last - first) ||
    count < 2 ||
    values.some((value, k) => k > 0 && !((value - values[k - 1]) * (last - first) > 0))
  )
    return undefined;
  const step = (last - first) / (count - 1);
  const isEven = values.every((value, k) => Math.abs(value - first - k * step) <= EVEN * step);
  return { name, count, first, last, ...(!isEven && { coordinates: values }) };
}

/** The grid of snapshots of `shape`, where the file names the variable's axes and has coordinates for them all. */
export function namedAxes(
  file: DataFile,
  { dimensions = [] }: Variable,
  shape: number[],
): Axis[] | undefined {
  const times = timeVariables(file, false);
  const axes = dimensions.flatMap((name) => {
    const own = file.variables.find((variable) => variable.name === name && variable.shape.length === 1);
    return own && !times.includes(own) ? (axisAlong(shortName(own), file.read(name).data) ?? []) : [];
  });
  return axes.length > 0 && String(axes.map(({ count }) => count)) === String(longAxes(shape))
    ? axes
    : undefined;
}

/** Each axis with the coordinates of a vector x, y or z of its length, or else counted from 0. */
export function findAxes(file: DataFile, grid: number[]): Axis[] {
  const vectors = file.variables.filter(
    (variable) => /^[xyz](_?grid)?$/i.test(shortName(variable)) && longAxes(variable.shape).length === 1,
  );
  return countedAxes(grid).map((counted): Axis => {
    const fitting = vectors.filter(({ shape }) => product(shape) === counted.count);
    const lines = fitting.map(({ name }) => file.read(name).data);
    // With two of one length, which is which is unknown, and matters unless they are the same.
    const areSame = lines.every((line) => line.every((value, k) => value === lines[0][k]));
    if (!areSame || fitting.length !== grid.filter((count) => count === counted.count).length) return counted;
    return axisAlong(fitting.length === 1 ? shortName(fitting[0]) : counted.name, lines[0]) ?? counted;
  });
}
