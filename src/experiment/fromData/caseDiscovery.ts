import { extname, join } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { quoteAll } from '../../config/suggestion';
import type { DataFile, Variable } from '../../formats/dataFile';
import type { CaseSettings } from '../../formats/openfoam/foamSettings';
import { DATA_EXTENSIONS } from '../../formats/readers';
import { findScalarLaw } from '../../numerics/exactLaw';
import { product, range } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { isParameterTable, shortName, timeVariables } from '../../problems/files/findVariables';
import { withDataFile } from '../../problems/files/withDataFile';
import { numbersInNames } from './fileNames';
import { filesUnder } from './folderWalk';
import type { ClueCase, Clues } from './newRows';
import { settingsOf } from './solverOutputs';

/** A row for a new table of cases. The file is relative to the folder. */
export interface FoundCase {
  file: string;
  slice?: number;
  variable?: string;
  /** The file with the history of its inputs. */
  inputs?: string;
  point: Point;
}

/** Levels of folders to search: enough for split/case/file, without walking a whole disk. */
const MAX_DEPTH = 3;
/** Names that number files, and are no physical parameter. */
const COUNTER = /^(case|run|sim|simulation|sample|snapshots?|sol|solution|data|file|train|test|out|output)$/i;

export const isTestCase = ({ file, variable = '' }: FoundCase): boolean =>
  /(^|[^a-z])test/i.test(`${file} ${variable}`);

