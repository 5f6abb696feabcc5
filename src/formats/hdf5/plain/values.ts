// What the messages of a data set or an attribute say of its values. See section IV.A.2 of HDF5's specification.
import { isUtf8 } from 'node:buffer';
import { product, range } from '../../../numerics/vector';
import { memorySource } from '../../bytes/byteSource';
import { asNumberType, widthOf } from '../../bytes/numberTypes';
import { readNumbers, type StoredNumbers } from '../../bytes/storedNumbers';
import type { Attribute } from '../../contents';
import { checkShape } from '../../limits';
import { CLASS, MAX_ATTRIBUTE_VALUES, MAX_TEXT_BYTES } from '../hdf5Dataset';
import {
  bodiesOf,
  demand,
  MESSAGE,
  numberAt,
  partAt,
  wordAt,
  type Message,
  type Structures,
} from './structures';

const [COMPACT, CONTIGUOUS] = [0, 1];
/** By their size: where IEEE's numbers have their bits, their exponent and their fraction, and the exponent's bias. */
const FLOATS: Partial<Record<number, string>> = {
  4: '00002000170800177f000000',
  8: '00004000340b0034ff030000',
};

const padded = (length: number): number => 8 * Math.ceil(length / 8);

function shapeIn(dataspace: Buffer): number[] {
  const [version, rank, flags, kind] = partAt(dataspace, 0, 4);
  demand(version === 1 || (version === 2 && kind === Math.min(rank, 1)));
  const lengthAt = (k: number): number => wordAt(dataspace, (version === 1 ? 8 : 4) + 8 * k);
  const shape = range(rank).map(lengthAt);
  checkShape(shape);
  // The greatest lengths may follow.
  demand(flags === 0 || (flags === 1 && shape.every((length, k) => length <= lengthAt(rank + k))));
  return shape;
}

function encodingIn(datatype: Buffer): Pick<StoredNumbers, 'type' | 'isBigEndian'> {
  const [kind, bits, size] = [datatype[0] & 15, datatype[1], numberAt(datatype, 4, 4)];
  const isFloat =
    kind === CLASS.float &&
    bits >> 1 === 16 &&
    datatype[2] === 8 * size - 1 &&
    datatype.toString('hex', 8, 20) === FLOATS[size];
  const isWhole =
    kind === CLASS.integer && numberAt(datatype, 8, 2) === 0 && numberAt(datatype, 10, 2) === 8 * size;
  const type = asNumberType(`${isFloat ? 'f' : bits & 8 ? 'i' : 'u'}${size}`);
  demand(type && (isFloat || isWhole) && datatype[0] >> 4 >= 1 && datatype[0] >> 4 <= 3);
  return { type, isBigEndian: (bits & 1) > 0 };
}

export function dataSetIn(file: Structures, messages: Message[]): { shape: number[]; stored: StoredNumbers } {
  const [dataspace, datatype, layout] = [MESSAGE.dataspace, MESSAGE.datatype, MESSAGE.layout].map((type) => {
    const bodies = bodiesOf(messages, type);
    demand(bodies.length === 1);
    return bodies[0];
  });
  const [shape, encoding] = [shapeIn(dataspace), encodingIn(datatype)];
  const bytes = product(shape) * widthOf(encoding.type);
  demand(layout[0] === 3 || layout[0] === 4);
  if (layout[1] === COMPACT) {
    demand(numberAt(layout, 2, 2) === bytes);
    return { shape, stored: { ...encoding, source: memorySource(partAt(layout, 4, bytes)), start: 0 } };
  }
  const start = bytes > 0 ? wordAt(layout, 2) : 0;
  demand(layout[1] === CONTIGUOUS && wordAt(layout, 10) === bytes && start + bytes <= file.end);
  return { shape, stored: { ...encoding, source: file.source, start } };
}

/** A text of variable length names a collection of the global heap, and its number there. */
function heapText(file: Structures, reference: Buffer): string {
  const [length, address, wanted] = [
    numberAt(reference, 0, 4),
    wordAt(reference, 4),
    numberAt(reference, 12, 4),
  ];
  if (length === 0) return '';
  const head = file.read(address, 16);
  demand(head.toString('latin1', 0, 5) === 'GCOL\x01');
  const heap = file.read(address, wordAt(head, 8));
  let text: string | undefined;
  // Number 0 is the free space at its end.
  for (let at = 16; at + 16 <= heap.length; at += 16 + padded(wordAt(heap, at + 8))) {
    const [number, size] = [numberAt(heap, at, 2), wordAt(heap, at + 8)];
    demand(at + size + (number === 0 ? 0 : 16) <= heap.length);
    if (number === wanted && size === length) text = heap.toString('utf8', at + 16, at + 16 + size);
    if (number > 0) continue;
    demand(at + size === heap.length);
    break;
  }
  demand(text !== undefined);
  return text;
}

function attributeIn(file: Structures, message: Buffer): Attribute[] {
  const [version, flags] = message;
  demand(version >= 1 && version <= 3 && flags === 0);
  let at = version === 3 ? 9 : 8;
  const [title, datatype, dataspace] = [2, 4, 6].map((place) => {
    const part = partAt(message, at, numberAt(message, place, 2));
    at += version === 1 ? padded(part.length) : part.length;
    return part;
  });
  demand(title.indexOf(0) === title.length - 1 && isUtf8(title));
  const [name, count] = [title.toString('utf8', 0, title.length - 1), product(shapeIn(dataspace))];
  const bytes = partAt(message, at, count * numberAt(datatype, 4, 4));
  const isVariable = (datatype[0] & 15) === CLASS.list && (datatype[1] & 15) === 1;
  if (isVariable || (datatype[0] & 15) === CLASS.string) {
    const isRead = count === 1 && bytes.length <= MAX_TEXT_BYTES;
    const text = !isRead ? '' : isVariable ? heapText(file, bytes) : bytes.toString();
    return [{ name, value: text.split('\0')[0] }];
  }
  const stored = { ...encodingIn(datatype), source: memorySource(bytes), start: 0 };
  if (count > MAX_ATTRIBUTE_VALUES) return [];
  return [{ name, type: stored.type, value: Array.from(readNumbers(stored, count)[0]) }];
}

/** Those that are a text, or a few numbers. */
export function attributesIn(file: Structures, messages: Message[]): Attribute[] {
  // Many attributes are moved to a heap.
  for (const info of bodiesOf(messages, MESSAGE.attributeInfo))
    demand(wordAt(info, info[1] & 1 ? 4 : 2) === Infinity);
  return bodiesOf(messages, MESSAGE.attribute).flatMap((message) => attributeIn(file, message));
}
