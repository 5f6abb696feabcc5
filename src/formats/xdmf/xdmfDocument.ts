// An XDMF file's elements with their references followed, and the numbers of its <DataItem>s.
import { closeSync, openSync } from 'node:fs';
import { product } from '../../numerics/vector';
import { fileSource } from '../bytes/byteSource';
import { asNumberType } from '../bytes/numberTypes';
import { fillFrom, readNumbers } from '../bytes/storedNumbers';
import { readInto, type StoredVariable } from '../contents';
import { FormatError, inFile, quote } from '../formatError';
import { checkLimit, checkShape, checkValueCount, LIMITS } from '../limits';
import { interleaved } from '../../mesh/mesh';
import { memberSize, readMember, resultPath } from '../series/memberFiles';
import { arrayFor, checkCount } from '../series/series';
import { numbersIn } from '../text/numberScanner';
import { bytesIn, numbersAt, parseXml, type XmlElement } from '../xml/xml';
import { HeavyData } from './heavyData';
import { select } from './xdmfPaths';

/** The value of the first of these attributes that is there, in lower case. Versions 2 and 3 differ in their names. */
export function setting({ attributes }: XmlElement, ...keys: string[]): string | undefined {
  return keys
    .map((key) => attributes[key])
    .find(Boolean)
    ?.trim()
    .toLowerCase();
}

/** The part of a row-major array that begins at `start`, with `count` values `stride` apart along each axis. */
function hyperslab(values: Float64Array, shape: number[], [start, stride, count]: number[][]): Float64Array {
  return new Float64Array(product(count)).map((_, flat) => {
    let index = 0;
    for (let axis = shape.length - 1, size = 1; axis >= 0; size *= shape[axis--]) {
      index += (start[axis] + (flat % count[axis]) * stride[axis]) * size;
      flat = Math.floor(flat / count[axis]);
    }
    return values[index];
  });
}

export class XdmfDocument {
  readonly root: XmlElement;
  private readonly included = new Map<string, XmlElement>();
  private readonly selected = new Map<string, XmlElement[]>();
  private readonly heavy: HeavyData;

  constructor(readonly path: string) {
    this.root = parseXml(readMember(path)).root;
    this.heavy = new HeavyData(path);
  }

  /** Comes before any values are asked for. */
  prepare(): Promise<void> {
    const within = (element: XmlElement): XmlElement[] => [element, ...element.children.flatMap(within)];
    const elements = within(this.root);
    const includesFiles = elements.some(({ name, attributes }) => name === 'include' && attributes.href);
    const items = elements.filter((one) => setting(one, 'Format') === 'hdf' && !one.attributes.Reference);
    return this.heavy.prepare(includesFiles ? undefined : items);
  }

  /** Those of this name, with what is included and what is referred to in their places. */
  children(element: XmlElement, name: string): XmlElement[] {
    return element.children
      .flatMap((child) =>
        child.name === 'include'
          ? this.select(child.attributes.xpointer ?? '/*', child.attributes.href)
          : [child],
      )
      .filter((child) => child.name === name)
      .map((child) => this.referent(child, 0));
  }

  shapeOf(item: XmlElement): number[] {
    const shape =
      numbersAt(item, 'Dimensions') ??
      (setting(item, 'Format') === 'hdf'
        ? this.heavy.dataSet(item).array.shape
        : [numbersIn(bytesIn(item)).length]);
    checkShape(shape);
    return shape;
  }

  values(item: XmlElement, spare?: Float64Array, depth: number = 0): Float64Array {
    checkLimit(depth, 4, 'data items inside one another');
    const kind = setting(item, 'ItemType', 'Type') ?? 'uniform';
    const parts = this.children(item, 'DataItem');
    if (kind === 'hyperslab' && parts.length === 2)
      return this.slab(this.values(parts[0], undefined, depth + 1), parts[1], depth);
    if (kind === 'function' && /^join\(\s*\$\d+(\s*,\s*\$\d+)*\s*\)$/.test(setting(item, 'Function') ?? '')) {
      const columns = (item.attributes.Function?.match(/\d+/g) ?? []).map((k) =>
        parts.at(Number(k)) ? this.values(parts[Number(k)], undefined, depth + 1) : new Float64Array(),
      );
      for (const column of columns) checkCount('a part of a JOIN', column.length, columns[0].length);
      return interleaved(columns);
    }
    if (parts.length > 0)
      throw new FormatError(
        `a data item of the kind ${quote(item.attributes.Function ?? kind)} is not worked out.`,
      );
    const format = setting(item, 'Format') ?? 'xml';
    if (format === 'hdf')
      return this.fromDataSet(item, (array, count) =>
        array.stored ? fillFrom(array.stored, arrayFor(count, spare)) : array.read().data,
      );
    const count = product(this.shapeOf(item));
    if (format === 'xml') return numbersIn(bytesIn(item), count);
    if (format === 'binary') return this.binary(item, count);
    throw new FormatError(`data in the format ${quote(format)} are not read.`);
  }

