// The files of a table's cases, each of which may be many.
import { statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { Case, CasesTable } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import { numberedFiles, patternsOf } from '../../formats/series/memberFiles';
import { filesOfSource, sourceExists, wholeSeries } from '../../formats/series/sources';
import { pointKey } from '../../parameters/ranges';
import { digestOf, fileFingerprint } from '../fingerprint';

/** As c_L=80_H=8.vtu does, and u_t=8.vtu does not. */
const ENDS_IN_PARAMETER = /(?<!(?:^|[^a-z])(?:t|ts|time|step|it|iter|n))=\d+\.\w+$/i;

export function checkCasesExist({ path, cases }: CasesTable): void {
  const absent = cases.flatMap(({ line, file, inputs = file }) =>
    [...new Set([file, inputs])].flatMap((own) => (sourceExists(own) ? [] : { line, file: own })),
  );
  if (absent.length > 0)
    throw new InputError(
      absent.slice(0, 5).map(({ line, file }) => ({ source: path, line, cause: `no such file: ${file}` })),
    );
}

/** The first of some numbered files stands for them all, unless the table shows that such files are cases of their own. */
export function withWholeSeries<T extends { file: string }>(cases: T[]): T[] {
  const patterns = patternsOf(cases.map(({ file }) => file));
  const listed = new Set(cases.map(({ file }) => resolve(file)));
  const numbered = patterns.filter((pattern) => pattern !== undefined);
  if (new Set(numbered).size < numbered.length) return cases;
  return cases.map((one) => {
    if (ENDS_IN_PARAMETER.test(one.file)) return one;
    // The table alone may be too little to show that two of its files are numbered alike.
    const whole = wholeSeries(one.file);
    const later = whole === one.file ? [] : numberedFiles(whole).slice(1);
    return later.some(({ file }) => listed.has(resolve(file))) ? one : { ...one, file: whole };
  });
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

/** Of a table's training rows, and of each of their files by its path from `folder`. */
export function casesFingerprints(table: string, train: Case[], folder: string): Record<string, string> {
  const nameOf = (file: string): string => relative(folder, file).replaceAll(sep, '/');
  const rows = train.map(({ file, slice, variable, point, inputs }) => [
    nameOf(file),
    slice,
    variable,
    pointKey(point),
    ...(inputs === undefined ? [] : [nameOf(inputs)]),
  ]);
  const files = [...new Set(train.flatMap(({ file, inputs = file }) => [file, inputs]))];
  return {
    [`the training rows of ${table}`]: digestOf(rows),
    ...Object.fromEntries(files.map((file) => [nameOf(file), caseFingerprint(file)])),
  };
}
