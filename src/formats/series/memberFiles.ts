// The files that make up a series: those that an index names, and those that only their numbers join.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { FormatError } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { decimalSeries } from './decimalNames';

export const STILL_WRITING = 'If the solver is still writing, wait until it has finished.';

/** The path of a file that `owner` names. */
export function memberPath(owner: string, written: string): string {
  const path = written.trim().replaceAll('\\', '/');
  if (path === '' || path.includes('\0')) throw new FormatError('an entry names no file.', undefined, owner);
  return isAbsolute(path) ? path : join(dirname(owner), path);
}

/** The same for a file of results. A folder that was moved from where absolute paths point has them beside `owner`. */
export function resultPath(owner: string, written: string): string {
  const path = memberPath(owner, written);
  if (!/^\s*([a-z]:)?[\\/]/i.test(written) || existsSync(path)) return path;
  const parts = written.trim().split(/[\\/]/);
  return (
    parts.map((_, k) => join(dirname(owner), ...parts.slice(k))).find((moved) => existsSync(moved)) ?? path
  );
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

const STEP = String.raw`(?:ts|step|cycle|iter|frame)[_=-]?`;
const TIME = String.raw`(?:t|time)[_=-]?`;
const NUMBER = String.raw`\d+(?:[._]\d+)?(?:e[+-]?\d+)?`;
/** Both a step and its time, in either order, as OpenGeoSys names its files. */
const STEP_AND_TIME = [
  new RegExp(String.raw`((?<![a-z])${STEP})\d+([_-]${TIME})${NUMBER}(\.[a-z]+)$`, 'i'),
  new RegExp(String.raw`((?<![a-z])${TIME})${NUMBER}([_-]${STEP})\d+(\.[a-z]+)$`, 'i'),
];

/** "out_0012.vtu" as "out_*.vtu", and "out_ts_3_t_0.5.vtu" as "out_ts_*_t_*.vtu". */
export function patternOf(path: string): string | undefined {
  const both = STEP_AND_TIME.find((form) => form.test(path));
  if (both) return path.replace(both, '$1*$2*$3');
  return NUMBERED.test(path) ? path.replace(NUMBERED, '$1*$3') : undefined;
}

/** The pattern of each of some files. Only its neighbours show whether the 5000 of out_1.5000.vtu is a step or half a second. */
export function patternsOf(paths: string[]): (string | undefined)[] {
  const decimals = decimalSeries(paths);
  return paths.map((path) => decimals.get(path) ?? patternOf(path));
}

export function isPattern(path: string): boolean {
  return basename(path).includes('*');
}

/** The files whose names have a number in place of each * of the pattern, in the order of those numbers. Of several, the time counts. */
export function numberedFiles(pattern: string): { file: string; number: number }[] {
  const parts = basename(pattern).split('*');
  const number = parts.length > 2 ? NUMBER : NUMBER.replace('[._]', '\\.');
  const form = new RegExp(
    `^${parts.map((part) => part.replace(/[^\w]/g, '\\$&')).join(`[_-]?(${number})`)}$`,
  );
  const timed = parts.findIndex((part) => new RegExp(`(?<![a-z])${TIME}$`, 'i').test(part));
  const names = readdirSync(dirname(pattern));
  const decimals = decimalSeries(names);
  return names
    .flatMap((name) => {
      const written = form
        .exec(name)
        ?.at(Math.max(timed, 0) + 1)
        ?.replace('_', '.');
      // The times of "out_0.*.vtu" begin before its *.
      const whole = decimals.get(name) === basename(pattern) && parts[0].endsWith('0.') ? '0.' : '';
      return written ? [{ file: join(dirname(pattern), name), number: Number(whole + written) }] : [];
    })
    .sort((a, b) => a.number - b.number);
}
