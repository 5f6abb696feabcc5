// What categories mean for the samples that a fold may leave out.
import { column, selectColumns, type Matrix } from '../numerics/matrix';
import type { Design } from '../parameters/ranges';

const columnsWhere = ({ ranges }: Design, isCategory: boolean): number[] =>
  Object.values(ranges).flatMap(({ values }, j) => (!!values === isCategory ? j : []));

/** [samples, numeric parameters]. Categories have no inner values and no ends. */
export function numericSamples(design: Design): Matrix {
  return selectColumns(design.samples, columnsWhere(design, false));
}

/** The groups to leave out, less the samples without which a category would have none. */
export function keepingCategories(design: Design, groups: number[][]): number[][] {
  const categories = columnsWhere(design, true).map((j) => column(design.samples, j));
  const trimmed = groups.map((group) => {
    const out: number[] = [];
    const isSpare = (i: number, units: Float64Array): boolean =>
      units.some((unit, k) => k !== i && !out.includes(k) && unit === units[i]);
    for (const i of group) if (categories.every((units) => isSpare(i, units))) out.push(i);
    return out;
  });
  return trimmed.filter(({ length }) => length > 0);
}
