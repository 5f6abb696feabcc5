import { formatNumber } from '../../config/wording';
import { variablePlaces, type StateLayout } from '../../data/stateLayout';
import type { DataFile } from '../../formats/dataFile';
import { BrokenCase } from '../../formats/formatError';
import { product } from '../../numerics/vector';
import { nodesOf } from '../../shapes/transfer';
import { pointOf } from '../../shapes/triples';

export function unravel(flat: number, shape: number[]): number[] {
  return shape.map((length, axis) => Math.floor(flat / product(shape.slice(axis + 1))) % length);
}

export function placeInFile({ isText }: DataFile, name: string, index: number[]): string {
  return isText
    ? `row ${index[0] + 1}, column ${index[1] + 1} of the values`
    : `${name}[${index.join(', ')}]`;
}

/** A case that was carried to the model's mesh has other indices in its own file, so there the place is given by its coordinates. */
export function placeInState(layout: StateLayout, index: number): string {
  const [{ name, shape, start, location }] = variablePlaces(layout)
    .filter((variable) => variable.start <= index)
    .slice(-1);
  const indices = unravel(index - start, shape);
  if (!layout.isMorphed || !layout.mesh || !location) return `${name}[${indices.join(', ')}]`;
  const point = pointOf(nodesOf(layout.mesh, location), indices[0]);
  return `${name} near (${point.map((x) => formatNumber(x)).join(', ')}) on the model's mesh`;
}

/** Infinity and NaN spoil any sum, and four sums at once are the quickest look at every value. */
function hasFiniteSum(values: Float64Array): boolean {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let k = 0;
  for (const end = values.length - 3; k < end; k += 4) {
    a += values[k];
    b += values[k + 1];
    c += values[k + 2];
    d += values[k + 3];
  }
  for (; k < values.length; k++) a += values[k];
  return Number.isFinite(a + b + c + d);
}

/** A loop of its own, which is compiled far better than one that can throw. */
function firstUnsound(data: Float64Array, start: number, columns: number): number {
  let column = 0;
  while (column < columns && (data[start + column] - data[column]) * 0 === 0) column++;
  return column;
}

/** Refuses infinity in snapshots, [times, columns], and NaN unless it fills its column, as a fixed mask does. */
export function checkSnapshots(
  data: Float64Array,
  columns: number,
  placeOf: (row: number, column: number) => string,
): void {
  let isPlain = true;
  for (let start = 0, row = 0; start < data.length; start += columns, row++) {
    if ((isPlain &&= hasFiniteSum(data.subarray(start, start + columns)))) continue;
    for (let column = firstUnsound(data, start, columns); column < columns; column++) {
      const [value, first] = [data[start + column], data[column]];
      if (Number.isFinite(value - first) || (Number.isNaN(value) && Number.isNaN(first))) continue;
      if (Math.abs(value) === Infinity)
        throw new BrokenCase(
          'notFinite',
          `${placeOf(row, column)} is ${value}. Snapshots must be finite numbers.`,
        );
      if (Number.isFinite(value) && Number.isFinite(first)) continue;
      throw new BrokenCase(
        'notFinite',
        `${placeOf(Number.isNaN(value) ? row : 0, column)} is NaN or missing, but is a number at other times. Snapshots must be finite numbers, apart from a mask that is NaN at every time.`,
      );
    }
  }
}

export function checkIsNotAllMask(name: string, firstSnapshot: Float64Array): void {
  if (firstSnapshot.every(Number.isNaN))
    throw new BrokenCase(
      'notFinite',
      `"${name}" is NaN or missing everywhere. Snapshots must be finite numbers.`,
    );
}
