import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import type { Matrix } from '../numerics/matrix';
import { FormatError } from './formatError';
import { parseJson, stringifyJson } from './json';
import { decodeNpy, encodeNpy } from './npy';

// An archive is a NumPy .npz with one more member, a JSON tree whose {"$array": NAME} leaves name the arrays.

const TREE = 'tree.json';
/** A fixed date, so that equal contents give equal bytes. */
const MODIFIED = new Date(2000, 0, 1);

function isMatrix(value: object): value is Matrix {
  return 'rows' in value && 'data' in value && value.data instanceof Float64Array;
}

/** Any tree of JSON values, vectors and matrices. */
export function encodeArchive(root: object): Uint8Array {
  const members: Record<string, Uint8Array> = {};
  const replaceArrays = (value: unknown, name: string): unknown => {
    if (typeof value !== 'object' || value === null) return value;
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

export function decodeArchive(bytes: Uint8Array): unknown {
  const members = unzipSync(bytes);
  const member = (name: string): Uint8Array => {
    if (!Object.hasOwn(members, name)) throw new FormatError(`the archive lacks ${name}.`);
    return members[name];
  };
  const restoreArrays = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(restoreArrays);
    if (!('$array' in value))
      return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, restoreArrays(child)]));
    const { shape, data } = decodeNpy(member(`${String(value.$array)}.npy`));
    return shape.length === 1 ? data : { rows: shape[0], columns: shape[1], data };
  };
  return restoreArrays(parseJson(strFromU8(member(TREE))));
}
