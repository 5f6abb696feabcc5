// The files of a table's cases, each of which may be many.
import { statSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import type { Case, CasesTable } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import { pointKey } from '../../config/parameterSpace';
import { patternOf } from '../../formats/series/memberFiles';
import { filesOfSource, sourceExists, wholeSeries } from '../../formats/series/sources';
import { digestOf, fileFingerprint } from '../fingerprint';

/** As c_L=80_H=8.vtu does, and u_t=8.vtu does not. */
const ENDS_IN_PARAMETER = /(?<!(?:^|[^a-z])(?:t|ts|time|step|it|iter|n))=\d+\.\w+$/i;

export function checkCasesExist({ path, cases }: CasesTable): void {
  const absent = cases.filter(({ file }) => !sourceExists(file));
  if (absent.length > 0)
    throw new InputError(
      absent.slice(0, 5).map(({ line, file }) => ({ source: path, line, cause: `no such file: ${file}` })),
    );
}

/** The first of some numbered files stands for them all, unless the table shows that such files are cases of their own. */
export function withWholeSeries<T extends { file: string }>(cases: T[]): T[] {
  const patterns = cases.flatMap(({ file }) => patternOf(file) ?? []);
  return new Set(patterns).size < patterns.length
    ? cases
    : cases.map((one) => (ENDS_IN_PARAMETER.test(one.file) ? one : { ...one, file: wholeSeries(one.file) }));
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
  const rows = train.map(({ file, slice, variable, point }) => [
    nameOf(file),
    slice,
    variable,
    pointKey(point),
  ]);
  const files = [...new Set(train.map(({ file }) => file))];
  return {
    [`the training rows of ${table}`]: digestOf(rows),
    ...Object.fromEntries(files.map((file) => [nameOf(file), caseFingerprint(file)])),
  };
}
