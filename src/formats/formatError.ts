/** The bytes are not what the format prescribes. The caller knows, and adds, the file's name. */
export class FormatError extends Error {
  /** `line` counts from 1, in text files. The message names it too. */
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** Text from a file, made short and printable for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
