// VTK's files as a series: a .pvd, a .series, numbered files, or one file, which may be parallel or have blocks.
import { parse as parseJsonWithComments, type ParseError } from 'jsonc-parser';
import type { Contents } from '../contents';
import { FormatError, inFile, quote } from '../formatError';
import { DataSetJoiner, ownMeshNotes } from '../series/dataSets';
import { memberSize, numberedFiles, readMember, resultPath } from '../series/memberFiles';
import { snapshotOf, type Piece } from '../series/pieces';
import type { Snapshot } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import { asUtf8, decodeText } from '../text/text';
import { childNamed, childrenNamed, numbersAt, parseXml, type XmlElement } from '../xml/xml';
import { blocksIn, inBlocks, withSurfaces, withSurfaceValues, type Surface } from './blockParts';
import { fieldsAsSteps, numberedFieldNotes } from './fieldSteps';
import { LEGACY_SIGNATURE, legacyPiece } from './legacyReader';
import { XmlArrays } from './xmlArrays';
import { DATA_SET_TYPES, statedTime, xmlPieces } from './xmlDataSet';
import { atStep } from './xmlSteps';

/** Blocks may name parallel files, which name pieces. Any deeper, and a file names itself. */
const MAX_NESTING = 4;

interface DataSet {
  pieces: Piece[];
  areBlocks?: boolean;
  surfaces?: Surface[];
  time?: number;
  /** Of a file that holds several times: the pieces at each. */
  steps?: { times: number[]; piecesAt(step: number): Piece[] };
}

function readDataSet(file: string, nesting: number = 0): DataSet {
  return inFile(file, () => {
    if (nesting > MAX_NESTING) throw new FormatError('the files name one another in a circle.');
    const bytes = asUtf8(readMember(file));
    if (LEGACY_SIGNATURE.test(bytes.toString('latin1', 0, 64))) return { pieces: [legacyPiece(file, bytes)] };
    const { root, rest } = parseXml(bytes, 'AppendedData');
    const { type = '' } = root.attributes;
    const [body, arrays] = [childNamed(root, type), new XmlArrays(root, rest)];
    if (!body) throw new FormatError(`it has no element for its type, ${quote(type)}.`);
    if (DATA_SET_TYPES.includes(type)) {
      const times = numbersAt(body, 'TimeValues') ?? [];
      const piecesAt = (step: number): Piece[] => xmlPieces(file, atStep(body, step, times.length), arrays);
      return times.length > 1
        ? { pieces: piecesAt(0), steps: { times, piecesAt } }
        : { pieces: xmlPieces(file, body, arrays) };
    }
    const piecesIn = (names: string[]): Piece[] =>
      [...new Set(names)].flatMap((name) => readOneTime(resultPath(file, name), nesting + 1).pieces);
    const time = statedTime(root, arrays) ?? statedTime(body, arrays);
    if (DATA_SET_TYPES.includes(type.replace(/^P/, '')))
      return {
        time,
        pieces: piecesIn(childrenNamed(body, 'Piece').flatMap(({ attributes }) => attributes.Source ?? [])),
      };
    if (!/^vtk(MultiBlock|Partitioned)DataSet/.test(type))
      throw new FormatError(`the kind of data set ${quote(type)} is not read.`);
    // Surfaces beside a volume are its boundary.
    const all = [...new Map(blocksIn(body).map((block) => [block.file, block])).values()];
    const volumes = all.filter((block) => !/\.p?vtp$/i.test(block.file));
    const bodies = volumes.length > 0 ? volumes : all;
    return {
      time,
      pieces: bodies.flatMap((block) => piecesIn([block.file]).map((piece) => inBlocks(piece, block.names))),
      surfaces: all
        .filter((block) => !bodies.includes(block) && block.names.length > 0)
        .map((block) => ({ name: block.names[0], read: () => piecesIn([block.file]) })),
      areBlocks: type !== 'vtkPartitionedDataSet',
    };
  });
}

function readOneTime(file: string, nesting?: number): DataSet {
  const dataSet = readDataSet(file, nesting);
  if (dataSet.steps)
    throw new FormatError(
      'this file holds several times, so it cannot be part of another. Name it alone.',
      undefined,
      file,
    );
  return dataSet;
}

/** Several files are the parts of one time. */
function readSnapshot(files: string[], parts: DataSet[] = files.map((file) => readOneTime(file))): Snapshot {
  const snapshot = snapshotOf(
    files[0],
    parts.flatMap(({ pieces }) => pieces),
    parts.some(({ areBlocks }) => areBlocks),
  );
  return withSurfaces(
    { ...snapshot, time: parts[0].time ?? snapshot.time },
    parts.flatMap(({ surfaces = [] }) => surfaces),
  );
}

