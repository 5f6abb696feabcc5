import { strToU8, zipSync } from 'fflate';
import type { Matrix } from '../../numerics/matrix';
import { product } from '../../numerics/vector';
import { memorySource, readBytes, type ByteSource } from '../bytes/byteSource';
import { FormatError } from '../formatError';
import { parseJson, stringifyJson } from '../json';
import { checkLimit, LIMITS } from '../limits';
import { npyHeader, openNpy } from './npy';
import { zipChunks } from './npzWriter';
import { listZip } from '../bytes/zip';

// An archive is a NumPy .npz with one more member, a JSON tree whose {"$array": NAME} leaves name the arrays.

const TREE = 'tree.json';
/** A fixed date, so that equal contents give equal bytes. */
const MODIFIED = new Date(2000, 0, 1);

function isMatrix(value: object): value is Matrix {
  return 'rows' in value && 'data' in value && value.data instanceof Float64Array;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Each member's name and pieces. Those are views of the arrays, not copies. */
function membersOf(root: object): [name: string, pieces: Uint8Array[]][] {
  const members: [string, Uint8Array[]][] = [];
  const replaceArrays = (value: unknown, name: string): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    const stored = (header: Uint8Array, values: ArrayBufferView): object => {
      members.push([`${name}.npy`, [header, bytesOf(values)]]);
      return { $array: name };
    };
    if (value instanceof Int32Array || value instanceof Float32Array || value instanceof Uint8Array) {
      const type = value instanceof Int32Array ? '<i4' : value instanceof Float32Array ? '<f4' : '|u1';
      return stored(npyHeader([value.length], type), value);
    }
    if (value instanceof Float64Array) return stored(npyHeader([value.length]), value);
    if (isMatrix(value)) return stored(npyHeader([value.rows, value.columns]), value.data);
    const entries = Object.entries(value).map(
      ([key, child]) => [key, replaceArrays(child, name ? `${name}.${key}` : key)] as const,
    );
    return Array.isArray(value) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
  };
  const tree = strToU8(stringifyJson(replaceArrays(root, ''), 2));
  return [[TREE, [tree]], ...members];
}

/** Any tree of JSON values, vectors and matrices. A vector may hold doubles, singles, indices or bytes. */
export function encodeArchive(root: object): Uint8Array {
  const members = membersOf(root).map(([name, pieces]) => [name, Buffer.concat(pieces)] as const);
  return zipSync(Object.fromEntries(members), { level: 0, mtime: MODIFIED });
}

/** The same archive piece by piece, which spares two copies of a large model. */
export const archiveChunks = (root: object): Generator<Uint8Array> => zipChunks(membersOf(root));

function parseTree(member: ByteSource): unknown {
  checkLimit(member.size, LIMITS.textBytes, `bytes in ${TREE}`);
  const text = readBytes(member, 0, member.size).toString();
  member.verify?.();
  try {
    return parseJson(text);
  } catch {
    throw new FormatError(`${TREE} is not valid JSON.`);
  }
}

export function decodeArchive(bytes: Uint8Array): unknown {
  const members = new Map(listZip(memorySource(bytes)).map((member) => [member.name, member]));
  // Counted as they are taken, since a tree could name one member many times.
  let heldBytes = 0;
  const hold = (size: number): void =>
    checkLimit((heldBytes += size), LIMITS.archiveBytes, 'bytes in this archive');
  const open = (name: string): ByteSource => {
    const member = members.get(name);
    if (!member) throw new FormatError(`the archive lacks ${name}.`);
    checkLimit(member.size, LIMITS.archiveBytes, `bytes in ${name}`);
    return member.open();
  };
  const readArray = (name: string): Float64Array | Float32Array | Int32Array | Uint8Array | Matrix => {
    const variable = openNpy(open(`${name}.npy`));
    const { shape } = variable;
    if (variable.isComplex || shape.length < 1 || shape.length > 2)
      throw new FormatError(`${name}.npy is not a real vector or matrix.`);
    hold(product(shape) * Float64Array.BYTES_PER_ELEMENT);
    const { data } = variable.read();
    if (shape.length === 2) return { rows: shape[0], columns: shape[1], data };
    if (variable.type === 'i4') return new Int32Array(data);
    if (variable.type === 'f4') return new Float32Array(data);
    return variable.type === 'u1' ? new Uint8Array(data) : data;
  };
  const restoreArrays = (value: unknown, depth: number): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    checkLimit(depth, LIMITS.depth, `levels in ${TREE}`);
    if (Array.isArray(value)) return value.map((child) => restoreArrays(child, depth + 1));
    if ('$array' in value && typeof value.$array === 'string') return readArray(value.$array);
    return Object.fromEntries(
      Object.entries(value).map(([key, child]) => [key, restoreArrays(child, depth + 1)]),
    );
  };
  return restoreArrays(parseTree(open(TREE)), 0);
}
