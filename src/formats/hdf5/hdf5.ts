// HDF5 files, and MATLAB v7.3 files, which are HDF5 with the axes reversed and a class on each variable.
import { realpathSync } from 'node:fs';
import { product } from '../../numerics/vector';
import { readBytes, type ByteSource } from '../bytes/byteSource';
import { textOf, type Contents, type Skipped, type StoredVariable } from '../contents';
import { FormatError, quote } from '../formatError';
import {
  describeElement,
  lineReader,
  probeValues,
  readAttributes,
  readHyperslab,
  readTextAttribute,
  type Dataset,
  type Hdf5File,
} from './hdf5Dataset';
import { Hdf5Library, Hdf5Refusal } from './hdf5Library';
import { checkLimit, checkShape, LIMITS } from '../limits';
import { EMPTY_REASON, whyClassIsSkipped } from '../matlab/matClasses';
import { fromColumnMajor, fromParts, type NdArray } from '../ndArray';
import { STILL_WRITING } from '../series/memberFiles';
import { listPlainHdf5 } from './plain/plainFile';

/** Filters up to this number are built in: gzip, shuffle, Fletcher-32, szip, n-bit and scale-offset. */
const LAST_BUILT_IN_FILTER = 6;
const HDF5_MAGIC = '\x89HDF\r\n\x1a\n';
const MATLAB_INTERNALS = ['#refs#', '#subsystem#'];
const [GROUP, DATASET] = [0, 1];
const ELSEWHERE_REASON = 'its values lie in other files, which are not followed. Copy them into this file.';

interface Listing extends Hdf5File {
  fileSize: number;
  isMatlab: boolean;
  hasAttributes: boolean;
}

/** What is listed: MATLAB's variables, data sets with their attributes, or plain data sets, which is quicker. */
type Flavour = 'matlab' | 'described' | 'plain';

type Found = StoredVariable | Omit<Skipped, 'name'> | string;

function datasetVariable(
  name: string,
  dataset: Dataset,
  storedShape: number[],
  isMatlab: boolean,
): StoredVariable {
  const [shape, sliceAxis] = isMatlab ? [storedShape.toReversed(), -1] : [storedShape, 0];
  const assemble = isMatlab ? fromColumnMajor : fromParts;
  const origin = shape.map(() => 0);
  const read = (slice?: number): NdArray =>
    slice === undefined
      ? assemble([...shape], readHyperslab(dataset, [origin, storedShape]))
      : assemble(
          shape.slice(1),
          readHyperslab(dataset, [origin.with(sliceAxis, slice), storedShape.with(sliceAxis, 1)]),
        );
  const readRows = (first: number, count: number): Float64Array =>
    readHyperslab(dataset, [origin.with(0, first), storedShape.with(0, count)])[0];
  const described = { name, shape, isComplex: dataset.picks.length > 1, type: dataset.type };
  return isMatlab
    ? { ...described, isScattered: true, read }
    : { ...described, read, readRows, stored: dataset.stored?.numbers };
}

/** netCDF-4 names an axis by attaching a data set to it, which has that name and may hold its coordinates. */
function withAttributes(file: Listing, path: string, variable: StoredVariable): StoredVariable | string {
  const attributes = readAttributes(file, path);
  if (textOf(attributes, 'NAME').startsWith('This is a netCDF dimension')) return 'it only names an axis.';
  if (textOf(attributes, 'CLASS') === 'DIMENSION_SCALE')
    return { ...variable, attributes, dimensions: [variable.name] };
  const hasScales = file.library
    .call((module) => module.get_attribute_names(file.id, path))
    .includes('DIMENSION_LIST');
  const scaleOf = (axis: number): string =>
    file.library
      .call((module) => module.get_attached_scales(file.id, path, axis))
      .at(0)
      ?.slice(1) ?? '';
  return {
    ...variable,
    attributes,
    ...(hasScales && { dimensions: variable.shape.map((_, axis) => scaleOf(axis)) }),
  };
}

function describeDataset(file: Listing, path: string, name: string): Found {
  const metadata = file.library.call((module) => module.get_dataset_metadata(file.id, path));
  const { shape, chunks, size } = metadata;
  if (metadata.virtual_sources)
    return 'it is a virtual data set, whose sources are not followed. Copy its values into this file.';
  const element = describeElement(metadata);
  if (typeof element === 'string') return { reason: element, lines: lineReader(file, path, metadata) };
  if (!shape) return EMPTY_REASON;
  checkShape(shape);
  const dataset: Dataset = { ...element, file, path, chunks };
  if (chunks) {
    const filters = file.library.call((module) => module.get_dataset_filters(file.id, path));
    const plugIn = filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
    if (plugIn)
      return `it is compressed with the plug-in ${quote(plugIn.name || String(plugIn.id))}. Save it with gzip, or convert it with h5repack -f GZIP=4.`;
  } else if (product(shape) > 0) {
    // External storage shows only in that reading a value makes the library ask for another file.
    const stored = probeValues(dataset, shape, file.fileSize);
    if (metadata.littleEndian) dataset.stored = stored;
    if (product(shape) * size > file.fileSize)
      return 'its values were never written, or the file is cut short.';
  }
  const variable = datasetVariable(name, dataset, shape, file.isMatlab);
  return file.hasAttributes ? withAttributes(file, path, variable) : variable;
}

