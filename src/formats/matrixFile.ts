// A matrix that waits on disk, as doubles row after row.
import { appendFileSync, closeSync, mkdirSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { rowsOf, zeros } from '../numerics/matrix';
import { fromStrips, stripsOf, type WideMatrix } from '../numerics/strips';
import { bytesOf, fileSource } from './bytes/byteSource';

function withOpen<T>(path: string, flag: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flag);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function matrixIn(path: string, rows: number, columns: number): WideMatrix {
  return fromStrips(rows, columns, (first, count) =>
    withOpen(path, 'r', (descriptor) => {
      const [source, strip] = [fileSource(descriptor, 8 * rows * columns), zeros(rows, count)];
      rowsOf(strip).forEach((line, i) => source.readInto(bytesOf(line), 8 * (i * columns + first)));
      return strip;
    }),
  );
}

function create(path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, '');
}

export function writeByRows(
  path: string,
  rows: number,
  columns: number,
  rowAt: (row: number) => Float64Array,
): WideMatrix {
  create(path);
  for (let row = 0; row < rows; row++) appendFileSync(path, bytesOf(rowAt(row)));
  return matrixIn(path, rows, columns);
}

export function writeByStrips(path: string, a: WideMatrix): WideMatrix {
  create(path);
  withOpen(path, 'r+', (descriptor) => {
    for (const [first, strip] of stripsOf(a))
      rowsOf(strip).forEach((line, i) => {
        const [bytes, start] = [bytesOf(line), 8 * (i * a.columns + first)];
        for (let done = 0; done < bytes.length;)
          done += writeSync(descriptor, bytes, done, undefined, start + done);
      });
  });
  return matrixIn(path, a.rows, a.columns);
}
