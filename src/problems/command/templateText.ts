// In a template's text files, {{NAME}} stands for a parameter's value, and {{!NAME}} for the text {{NAME}} itself.
import type { Point } from '../../parameters/ranges';

const PLACEHOLDER = /\{\{(!?)[ \t]*([^{}\r\n]{1,100}?)[ \t]*\}\}/g;
const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;

/** A file's text, with the way back to its bytes. Whatever is not replaced keeps its bytes, in any encoding. */
interface Decoded {
  text: string;
  toBytes(text: string): Buffer;
  /** Convert a name or a value between ordinary text and the form in which `text` holds it. */
  read(part: string): string;
  write(part: string): string;
}

const unchanged = (part: string): string => part;

/** Nothing for a binary file. */
function decode(bytes: Buffer): Decoded | undefined {
  const mark = bytes.length % 2 === 0 ? bytes.toString('hex', 0, 2) : '';
  if (mark === 'fffe' || mark === 'feff') {
    const inOrder = (own: Buffer): Buffer => (mark === 'feff' ? Buffer.from(own).swap16() : own);
    const text = inOrder(bytes).toString('utf16le');
    const toBytes = (filled: string): Buffer => inOrder(Buffer.from(filled, 'utf16le'));
    return text.includes('\0') ? undefined : { text, toBytes, read: unchanged, write: unchanged };
  }
  if (bytes.includes(0)) return undefined;
  // Latin-1 gives each byte a character of its own.
  return {
    text: bytes.toString('latin1'),
    toBytes: (filled) => Buffer.from(filled, 'latin1'),
    read: (part) => Buffer.from(part, 'latin1').toString(),
    write: (part) => Buffer.from(part).toString('latin1'),
  };
}

export interface Placeholder {
  name: string;
  line: number;
  isEscaped: boolean;
}

/** Double braces around one of the `parameters`, or around anything else that could be a name. */
export function placeholdersInFile(bytes: Buffer, parameters: string[]): Placeholder[] {
  const file = decode(bytes);
  if (!file) return [];
  const found: Placeholder[] = [];
  let [line, nextBreak] = [1, file.text.indexOf('\n')];
  for (const { 1: escape, 2: written, index } of file.text.matchAll(PLACEHOLDER)) {
    const name = file.read(written);
    if (!parameters.includes(name) && !NAME.test(name)) continue;
    for (; nextBreak >= 0 && nextBreak < index; nextBreak = file.text.indexOf('\n', nextBreak + 1)) line++;
    found.push({ name, line, isEscaped: escape !== '' });
  }
  return found;
}

/** The file with the values in place. Numbers read back exactly. */
export function filledFile(bytes: Buffer, values: Point): Buffer {
  const file = decode(bytes);
  if (!file) return bytes;
  const fill = (whole: string, escape: string, written: string): string => {
    const name = file.read(written);
    if (escape) return Object.hasOwn(values, name) || NAME.test(name) ? whole.replace('!', '') : whole;
    return Object.hasOwn(values, name) ? file.write(String(values[name])) : whole;
  };
  return file.toBytes(file.text.replace(PLACEHOLDER, fill));
}