function whyMatlabSkips(file: Listing, path: string): string | undefined {
  const attributes = file.library.call((module) => module.get_attribute_names(file.id, path));
  if (attributes.includes('MATLAB_sparse')) return whyClassIsSkipped('sparse');
  const reason = attributes.includes('MATLAB_class')
    ? whyClassIsSkipped(readTextAttribute(file, path, 'MATLAB_class'))
    : undefined;
  // An empty array is stored as its shape.
  return reason ?? (attributes.includes('MATLAB_empty') ? EMPTY_REASON : undefined);
}

/** A variable, the reason why there is none, or undefined for a group to look into. */
function describe(file: Listing, path: string, name: string): Found | undefined {
  const { library, id } = file;
  try {
    if (library.call((module) => module.get_external_link(id, path)).filename !== undefined)
      return ELSEWHERE_REASON;
    const kind = library.call((module) => module.get_type(id, path));
    if (kind !== GROUP && kind !== DATASET)
      return 'it is a named type, or a link to nothing or to another file.';
    const reason = file.isMatlab ? whyMatlabSkips(file, path) : undefined;
    if (reason) return reason;
    if (kind === DATASET) return describeDataset(file, path, name);
    const target = library.call((module) => module.get_symbolic_link(id, path));
    return target ? `it is a link to the group ${quote(target)}.` : undefined;
  } catch (error) {
    if (!(error instanceof Hdf5Refusal)) throw error;
    return error.wantedOtherFile ? ELSEWHERE_REASON : 'it is damaged, or of a kind that cannot be read.';
  }
}

function list(file: Listing): Pick<Contents, 'variables' | 'skipped'> {
  const contents: Pick<Contents, 'variables' | 'skipped'> = { variables: [], skipped: [] };
  const namesIn = (group: string, isRecursive: boolean): string[] =>
    file.library.call((module) => module.get_names(file.id, `/${group}`, isRecursive));
  const groups = new Set<string>();
  const add = (path: string): void => {
    checkLimit(path.split('/').length, LIMITS.depth, 'groups inside one another');
    checkLimit(
      groups.size + contents.variables.length + contents.skipped.length + 1,
      LIMITS.variables,
      'variables',
    );
    const name = file.isMatlab ? path.replaceAll('/', '.') : path;
    const found = describe(file, `/${path}`, name);
    if (found === undefined) groups.add(path);
    else if (typeof found === 'string') contents.skipped.push({ name, reason: found });
    else if ('reason' in found) contents.skipped.push({ name, ...found });
    else contents.variables.push(found);
  };
  for (const top of namesIn('', false)) {
    if (file.isMatlab && MATLAB_INTERNALS.includes(top)) continue;
    add(top);
    if (!groups.has(top)) continue;
    // The library's own walk names a group before its members, and is safe from groups that contain themselves.
    for (const path of namesIn(top, true).map((inner) => `${top}/${inner}`))
      if (groups.has(path.slice(0, path.lastIndexOf('/')))) add(path);
  }
  return contents;
}

/** The signature is at the start, or after a block of the user's of 512, 1024, 2048… bytes. */
export function isHdf5(source: ByteSource): boolean {
  for (let at = 0; at + HDF5_MAGIC.length <= source.size; at = Math.max(512, 2 * at))
    if (readBytes(source, at, HDF5_MAGIC.length).toString('latin1') === HDF5_MAGIC) return true;
  return false;
}

export function listWithLibrary(
  library: Hdf5Library,
  path: string,
  fileSize: number,
  flavour: Flavour,
): Contents {
  const id = library.openFile(realpathSync(path));
  const close = (): void => library.closeFile(id);
  const file = {
    library,
    id,
    fileSize,
    isMatlab: flavour === 'matlab',
    hasAttributes: flavour === 'described',
  };
  try {
    const listed = library.timed(() => list(file));
    const format = file.isMatlab
      ? 'MATLAB v7.3'
      : listed.variables.some(({ dimensions }) => dimensions)
        ? 'netCDF-4'
        : 'HDF5';
    return {
      format,
      ...listed,
      attributesOf: (group) => library.timed(() => readAttributes(file, `/${group}`)),
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

/** For a file that another names. Whoever found that it would need no `library` gives none. */
export function listHdf5(library: Hdf5Library | undefined, path: string, fileSize: number): Contents {
  const contents =
    listPlainHdf5(path, fileSize) ?? (library && listWithLibrary(library, path, fileSize, 'plain'));
  if (!contents) throw new FormatError(`it changed while it was read. ${STILL_WRITING}`);
  return contents;
}

export async function openHdf5(path: string, fileSize: number, flavour: Flavour): Promise<Contents> {
  const plain = flavour === 'matlab' ? undefined : listPlainHdf5(path, fileSize);
  return plain ?? listWithLibrary(await Hdf5Library.load(), path, fileSize, flavour);
}
