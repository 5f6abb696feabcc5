import { resolve } from 'node:path';
import { InputError, messageOf } from '../../config/inputError';
import { formatDuration, formatPoint, plural } from '../../config/wording';
import type { Point } from '../../parameters/ranges';
import { isFile } from '../fingerprint';
import { explainFailure, type FailureDetails } from '../problem';
import { lastLines, type CommandLog } from './commandLog';

const LISTED_POINTS = 5;

export const NO_OUTPUT = 'ended without writing its output to {out}';

/** A command of the user's ran, and gave no result. */
export class CommandFailure extends Error {
  readonly details: FailureDetails;

  constructor(subject: string, cause: string, log: CommandLog) {
    const details = { cause: cause.replace(/\.$/, ''), log: log.path, logEnd: lastLines(log) };
    super(`${subject} ${explainFailure(details)}`);
    this.details = details;
  }
}

export function overTime(seconds: number): string {
  return `was stopped at its time limit of ${formatDuration(seconds)} ("timeLimit")`;
}

export function killedBy(signal: string): string {
  return `was killed by ${signal}${signal === 'SIGKILL' ? ', perhaps for lack of memory' : ''}`;
}

function whyNotFound(program: string, folder: string): string {
  const isPath = /[\\/]/.test(program);
  if (isFile(resolve(folder, program)))
    return isPath
      ? 'The file is there, so check the interpreter on its first line.'
      : `For the file in the folder where it runs, write "./${program}".`;
  if (/\s/.test(program)) return 'A command is a list with one item for each argument, not a shell line.';
  return isPath ? `Paths are relative to ${folder}.` : 'Give its full path, or put its folder on PATH.';
}

/** Why a program could not be started, as bad input where the user can mend it. */
export function startFailure(program: string, folder: string, error: NodeJS.ErrnoException): Error {
  const badInput = (cause: string): Error => InputError.at(undefined, `The program "${program}" ${cause}`);
  if (error.code === 'ENOENT' || error.code === 'ENOTDIR')
    return badInput(`was not found. ${whyNotFound(program, folder)}`);
  if (['EACCES', 'ENOEXEC', 'EINVAL', 'EFTYPE', 'UNKNOWN'].includes(error.code ?? ''))
    return badInput('is not executable. Put its interpreter before it, or give it permission to run.');
  return new Error(`The program "${program}" could not be started: ${error.message}`);
}

/** One error for a batch: the first in full, and the points of the rest. */
export function batchFailure(failures: { point: Point; error: unknown }[]): unknown {
  const badInput = failures.find(({ error }) => error instanceof InputError);
  const [first, ...others] = failures;
  if (badInput || others.length === 0) return (badInput ?? first).error;
  const points = others.slice(0, LISTED_POINTS).map(({ point }) => formatPoint(point));
  if (others.length > LISTED_POINTS) points.push('…');
  const rest = `${plural(others.length, 'more solve')} failed: ${points.join('; ')}`;
  return new Error(`${messageOf(first.error)}\n${rest}`, { cause: first.error });
}
