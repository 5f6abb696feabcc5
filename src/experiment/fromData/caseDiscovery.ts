import { readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Point } from '../../config/schema';
import { DATA_EXTENSIONS, type DataFile } from '../../formats/dataFile';
import { product, range } from '../../numerics/vector';
import { shortName } from '../../problems/files/findVariables';
import { withDataFile } from '../../problems/files/readTrajectory';

/** A row for a new table of cases. The file is relative to the folder. */
export interface FoundCase {
  file: string;
  slice?: number;
  variable?: string;
  point: Point;
}

const MAX_DEPTH = 3;
const SKIPPED_FOLDERS = /^\.|\.runs$|^(node_modules|wglasdi-solves|__pycache__)$/;
const SKIPPED_FILES = /^\.|^(readme|licen[cs]e|requirements|notes?)\b/i;
/** Names that number files, and are no physical parameter. */
const COUNTER = /^(case|run|sim|simulation|sample|snapshots?|sol|solution|data|file|train|test|out|output)$/i;
/** A name, and a number after it: a=0.7, a_0.7, a0p7, nu1e-3, a=-2. */
const NAMED_NUMBER = /(\p{L}+\d*(?=[=_]-?\d)|\p{L}+)(?:[=_](-?)|-)?(\d+(?:[.p]\d+)?(?:e[+-]?\d+)?)/giu;

export const isTestCase = ({ file, variable = '' }: FoundCase): boolean =>
  /(^|[^a-z])test/i.test(`${file} ${variable}`);

/** The files under a folder that could be data, relative to it. */
export function dataFilesIn(folder: string, depth: number = MAX_DEPTH): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .flatMap(({ name }, k, entries) => {
      if (!entries[k].isDirectory())
        return DATA_EXTENSIONS.includes(extname(name).toLowerCase()) && !SKIPPED_FILES.test(name)
          ? [name]
          : [];
      return depth > 1 && !SKIPPED_FOLDERS.test(name)
        ? dataFilesIn(join(folder, name), depth - 1).map((inner) => `${name}/${inner}`)
        : [];
    });
}

function numbersInName(file: string): Point {
  const matches = [...file.slice(0, -extname(file).length).matchAll(NAMED_NUMBER)];
  return Object.fromEntries(
    matches.map(([, name, sign = '', digits]) => [name, Number(sign + digits.replace(/p/i, '.'))]),
  );
}

function scalarsIn(file: DataFile): Point {
  const scalars = file.variables.filter(
    (variable) =>
      product(variable.shape) === 1 && !variable.isComplex && !/^(dt|nt|seed)$/i.test(shortName(variable)),
  );
  return Object.fromEntries(
    scalars.map((variable) => [shortName(variable), file.read(variable.name).data[0]]),
  );
}

/** The points with only the names that all have and that vary, if those tell the cases apart. */
function varyingParts(files: string[], points: Point[], allowCounters: boolean): FoundCase[] | undefined {
  const names = Object.keys(points[0]).filter(
    (name) =>
      (allowCounters || !COUNTER.test(name)) &&
      points.every((point) => Number.isFinite(point[name])) &&
      points.some((point) => point[name] !== points[0][name]),
  );
  const cases = files.map((file, k) => ({
    file,
    point: Object.fromEntries(names.map((name) => [name, points[k][name]])),
  }));
  return new Set(cases.map((one) => JSON.stringify([one.point, isTestCase(one)]))).size === files.length
    ? cases
    : undefined;
}

/** Cases stacked along the first axis of an array, with their parameters in another, as GPLaSDI saves them. */
function stackedCases(file: DataFile, path: string): FoundCase[] {
  const tables = file.variables.filter(
    (variable) => /param|^(.*_)?mus?$/i.test(shortName(variable)) && [1, 2].includes(variable.shape.length),
  );
  return tables.flatMap(({ name, shape: [count, width = 1] }) => {
    const stacks = file.variables.filter(({ shape }) => shape.length >= 3 && shape[0] === count);
    const prefix = /^(train|test)/i.exec(name)?.[0] ?? '';
    const stack = stacks.find((variable) => variable.name.startsWith(prefix));
    const { data } = file.read(name);
    const pointAt = (k: number): Point =>
      Object.fromEntries(range(width).map((j) => [`p${j + 1}`, data[k * width + j]]));
    return stack
      ? range(count).map((slice) => ({ file: path, slice, variable: stack.name, point: pointAt(slice) }))
      : [];
  });
}

/** Works out the cases and their parameters from the files, and says how. */
export async function discoverCases(
  folder: string,
  files: string[],
): Promise<{ cases: FoundCase[]; note?: string }> {
  const stacked =
    files.length <= 2
      ? await Promise.all(
          files.map((file) => withDataFile(join(folder, file), (open) => stackedCases(open, file))),
        )
      : [];
  if (stacked.flat().length > 0)
    return {
      cases: stacked.flat(),
      note: 'The parameters are named p1, p2 and so on. Rename their columns if you like.',
    };
  if (files.length === 1) return { cases: [{ file: files[0], point: {} }] };

  const scalars: Point[] = [];
  for (const file of files)
    scalars.push(
      /\.(npz|mat|h5|hdf5?)$/i.test(file) ? await withDataFile(join(folder, file), scalarsIn) : {},
    );
  const inFiles = varyingParts(files, scalars, false);
  if (inFiles)
    return {
      cases: inFiles,
      note: 'The parameters are the single numbers in the files that differ between them.',
    };
  const inNames = varyingParts(files, files.map(numbersInName), false);
  if (inNames) return { cases: inNames, note: 'The parameters are the numbers in the names of the files.' };
  return {
    cases:
      varyingParts(files, files.map(numbersInName), true) ??
      files.map((file, k) => ({ file, point: { number: k + 1 } })),
    note: "warning: neither the files nor their names give parameters, so the table only numbers the cases. Replace that column with each case's real values.",
  };
}