/** The files under a folder that could be data, relative to it. */
export function dataFilesIn(folder: string, depth: number = MAX_DEPTH): string[] {
  return filesUnder(folder, depth).filter((file) => DATA_EXTENSIONS.includes(extname(file).toLowerCase()));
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
function varyingParts(files: string[], points: Point[]): FoundCase[] | undefined {
  const names = Object.keys(points[0]).filter(
    (name) =>
      !COUNTER.test(name) &&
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

/** A value that is set in several places is one parameter, under the first of its names. */
function withoutRepeats(points: Point[]): Point[] {
  const columns = new Map(
    Object.keys(points[0])
      .reverse()
      .map((name) => [String(points.map((point) => point[name])), name]),
  );
  const names = Object.keys(points[0]).filter((name) => [...columns.values()].includes(name));
  return points.map((point) => Object.fromEntries(names.map((name) => [name, point[name]])));
}

/** Cases stacked along the first axis of an array, with their parameters in a table as GPLaSDI saves them, or in a vector each. */
function stackedCases(file: DataFile, path: string, areSteady: boolean): FoundCase[] {
  const times = timeVariables(file, true);
  const stacks = file.variables.filter(
    (variable) =>
      (areSteady ? variable.shape.length >= 2 && !isParameterTable(variable) : variable.shape.length >= 3) &&
      !times.some((time) => product(time.shape) === variable.shape[0]),
  );
  const splitOf = ({ name }: Variable): string => /train|test/i.exec(name)?.[0].toLowerCase() ?? '';
  return [...new Set(stacks.map(splitOf))].flatMap((split) => {
    const own = stacks.filter((stack) => splitOf(stack) === split);
    const count = own[0].shape[0];
    const columns = file.variables.flatMap((variable) => {
      const [name, width] = [
        shortName(variable).replace(/_?(train|test)_?/i, ''),
        product(variable.shape) / count,
      ];
      const isTable = /param|^mus?$/i.test(name) && variable.shape.length <= 2 && variable.shape[0] === count;
      if (splitOf(variable) !== split || !(isTable || (width === 1 && !/^[xyzt](_?grid)?$/i.test(name))))
        return [];
      const { data } = file.read(variable.name);
      return range(width).map((j) => ({
        name: /param/i.test(name) || width > 1 ? `p${j + 1}` : name,
        at: (k: number): number => data[k * width + j],
      }));
    });
    // Among several arrays of one split, the user is asked.
    const variable = split !== '' && own.length === 1 ? own[0].name : undefined;
    return range(columns.length > 0 ? count : 0).map((slice) => ({
      file: path,
      slice,
      variable,
      point: Object.fromEntries(columns.map(({ name, at }) => [name, at(slice)])),
    }));
  });
}

export async function stackedCasesIn(
  folder: string,
  files: string[],
  areSteady: boolean,
): Promise<FoundCase[]> {
  const stacks = files.map((file) =>
    withDataFile(join(folder, file), (open) => stackedCases(open, file, areSteady)),
  );
  return (await Promise.all(stacks)).flat();
}

/** The single numbers in each file, and those in its name. A name may round what the file holds exactly. */
async function numbersOfFiles(
  folder: string,
  files: string[],
): Promise<{ named: Point[]; scalars: Point[] }> {
  const scalars: Point[] = [];
  for (const file of files)
    scalars.push(
      /\.(npz|mat|h5|hdf5?|nc4?)$/i.test(file) ? await withDataFile(join(folder, file), scalarsIn) : {},
    );
  const named = numbersInNames(files).map((point, k) =>
    Object.fromEntries(
      Object.keys(point).map((name) => [
        name,
        Object.hasOwn(scalars[k], name) ? scalars[k][name] : point[name],
      ]),
    ),
  );
  return { named, scalars };
}

function settingsOfFiles(folder: string, files: string[]): CaseSettings[] {
  const paths = files.map((file) => join(folder, file));
  return paths.map((path) => atUserPath(path, () => settingsOf(path, paths)));
}

/** The `points`, with each of the further numbers that varies and does not follow from those before it. */
function withIndependent(points: Point[], further: Point[]): Point[] {
  return Object.keys(further[0]).reduce((known, name) => {
    const values = further.map((point) => Number(point[name]));
    const isFree = values.every(Number.isFinite) && new Set(values).size > 1 && !findScalarLaw(known, values);
    return isFree ? known.map((point, k) => ({ ...point, [name]: values[k] })) : known;
  }, points);
}

/** All the numbers that could be the parameters of each case. */
export async function cluesOf(folder: string, cases: FoundCase[]): Promise<ClueCase[]> {
  const prefixed = (prefix: string, point: Point): Clues =>
    Object.fromEntries(
      Object.entries(point).flatMap(([name, value]) =>
        COUNTER.test(name) ? [] : [[`${prefix}:${name}`, Number(value)]],
      ),
    );
  if (cases[0].slice !== undefined)
    return cases.map(({ file, point }) => ({ file, clues: prefixed('stack', point) }));
  const files = cases.map(({ file }) => file);
  const [{ named, scalars }, settings] = [
    await numbersOfFiles(folder, files),
    settingsOfFiles(folder, files),
  ];
  return files.map((file, k) => ({
    file,
    clues: {
      ...prefixed('name', named[k]),
      ...prefixed('file', scalars[k]),
      ...prefixed('setting', { ...settings[k].single, ...settings[k].listed }),
    },
  }));
}

/** Whole numbers that count up, as those of trial1, trial2 and trial3 do. */
function onlyCounts(values: Point[string][]): boolean {
  const sorted = [...new Set(values.map(Number))].sort((a, b) => a - b);
  return (
    sorted[0] <= 1 && sorted.every((value) => Number.isInteger(value) && value >= 0 && value <= values.length)
  );
}

/** Cases that differ in their histories need no parameters, and may share those that they have. */
export async function discoverDrivenCases(folder: string, files: string[]): ReturnType<typeof discoverCases> {
  const { named, scalars } = await numbersOfFiles(folder, files);
  const sources = {
    "the files' names": named,
    'the single numbers in the files': scalars,
    "the numbers that differ between the cases' settings": withoutRepeats(
      settingsOfFiles(folder, files).map(({ single }) => single),
    ),
  };
  for (const [source, points] of Object.entries(sources)) {
    const names = Object.keys(points[0]).filter((name) => {
      const values = points.map((point) => point[name]);
      const isSpan = /^(end|start|stop)?_?time$|^deltaT$|^write/i.test(name);
      return (
        !COUNTER.test(name) &&
        !isSpan &&
        values.every(Number.isFinite) &&
        new Set(values).size > 1 &&
        !(points === named && onlyCounts(values) && !files[0].includes(`${name}=`))
      );
    });
    const cases = files.map((file, k) => ({
      file,
      point: Object.fromEntries(names.map((name) => [name, points[k][name]])),
    }));
    if (names.length > 0) return { cases, note: `The parameters are ${quoteAll(names)}, from ${source}.` };
  }
  return { cases: files.map((file) => ({ file, point: {} })) };
}

/** Works out the cases and their parameters from the files, and says how. */
export async function discoverCases(
  folder: string,
  files: string[],
  areSolverOutputs: boolean,
  areSteady: boolean,
): Promise<{ cases: FoundCase[]; note?: string; areOnlyNumbered?: boolean }> {
  const from = (cases: FoundCase[], source: string): { cases: FoundCase[]; note: string } => ({
    cases,
    note: `The parameters are ${quoteAll(Object.keys(cases[0].point))}, from ${source}.`,
  });
  const stacked =
    files.length <= 2 && !areSolverOutputs ? await stackedCasesIn(folder, files, areSteady) : [];
  if (stacked.length > 0) return from(stacked, 'the arrays beside the stack of cases');
  if (files.length === 1) return { cases: [{ file: files[0], point: {} }] };

  const { named, scalars } = await numbersOfFiles(folder, files);
  const [inNames, inFiles] = [varyingParts(files, named), varyingParts(files, scalars)];
  const isOnlyNumbered = inNames?.every(({ point }) =>
    Object.entries(point).every(
      ([name, value]) =>
        Number.isInteger(value) && Number(value) <= files.length && !Object.hasOwn(scalars[0], name),
    ),
  );
  const settings = settingsOfFiles(folder, files);
  const [single, listed] = [
    withoutRepeats(settings.map((one) => one.single)),
    settings.map((one) => one.listed),
  ];
  if (inNames && !isOnlyNumbered) {
    const points = inNames.map(({ point }) => point);
    const others = Object.keys(withIndependent(withIndependent(points, single), listed)[0]).filter(
      (name) => !(name in points[0]),
    );
    const source =
      others.length > 0
        ? `. The settings also differ in ${quoteAll(others)}: unless that follows from the parameters, give it a column`
        : '';
    return from(inNames, `the files' names${source}`);
  }
  if (inFiles) return from(inFiles, 'the single numbers in the files');
  const inSettings = varyingParts(files, withIndependent(single, listed));
  if (inSettings) return from(inSettings, "the numbers that differ between the cases' settings");
  if (inNames) return from(inNames, "the files' names");
  return {
    cases: files.map((file, k) => ({ file, point: { number: k + 1 } })),
    areOnlyNumbered: true,
    note: "warning: neither the files nor their names give parameters, so the table only numbers the cases. Replace that column with each case's real values. If they were driven by loads in their own files, delete the table and the config, and name each load with init --input.",
  };
}
