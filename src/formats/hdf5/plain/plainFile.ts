// Starting the HDF5 library takes as long as reading 500 MB. So a file of nothing but groups and uncompressed arrays of
// real numbers, which is what most solvers write, is listed without it. The least doubt leaves the whole file to the library.
import { closeSync, openSync } from 'node:fs';
import { product } from '../../../numerics/vector';
import { fileSource } from '../../bytes/byteSource';
import { widthOf } from '../../bytes/numberTypes';
import { readNumbers } from '../../bytes/storedNumbers';
import { rowReaders, type Attribute, type Contents, type StoredVariable } from '../../contents';
import { FormatError } from '../../formatError';
import { LIMITS } from '../../limits';
import { linksOf } from './groups';
import { demand, NotPlain, Structures } from './structures';
import { attributesIn, dataSetIn } from './values';

/** netCDF-4 names its axes with these. */
const SCALE_ATTRIBUTES = ['CLASS', 'NAME', 'DIMENSION_LIST'];

/** In the library's order, which is that of creation only at the top. */
function list(file: Structures): Pick<Contents, 'variables' | 'attributesOf'> {
  const [variables, attributesByPath] = [Array<StoredVariable>(), new Map<string, Attribute[]>()];
  const visit = (path: string, address: number, depth: number): void => {
    demand(depth <= LIMITS.depth && attributesByPath.size < LIMITS.variables && !attributesByPath.has(path));
    const messages = file.messagesAt(address);
    const [attributes, links] = [attributesIn(file, messages), linksOf(file, messages, depth === 0)];
    attributesByPath.set(path, attributes);
    for (const link of links ?? []) {
      const name = link.name.toString();
      demand(/^(?!\.$)[^/\0\ufffd]+$/.test(name));
      visit(depth > 0 ? `${path}/${name}` : name, link.address, depth + 1);
    }
    if (links) return;
    demand(depth > 0 && !attributes.some(({ name }) => SCALE_ATTRIBUTES.includes(name)));
    const { shape, stored } = dataSetIn(file, messages);
    const [{ type, start }, rowSize] = [stored, product(shape.slice(1))];
    const readers = rowReaders(
      shape,
      (first, count) =>
        readNumbers({ ...stored, start: start + first * rowSize * widthOf(type) }, count * rowSize)[0],
    );
    variables.push({ name: path, shape, isComplex: false, type, attributes, stored, ...readers });
  };
  visit('', file.root, 0);
  return { variables, attributesOf: (group) => attributesByPath.get(group) ?? [] };
}

export function listPlainHdf5(path: string, fileSize: number): Contents | undefined {
  const descriptor = openSync(path, 'r');
  const close = (): void => closeSync(descriptor);
  try {
    return { format: 'HDF5', skipped: [], ...list(new Structures(fileSource(descriptor, fileSize))), close };
  } catch (error) {
    close();
    if (error instanceof NotPlain || error instanceof FormatError) return undefined;
    throw error;
  }
}
