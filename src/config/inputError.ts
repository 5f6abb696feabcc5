import { BrokenCase, FormatError } from '../formats/formatError';
import { blamingLimit } from '../numerics/addressSpace';

/** One mistake in what the user gave, with its place where it has one. */
export interface Mistake {
  /** A file, or a command-line option. */
  source?: string;
  /** Both count from 1. */
  line?: number;
  column?: number;
  /** Characters that the faulty key or value spans. */
  length?: number;
  cause: string;
  /** The text that was probably meant, in place of those characters. */
  fix?: string;
  /** Whether it is one of JSON's syntax, which an editor finds by itself. */
  isSyntax?: boolean;
  fault?: BrokenCase['fault'];
}

export function formatMistake({ source, line, column, cause }: Mistake): string {
  const place = [source, line, column].filter((part) => part !== undefined).join(':');
  return place ? `${place}: ${cause}` : cause;
}

/** Bad input, as opposed to a failure: the user can mend it, and the command line exits with 2. */
export class InputError extends Error {
  constructor(readonly mistakes: Mistake[]) {
    super(mistakes.map(formatMistake).join('\n'));
  }

  static at(source: string | undefined, cause: string): InputError {
    return new InputError([{ source, cause }]);
  }
}

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'this is a folder, not a file',
  ENOTDIR: 'part of this path is a file, not a folder',
  EEXIST: 'a file is in the way',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'the name is too long',
};

/** The error as bad input at a path that the user gave, if it is one that they can mend. */
export function asInputError(path: string, error: unknown): unknown {
  if (error instanceof FormatError)
    return new InputError([
      {
        source: error.file ?? path,
        line: error.line,
        cause: error.message.replace(/^line \d+, /, ''),
        ...(error instanceof BrokenCase && { fault: error.fault }),
      },
    ]);
  const cause = FILE_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] as string | undefined;
  return cause ? InputError.at(path, cause) : error;
}

export function atUserPath<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw asInputError(path, error);
  }
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { code, message } = blamingLimit(error) as NodeJS.ErrnoException;
  return code === 'ENOSPC' || code === 'EDQUOT' ? `The disk is full (${message}).` : message;
}
