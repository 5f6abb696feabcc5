import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { range } from '../../../src/numerics/vector';

/** A row of hexahedra between the planes x = 0, 1, 3, …, with T on its points and U on its cells. */
export function bar({ cells = 2, steps = 3, k = 1, stretch = (() => 1) as (time: number) => number } = {}) {
  const times = range(steps).map((step) => step / 4);
  const pointsAt = (step: number) =>
    range(cells + 1).flatMap((i) =>
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ].map(([y, z]) => [((i * (i + 1)) / 2) * stretch(times[step]), y, z]),
    );
  const hexahedra = range(cells).map((cell) => range(8).map((node) => 4 * cell + node));
  const decay = (step: number) => 1 / (1 + k * times[step]);
  return {
    times,
    hexahedra,
    pointsAt,
    T: (step: number) => range(4 * cells + 4).map((point) => 300 + (point + 1) * decay(step)),
    U: (step: number) => range(cells).map((cell) => [(cell + 1) * decay(step), -k * times[step], 0.5]),
  };
}
export type Bar = ReturnType<typeof bar>;
export type Files = Record<string, string | Uint8Array>;

export function writeFiles(folder: string, files: Files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

export const ARRAYS = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

export function packed(type: keyof typeof ARRAYS, values: number[], isBig = false) {
  const bytes = Buffer.from(ARRAYS[type].from(values).buffer);
  return !isBig || type === 'UInt8' ? bytes : type === 'Int32' ? bytes.swap32() : bytes.swap64();
}

export const joined = (...parts: (string | Uint8Array)[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part)));

export const eachStep = ({ times }: Bar, filesAt: (step: number) => Files): Files =>
  Object.assign({}, ...times.map((_, step) => filesAt(step)));

export const inFolder = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`${folder}/${name}`, bytes]));
export const only = (files: Files, pattern: RegExp): Files =>
  Object.fromEntries(Object.entries(files).filter(([name]) => pattern.test(name)));
