// Walks through a file that mixes lines of text with long blocks, and holds only a window of it.
import { FormatError } from '../formatError';
import { checkRange, CHUNK_BYTES, readBytes, type ByteSource } from './byteSource';

const WINDOW_BYTES = 1 << 14;
const NEWLINE = 10;

export class ByteCursor {
  private window: Buffer = Buffer.alloc(0);
  private windowStart = 0;

  constructor(
    readonly source: ByteSource,
    public at: number = 0,
  ) {}

  get left(): number {
    return this.source.size - this.at;
  }

  /** Up to `length` of the next bytes, without moving on. */
  peek(length: number): Buffer {
    const [wanted, start] = [Math.min(length, this.left), this.at - this.windowStart];
    if (start >= 0 && start + wanted <= this.window.length)
      return this.window.subarray(start, start + wanted);
    this.window = readBytes(this.source, this.at, Math.min(Math.max(wanted, WINDOW_BYTES), this.left));
    this.windowStart = this.at;
    return this.window.subarray(0, wanted);
  }

  skip(length: number): void {
    checkRange(this.source.size, this.at, length);
    this.at += length;
  }

  take(length: number): Buffer {
    checkRange(this.source.size, this.at, length);
    const bytes = this.peek(length);
    this.at += length;
    return bytes;
  }

  /** The next line, without its end. It must be shorter than `longest`. */
  textLine(longest: number): Buffer {
    const bytes = this.peek(longest);
    const end = bytes.indexOf(NEWLINE);
    if (end < 0 && bytes.length < this.left)
      throw new FormatError(`a line of text is expected, of under ${longest} characters.`);
    this.at += end < 0 ? bytes.length : end + 1;
    return end < 0 ? bytes : bytes.subarray(0, end);
  }

  /** Moves to where `text` next begins, and says whether it does. */
  seek(text: string): boolean {
    for (let size = WINDOW_BYTES; ; size = Math.min(4 * size, CHUNK_BYTES)) {
      const bytes = this.peek(size);
      const found = bytes.indexOf(text, 0, 'latin1');
      const isLast = bytes.length === this.left;
      this.at += found >= 0 ? found : bytes.length - (isLast ? 0 : text.length);
      if (found >= 0 || isLast) return found >= 0;
    }
  }
}

/** Counted from 1. It reads all that comes before, so it is for messages. */
function lineAt(source: ByteSource, position: number): number {
  let line = 1;
  for (let start = 0; start < position; start += CHUNK_BYTES) {
    const bytes = readBytes(source, start, Math.min(CHUNK_BYTES, position - start));
    for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) line++;
  }
  return line;
}

/** Adds to a failure where reading had got to: the line of a text file, or else the byte. */
export function atPlace<T>(
  source: ByteSource,
  place: () => { at: number; isText: boolean },
  work: () => T,
): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FormatError) || error.file || /^at (line|byte) /.test(error.message)) throw error;
    const { at, isText } = place();
    const line = isText ? lineAt(source, Math.min(at, source.size)) : undefined;
    throw new FormatError(`at ${line ? `line ${line}` : `byte ${at}`}, ${error.message}`, line);
  }
}
