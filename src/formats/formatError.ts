/** The bytes are not what the format prescribes. The caller knows, and adds, the file's name. */
export class FormatError extends Error {
  /** `line` counts from 1, in text files. The message names it too. `file` is the one at fault, where a series has many. */
  constructor(
    message: string,
    readonly line?: number,
    readonly file?: string,
  ) {
    super(message);
  }
}

/** The file is well formed, but the run that wrote it failed. A study can go on without it. */
export class BrokenCase extends FormatError {
  constructor(
    readonly fault: 'notFinite' | 'tooShort',
    message: string,
    file?: string,
  ) {
    super(message, undefined, file);
  }
}

/** Text from a file, made short and printable for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function cutShort(cause: string): FormatError {
  return new FormatError(`the file is cut short: ${cause}.`);
}

/** Says in which variable or member a failure lies. */
export function within<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof FormatError
      ? new FormatError(`in ${quote(name)}, ${error.message}`, error.line, error.file)
      : error;
  }
}

/** Says in which file of a series a failure lies, unless that is known already. */
export function inFile<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FormatError) || error.file) throw error;
    throw error instanceof BrokenCase
      ? new BrokenCase(error.fault, error.message, file)
      : new FormatError(error.message, error.line, file);
  }
}
