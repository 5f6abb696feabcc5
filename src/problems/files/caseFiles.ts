// Cases that are more than one file.
import { statSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { patternOf } from '../../formats/series/memberFiles';
import { filesOfSource, wholeSeries } from '../../formats/series/sources';
import { digestOf, fileFingerprint } from '../fingerprint';

/** The first of some numbered files stands for them all, unless another case is one of them. */
export function withWholeSeries<T extends { file: string }>(cases: T[]): T[] {
  const patterns = cases.map(({ file }) => patternOf(file));
  return cases.map((one, k) =>
    patterns.indexOf(patterns[k]) === patterns.lastIndexOf(patterns[k])
      ? { ...one, file: wholeSeries(one.file) }
      : one,
  );
}

/** Of a series: the names and sizes of its files, and the contents of the last few, which any new solve changes. */
export function caseFingerprint(path: string): string {
  return atUserPath(path, () => {
    const files = filesOfSource(path);
    if (files.length <= 1) return fileFingerprint(files.at(0) ?? path, '.');
    const sizes = files.map((file) => [
      relative(dirname(path), file).replaceAll(sep, '/'),
      statSync(file, { throwIfNoEntry: false })?.size,
    ]);
    return digestOf([sizes, files.slice(-4).map((file) => fileFingerprint(file, '.'))]);
  });
}