interface Entry {
  time: number;
  part: string;
  file: string;
}

function collectionEntries(path: string, root: XmlElement): Entry[] {
  return childrenNamed(childNamed(root, 'Collection'), 'DataSet').map((entry) => ({
    time: numbersAt(entry, 'timestep', 1)?.[0] ?? 0,
    part: `${entry.attributes.group ?? ''} ${entry.attributes.part ?? ''}`,
    file: resultPath(path, entry.attributes.file ?? ''),
  }));
}

function seriesEntries(path: string, text: string): Entry[] {
  const errors: ParseError[] = [];
  const { files } = (parseJsonWithComments(text, errors, { allowTrailingComma: true }) ?? {}) as {
    files?: unknown;
  };
  if (errors.length > 0 || !Array.isArray(files))
    throw new FormatError('this is not JSON with a list of "files", so it is damaged or cut short.');
  return (files as ({ name?: unknown; time?: unknown } | null)[]).map((entry, k) => ({
    time: Number(entry?.time ?? k),
    part: '',
    file: resultPath(path, typeof entry?.name === 'string' ? entry.name : ''),
  }));
}

/** What a .pvd or a .series lists. */
export function indexEntries(path: string): Entry[] {
  const bytes = readMember(path);
  const text = decodeText(bytes);
  return /^\s*\{/.test(text) ? seriesEntries(path, text) : collectionEntries(path, parseXml(bytes).root);
}

/** For each time, the sets of files that were written for it: a set has each part once. */
function stepsOf(entries: Entry[]): { time: number; sets: Entry[][] }[] {
  const steps: ReturnType<typeof stepsOf> = [];
  const latest = new Map<number, Entry[][]>();
  entries.forEach((entry, k) => {
    const sets = latest.get(entry.time);
    const set = sets?.at(-1);
    if (set && !set.some(({ part }) => part === entry.part)) set.push(entry);
    // FEniCSx lists each field of one time as a file of its own.
    else if (sets && entries[k - 1].time === entry.time) sets.push([entry]);
    else latest.set(entry.time, steps[steps.push({ time: entry.time, sets: [[entry]] }) - 1].sets);
  });
  return steps;
}

export function openVtkIndex(path: string): Contents {
  const entries = indexEntries(path);
  for (const { file } of entries) memberSize(file);
  const steps = stepsOf(entries);
  const joiner = new DataSetJoiner(steps.map(({ sets }) => sets.length));
  const contents = seriesContents('VTK series', {
    times: steps.map(({ time }) => time),
    timesFrom: 'the index of the series',
    snapshot: (step) => joiner.join(steps[step].sets.map((set) => readSnapshot(set.map(({ file }) => file)))),
  });
  return { ...withSurfaceValues(contents), notes: ownMeshNotes(contents) };
}

export function openVtkFile(path: string): Contents {
  const dataSet = readDataSet(path);
  const { steps } = dataSet;
  if (steps)
    return seriesContents('VTK', {
      times: steps.times,
      timesFrom: 'the file',
      snapshot: (step) =>
        snapshotOf(
          path,
          inFile(path, () => steps.piecesAt(step)),
        ),
    });
  const snapshot = readSnapshot([path], [dataSet]);
  const series = fieldsAsSteps(snapshot);
  if (series) return seriesContents('VTK', series);
  const single = { times: [snapshot.time ?? 0], timesFrom: 'the file', snapshot: (): Snapshot => snapshot };
  return { ...withSurfaceValues(seriesContents('VTK', single)), notes: numberedFieldNotes(snapshot) };
}

/** `pattern` has a * in place of the files' numbers. Those are the times, unless the files state theirs. */
export function openNumberedVtk(pattern: string): Contents {
  const files = numberedFiles(pattern);
  if (files.length === 0) throw new FormatError('no file has a number in place of the *.');
  const snapshot = (step: number): Snapshot => readSnapshot([files[step].file]);
  const stated = snapshot(0).time === undefined ? [] : files.map((_, step) => snapshot(step).time ?? NaN);
  const areStated =
    stated.length > 0 && stated.every(Number.isFinite) && new Set(stated).size >= Math.min(2, files.length);
  return withSurfaceValues(
    seriesContents('numbered VTK files', {
      times: areStated ? stated : files.map(({ number }) => number),
      timesFrom: areStated ? 'the files' : "the numbers in the files' names",
      snapshot,
    }),
  );
}
