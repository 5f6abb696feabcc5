// Where no parameters are given, the leading modes of the cases' shapes stand in for them.
import { relative, sep } from 'node:path';
import { readCasesTable, userPath } from '../../config/casesTable';
import { atUserPath } from '../../config/inputError';
import type { DataConfig } from '../../config/problemSchema';
import { average, combine, fromRows, rowRange, rowsOf, stack, type Matrix } from '../../numerics/matrix';
import { multiply, rowProducts } from '../../numerics/products';
import { leadingSingularPairs, orthonormaliseRows } from '../../numerics/svd';
import { range, spreadIndices } from '../../numerics/vector';
import { outlineOf } from '../../shapes/outline';
import { pointOf } from '../../shapes/triples';
import { withWholeSeries } from './caseFiles';
import { meshIn } from './meshFile';
import { morphedOnto } from './morphedMesh';
import { surveyCases } from './survey';
import { withDataFile } from './withDataFile';

/** The boundary is compared at so many points. */
const COMPARED_POINTS = 2000;
/** There are at most so many modes, with so many cases for each. One that is under this share of the first is left out. */
const [MOST_MODES, CASES_PER_MODE, WEAKEST] = [8, 4, 0.03];

export const shapeName = (mode: number): string => `shape${mode + 1}`;

export const isShapeName = (name: string): boolean => /^shape\d$/.test(name);

export const caseKey = (folder: string, file: string): string => relative(folder, file).replaceAll(sep, '/');

/**
 * For each case, how far its boundary is moved along each mode, as a root mean square in the mesh's units. The modes are those
 * of the training cases. Nothing if the cases share one shape.
 */
export async function shapeModesOf(
  config: DataConfig,
  folder: string,
): Promise<Record<string, number[]> | undefined> {
  const cases = withWholeSeries(readCasesTable(userPath(folder, config.cases), undefined, {}, true).cases);
  const training = range(cases.length).filter((k) => cases[k].split === 'train');
  const { reference } = await surveyCases([...new Set(training.map((k) => cases[k].file))], config, folder);
  if (reference?.motion !== 'field' || training.length < CASES_PER_MODE) return undefined;
  const boundary = [...new Set(outlineOf(reference.mesh).facets.flatMap(({ points }) => points))];
  const compared = spreadIndices(0, boundary.length - 1, COMPARED_POINTS).map((k) => boundary[k]);
  const shapes: Matrix[] = [];
  for (const { file } of cases) {
    const own = await withDataFile(file, meshIn);
    const { points } = reference.isMorphed
      ? atUserPath(file, () => morphedOnto(reference.mesh, reference.file, own).mesh)
      : own;
    shapes.push(fromRows([compared.flatMap((point) => pointOf(points, point))]));
  }
  const centre = average(training.map((k) => shapes[k]));
  const departures = shapes.map((shape) =>
    combine(
      [1, -1].map((sign) => sign / Math.sqrt(compared.length)),
      [shape, centre],
    ),
  );
  const known = stack(training.map((k) => departures[k]));
  const { vectors, values } = leadingSingularPairs(
    known,
    Math.min(MOST_MODES, Math.floor(training.length / CASES_PER_MODE)),
  );
  const count = values.filter(
    (value) => value > Math.max(WEAKEST * values[0], 1e-4 * outlineOf(reference.mesh).size),
  ).length;
  if (count === 0) return undefined;
  const places = rowsOf(
    rowProducts(stack(departures), orthonormaliseRows(multiply(rowRange(vectors, 0, count), known))),
  );
  return Object.fromEntries(
    cases.map(({ file }, k) => [
      caseKey(folder, file),
      Array.from(places[k], (value) => Number(value.toPrecision(6))),
    ]),
  );
}