  wholes(item: XmlElement): Int32Array {
    return setting(item, 'Format') === 'hdf' && item.children.length === 0
      ? this.fromDataSet(item, (array, count) => readInto(array, new Int32Array(count)))
      : new Int32Array(this.values(item));
  }

  close(): void {
    this.heavy.close();
  }

  private select(pointer: string, href?: string): XmlElement[] {
    const key = `${href} ${pointer}`;
    const file = href && resultPath(this.path, href);
    if (file && !this.included.has(file))
      this.included.set(
        file,
        inFile(file, () => parseXml(readMember(file)).root),
      );
    const found = this.selected.get(key) ?? select(this.included.get(file ?? '') ?? this.root, pointer);
    this.selected.set(key, found);
    return found;
  }

  private referent(element: XmlElement, depth: number): XmlElement {
    const { Reference } = element.attributes;
    checkLimit(depth, LIMITS.depth, 'references to references');
    return Reference
      ? this.referent(
          this.select(Reference === 'XML' ? bytesIn(element).toString() : Reference)[0],
          depth + 1,
        )
      : element;
  }

  /** The data set that an item in HDF5 names, put to some use once it is seen to have the item's size. */
  private fromDataSet<T>(item: XmlElement, use: (array: StoredVariable, count: number) => T): T {
    const [count, { file, array }] = [product(this.shapeOf(item)), this.heavy.dataSet(item)];
    return inFile(file, () => {
      checkCount(quote(array.name), product(array.shape), count);
      checkValueCount(array.shape);
      return use(array, count);
    });
  }

  private binary(item: XmlElement, count: number): Float64Array {
    const kind = setting(item, 'NumberType', 'DataType') ?? 'float';
    const width = kind.endsWith('char') ? 1 : (numbersAt(item, 'Precision', 1)?.[0] ?? 4);
    const type = asNumberType(`${kind === 'char' ? 'i' : kind[0]}${width}`);
    if (!type || (setting(item, 'Compression') ?? 'raw') !== 'raw')
      throw new FormatError(`binary data of the type ${quote(kind)}, or compressed ones, are not read.`);
    const file = resultPath(this.path, bytesIn(item).toString());
    const size = memberSize(file);
    const descriptor = openSync(file, 'r');
    try {
      const stored = {
        source: fileSource(descriptor, size),
        start: Math.trunc(numbersAt(item, 'Seek', 1)?.[0] ?? 0),
        type,
        isBigEndian: setting(item, 'Endian') === 'big',
      };
      return inFile(file, () => readNumbers(stored, count)[0]);
    } finally {
      closeSync(descriptor);
    }
  }

  private slab(selection: Float64Array, whole: XmlElement, depth: number): Float64Array {
    const shape = this.shapeOf(whole);
    checkCount('the selection of a hyperslab', selection.length, 3 * shape.length);
    const [start, stride, count] = [0, 1, 2].map((row) =>
      Array.from(selection.subarray(row * shape.length, (row + 1) * shape.length)),
    );
    const fits = shape.every(
      (length, axis) => stride[axis] >= 1 && start[axis] + (count[axis] - 1) * stride[axis] < length,
    );
    if (!fits || !selection.every((index) => Number.isInteger(index) && index >= 0))
      throw new FormatError('a hyperslab lies outside its array.');
    // One time of a long array is read by itself.
    const found =
      setting(whole, 'Format') === 'hdf' && count[0] === 1 ? this.heavy.dataSet(whole) : undefined;
    if (!found || String(found.array.shape) !== String(shape))
      return hyperslab(this.values(whole, undefined, depth + 1), shape, [start, stride, count]);
    const row = inFile(found.file, () => found.array.read(start[0]).data);
    return hyperslab(row, shape.with(0, 1), [start.with(0, 0), stride, count]);
  }
}
