import { strToU8, zipSync } from 'fflate';
import type { Matrix } from '../../numerics/matrix';
import { product } from '../../numerics/vector';
import { memorySource, readBytes, type ByteSource } from '../bytes/byteSource';
import { FormatError } from '../formatError';
import { parseJson, stringifyJson } from '../json';
import { checkLimit, LIMITS } from '../limits';
import { encodeNpy, npyHeader, openNpy } from './npy';
import { listZip } from '../bytes/zip';

// An archive is a NumPy .npz with one more member, a JSON tree whose {"$array": NAME} leaves name the arrays.

const TREE = 'tree.json';
/** A fixed date, so that equal contents give equal bytes. */
const MODIFIED = new Date(2000, 0, 1);

function isMatrix(value: object): value is Matrix {
  return 'rows' in value && 'data' in value && value.data instanceof Float64Array;
}

/** Any tree of JSON values, vectors and matrices. A vector may hold doubles, singles, indices or bytes. */
export function encodeArchive(root: object): Uint8Array {
  const members: Record<string, Uint8Array> = {};
  const replaceArrays = (value: unknown, name: string): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof Int32Array || value instanceof Float32Array || value instanceof Uint8Array) {
      const type = value instanceof Int32Array ? '<i4' : value instanceof Float32Array ? '<f4' : '|u1';
      const header = npyHeader([value.length], type);
      members[`${name}.npy`] = Buffer.concat([
        header,
        new Uint8Array(value.buffer, value.byteOffset, value.byteLength),
      ]);
      return { $array: name };
    }
    if (value instanceof Float64Array || isMatrix(value)) {
      const array =
        value instanceof Float64Array
          ? { shape: [value.length], data: value }
          : { shape: [value.rows, value.columns], data: value.data };
      members[`${name}.npy`] = encodeNpy(array);
      return { $array: name };
    }
    const entries = Object.entries(value).map(
      ([key, child]) => [key, replaceArrays(child, name ? `${name}.${key}` : key)] as const,
    );
    return Array.isArray(value) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
  };
  const tree = strToU8(stringifyJson(replaceArrays(root, ''), 2));
  return zipSync({ [TREE]: tree, ...members }, { level: 0, mtime: MODIFIED });
}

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
