import { dirname } from 'node:path';
import { isCasesTable, readCasesTable } from '../config/casesTable';
import type { ReadingConfig } from '../config/problemSchema';
import { formatNumber, formatPercent, formatPoint, formatShape, plural } from '../config/wording';
import { screenFiles } from '../experiment/fromData/studyScreening';
import type { DataFile } from '../formats/dataFile';
import { FormatError } from '../formats/formatError';
import { stringifyJson } from '../formats/json';
import { wholeSeries } from '../formats/series/sources';
import type { Part } from '../mesh/mesh';
import { sizeOfPart } from '../mesh/parts';
import { maximum, mean, product, rootMeanSquare } from '../numerics/vector';
import { withWholeSeries } from '../problems/files/caseFiles';
import { OpenQuestion } from '../problems/files/findVariables';
import { trajectoryIn, type SnapshotPlace } from '../problems/files/readTrajectory';
import { givenMesh } from '../problems/files/survey';
import { withDataFile } from '../problems/files/withDataFile';
import { whiteNoiseOf } from '../validate/measuredError';
import { readingFrom, wholeNumber, type ReadingOptions } from './readingOptions';
import { formatTable, printable } from './textTable';

/** Larger arrays are listed without being read. */
const MAX_SUMMARISED_VALUES = 5_000_000;

interface Inspection {
  format: string;
  variables: {
    name: string;
    shape: number[];
    isComplex: boolean;
    /** Of a field on a mesh: point or cell. */
    location?: string;
    units?: string;
    min?: number;
    max?: number;
    mean?: number;
  }[];
  /** The named pieces of its mesh, with the number of points, cells or faces in each. */
  parts?: (Pick<Part, 'name' | 'kind' | 'of'> & { count: number })[];
  skipped: DataFile['skipped'];
  /** How the snapshots would be read, and their estimated noise as a fraction of their RMS. */
  reading?: string;
  noise?: number;
  /** What the config must say first, and why the file could not be used anyway. */
  questions: string[];
  refusal?: string;
}

function tryReading(
  file: DataFile,
  place: SnapshotPlace,
  settings: ReadingConfig,
): Pick<Inspection, 'reading' | 'noise' | 'questions' | 'refusal'> {
  try {
    const trajectory = trajectoryIn(file, place, settings);
    const noise = Math.sqrt(mean(whiteNoiseOf(trajectory) ?? [0])) / (rootMeanSquare(trajectory.data) || 1);
    return { reading: trajectory.origin?.reading, noise, questions: [] };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    if (!(error instanceof OpenQuestion)) return { questions: [], refusal: error.message };
    // The rest does not depend on the span of time.
    const rest =
      error.options.length === 0
        ? tryReading(file, place, { ...settings, time: { start: 0, end: 1 } })
        : { questions: [] };
    return { ...rest, questions: [error.message, ...rest.questions] };
  }
}

function inspect(file: DataFile, place: SnapshotPlace, settings: ReadingConfig): Inspection {
  const variables = file.variables.map(({ name, shape, isComplex, location, units }) => {
    const values =
      product(shape) > 0 && product(shape) <= MAX_SUMMARISED_VALUES
        ? file.read(name).data.filter((value) => !Number.isNaN(value))
        : [];
    return {
      name,
      shape,
      isComplex,
      location,
      units,
      ...(values.length > 0 && {
        min: -maximum(values.map((value) => -value)),
        max: maximum(values),
        mean: mean(values),
      }),
    };
  });
  const parts = (file.series?.snapshot(0).mesh() ?? place.mesh?.mesh)?.parts?.map((part) => {
    const { name, kind, of } = part;
    return { name, kind, of, count: sizeOfPart(part) };
  });
  return {
    format: file.format,
    variables,
    parts,
    skipped: file.skipped,
    ...tryReading(file, place, settings),
  };
}

function describe(
  path: string,
  { format, variables, parts = [], skipped, reading, noise, questions, refusal }: Inspection,
): string {
  const rows = variables.map(({ name, shape, isComplex, location, units, ...figures }) => [
    units ? `${name} [${units}]` : name,
    formatShape(shape) + (isComplex ? ', complex' : '') + (location ? `, on ${location}s` : ''),
    ...[figures.min, figures.max, figures.mean].map((value) =>
      value === undefined ? '' : formatNumber(value, 6),
    ),
  ]);
  const partRows = parts.map(({ name, kind, of, count }) => [name, kind, plural(count, of.slice(0, -1))]);
  return [
    `${path}: ${format}`,
    formatTable([['variable', 'shape', 'min', 'max', 'mean'], ...rows], '  '),
    ...(parts.length > 0 ? ['', formatTable([['part', 'kind', 'size'], ...partRows], '  ')] : []),
    ...skipped.map(({ name, reason }) => `Skipped "${name}": ${reason}`),
    ...questions.map((question) => `The config must settle this: ${question}`),
    ...(reading ? [`It would be read as ${reading}.`] : []),
    ...(noise ? [`Estimated noise: ${formatPercent(noise)} of the RMS.`] : []),
    ...(refusal ? [`It cannot be used as snapshots: ${refusal}`] : []),
  ].join('\n');
}

async function inspectTable(path: string, settings: ReadingConfig, json: boolean): Promise<void> {
  const table = readCasesTable(path);
  const findings = await screenFiles(dirname(path), withWholeSeries(table.cases), settings);
  for (const { message } of json ? [] : findings) console.error(`warning: ${printable(message)}`);
  const rows = table.cases.map(({ file, slice, point, split }) => [
    slice === undefined ? file : `${file}[${slice}]`,
    formatPoint(point),
    split,
  ]);
  console.log(
    json
      ? stringifyJson({ ...table, findings }, 2)
      : `${path}: a table of ${plural(rows.length, 'case')}\n${formatTable(rows, '  ')}`,
  );
}

export async function inspectCommand(
  path: string,
  { json = false, slice, ...options }: ReadingOptions & { json?: boolean; slice?: string },
): Promise<void> {
  const settings = readingFrom(options);
  if (isCasesTable(path)) return inspectTable(path, settings, json);
  const place = {
    file: wholeSeries(path),
    mesh: await givenMesh(settings, '.'),
    slice: slice === undefined ? undefined : wholeNumber('--slice', slice, 0),
  };
  const inspection = await withDataFile(place.file, (file) => inspect(file, place, settings));
  console.log(json ? stringifyJson(inspection, 2) : describe(path, inspection));
}
