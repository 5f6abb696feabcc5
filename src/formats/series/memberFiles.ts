// The files that make up a series: those that an index names, and those that only their numbers join.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { FormatError } from '../formatError';
import { checkLimit, LIMITS } from '../limits';

export const STILL_WRITING = 'If the solver is still writing, wait until it has finished.';

/** The path of a file that `owner` names. */
export function memberPath(owner: string, written: string): string {
  const path = written.trim().replaceAll('\\', '/');
  if (path === '' || path.includes('\0')) throw new FormatError('an entry names no file.', undefined, owner);
  return isAbsolute(path) ? path : join(dirname(owner), path);
}

/** The size of a file that a series needs. */
export function memberSize(path: string): number {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new FormatError(`this file of the series is missing. ${STILL_WRITING}`, undefined, path);
  // Opening a pipe would wait for ever.
  if (!found.isFile()) throw new FormatError('this is a folder or a device, not a file.', undefined, path);
  if (found.size === 0) throw new FormatError(`the file is empty. ${STILL_WRITING}`, undefined, path);
  return found.size;
}

export function readMember(path: string): Buffer {
  checkLimit(memberSize(path), LIMITS.wholeFileBytes, 'bytes in this file');
  return readFileSync(path);
}

/** A whole number before the extension. The 5 of k_0.5.vtu is none, but the 12 of part.12.vtu is. */
const NUMBERED = /^(.*?)(?<!\d|\d\.(?!\d{3}))(\d+)(\.[a-z]+)$/i;

/** "out_0012.vtu" as "out_*.vtu". */
export function patternOf(path: string): string | undefined {
  return NUMBERED.test(path) ? path.replace(NUMBERED, '$1*$3') : undefined;
}

export function isPattern(path: string): boolean {
  return basename(path).includes('*');
}

/** The files whose names have a number in place of the pattern's *, in the order of those numbers. */
export function numberedFiles(pattern: string): { file: string; number: number }[] {
  const [before, after] = basename(pattern).split('*');
  return readdirSync(dirname(pattern))
    .flatMap((name) => {
      const middle = name.slice(before.length, name.length - after.length);
      const number = /^[_-]?(\d+(\.\d+)?(e[+-]?\d+)?)$/.exec(middle)?.[1];
      return number && name === before + middle + after
        ? [{ file: join(dirname(pattern), name), number: Number(number) }]
        : [];
    })
    .sort((a, b) => a.number - b.number);
}
