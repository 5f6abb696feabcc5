// XML as a tree. No entity is expanded beyond XML's own five, and no other file is opened.
import { SaxesParser } from 'saxes';
import { cutShort, FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { asUtf8 } from '../text/text';

export interface XmlElement {
  /** Without the prefix of its namespace. */
  name: string;
  attributes: Partial<Record<string, string>>;
  children: XmlElement[];
  /** The runs of text that are not blank. They can be most of the file, so they stay bytes. */
  runs: Buffer[];
}

const [OPEN, CLOSE, AMPERSAND, NEWLINE] = Array.from('<>&\n', (character) => character.charCodeAt(0));

function syntaxError(bytes: Buffer, at: number, { message }: Error): FormatError {
  let line = 1;
  for (let k = bytes.indexOf(NEWLINE); k >= 0 && k < at; k = bytes.indexOf(NEWLINE, k + 1)) line++;
  const cause = /undefined entity/.test(message)
    ? 'the XML uses an entity, and none is ever expanded. Write its text in its place.'
    : `the XML is damaged: ${message.replace(/^\d+:\d+: /, '')}`;
  return new FormatError(`line ${line}, ${cause}`, line);
}

/** Parsing stops at an element named `rawElement`, after which come bytes that are no XML. Those are `rest`. */
export function parseXml(file: Buffer, rawElement?: string): { root: XmlElement; rest?: Buffer } {
  const bytes = asUtf8(file);
  const document: XmlElement = { name: '', attributes: {}, children: [], runs: [] };
  const open = [document];
  const current = (): XmlElement => open[open.length - 1];
  const addText = (run: Buffer): void => void (run.some((byte) => byte > 32) && current().runs.push(run));
  const state = { isAfterTag: false };
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name: name.slice(name.indexOf(':') + 1), attributes, children: [], runs: [] };
    current().children.push(element);
    checkLimit(open.push(element), LIMITS.depth, 'elements inside one another');
    state.isAfterTag = true;
  });
  parser.on('closetag', () => (state.isAfterTag = !!open.pop()));
  parser.on('text', (text) => addText(Buffer.from(text)));
  parser.on('cdata', (text) => addText(Buffer.from(text)));

  // The parser is given one tag at a time, and is spared the plain text between tags.
  let at = Math.max(0, bytes.indexOf(OPEN));
  try {
    for (let end = bytes.indexOf(CLOSE, at) + 1; end > 0; end = bytes.indexOf(CLOSE, at) + 1) {
      state.isAfterTag = false;
      checkLimit(end - at, LIMITS.textBytes, 'bytes in one tag');
      parser.write(bytes.toString('utf8', at, end));
      at = end;
      if (current().name === rawElement) return { root: document.children[0], rest: bytes.subarray(at) };
      if (open.length === 1 && document.children.length > 0) return { root: document.children[0] };
      const run = bytes.subarray(at, Math.max(at, bytes.indexOf(OPEN, at)));
      if (!state.isAfterTag || run.includes(AMPERSAND)) continue;
      addText(run);
      at += run.length;
    }
  } catch (error) {
    throw error instanceof FormatError ? error : syntaxError(bytes, at, error as Error);
  }
  throw cutShort(
    open.length > 1 ? `the element ${quote(current().name)} is not closed` : 'it has no XML element',
  );
}

export function childrenNamed(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}

export function childNamed(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((child) => child.name === name);
}

export function bytesIn({ runs }: XmlElement): Buffer {
  return runs.length === 1 ? runs[0] : Buffer.concat(runs);
}

/** The numbers in an attribute, if it is there. There must be `count` of them, if that is given. */
export function numbersAt(
  { name, attributes }: XmlElement,
  key: string,
  count?: number,
): number[] | undefined {
  const text = attributes[key]?.trim();
  if (!text) return undefined;
  const numbers = text.split(/\s+/).map(Number);
  if (!numbers.every(Number.isFinite) || numbers.length !== (count ?? numbers.length))
    throw new FormatError(
      `${key} of <${name}> is ${quote(text)}, which is not ${count === 1 ? 'a number' : 'the numbers that it needs'}.`,
    );
  return numbers;
}

/** For an attribute or for text. XML has no way at all to write most control characters. */
export function escapeXml(text: string): string {
  return text
    .replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}
