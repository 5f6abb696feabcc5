import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { openDataFile, type DataFile } from '../../src/formats/dataFile';
import { FormatError } from '../../src/formats/formatError';
import { range } from '../../src/numerics/vector';
import { sharedScratch } from '../support/sharedScratch';

export const scratch = sharedScratch();

/** The arrays of test/fixtures/makeDataFiles.py. */
export const cube = { shape: [2, 3, 4], data: Float64Array.from(range(24)) };
export const wave = { ...cube, imaginary: cube.data.map((value) => 0 - 2 * value) };

export const fixture = (name: string) => join('test', 'fixtures', 'data', name);
export const fixtureBytes = (name: string) => readFileSync(fixture(name));

let written = 0;

/** Without an extension, as the content must tell the format. */
export function saved(contents: string | Uint8Array, name = `file${written++}`) {
  writeFileSync(scratch(name), contents);
  return scratch(name);
}

export async function withFile<T>(path: string, use: (file: DataFile) => T) {
  const file = await openDataFile(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

export const readAll = (path: string) =>
  withFile(path, (file) => Object.fromEntries(file.variables.map(({ name }) => [name, file.read(name)])));

export const reasons = (file: DataFile) =>
  Object.fromEntries(file.skipped.map(({ name, reason }) => [name, reason]));

export async function expectRefusal(path: string, message: RegExp) {
  const error = await readAll(path).catch((error: unknown) => error);
  expect(error).toBeInstanceOf(FormatError);
  expect((error as FormatError).message).toMatch(message);
  return error as FormatError;
}

/** A .npy file with any dictionary for a header. */
export function npyWith(dictionary: string, values: Uint8Array = new Uint8Array()) {
  const prefix = Buffer.from('\x93NUMPY\x02\0\0\0\0\0', 'latin1');
  prefix.writeUInt32LE(dictionary.length, 8);
  return Buffer.concat([prefix, Buffer.from(dictionary), values]);
}

export const npyOf = (type: string, shape: string, values?: Uint8Array, order = 'False') =>
  npyWith(`{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${shape}), }\n`, values);
