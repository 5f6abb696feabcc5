// The syntax of OpenFOAM's files: entries, dictionaries and counted lists. Nothing in a file is ever run.
import { decodeNumbers, widthOf, type NumberType } from '../bytes/numberTypes';
import { cutShort, FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { NumberScanner } from '../text/numberScanner';

export interface Token {
  /** A word, a number, a quoted string or a mark. For a list of numbers, its type, such as List<vector>. */
  text: string;
  /** Its offset in the file. */
  at: number;
  values?: Float64Array;
}

export interface Entry {
  key: string;
  /** A dictionary has `entries`, and anything else `tokens`. */
  tokens: Token[];
  entries?: Entry[];
}

export interface Encoding {
  isBinary: boolean;
  isBigEndian: boolean;
  label: NumberType;
  scalar: NumberType;
}

const ASCII: Encoding = { isBinary: false, isBigEndian: false, label: 'i4', scalar: 'f8' };
export const COMPONENTS: ReadonlyMap<string, number> = new Map(
  Object.entries({ label: 1, scalar: 1, sphericalTensor: 1, vector: 3, symmTensor: 6, tensor: 9 }),
);

const MARKS = '{}()[];';
const [OPENING, CLOSING] = ['{([', '})]'];

export function entryNamed(entries: Entry[] | undefined, key: string): Entry | undefined {
  return entries?.findLast((entry) => entry.key === key);
}

export function wordOf(entries: Entry[] | undefined, key: string): string | undefined {
  return entryNamed(entries, key)?.tokens.at(0)?.text.replace(/^"|"$/g, '');
}

const listType = ({ text }: Token): string => text.slice('List<'.length, -1);

export class FoamParser {
  constructor(
    readonly bytes: Buffer,
    public encoding: Encoding = ASCII,
    public at: number = bytes[0] === 0xef ? 3 : 0,
  ) {}

  /** The next character that is neither blank nor in a comment, or '' at the end. */
  peek(): string {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      if (bytes[this.at] <= 32) continue;
      const pair = bytes.toString('latin1', this.at, this.at + 2);
      if (pair !== '//' && pair !== '/*') return pair[0];
      const end = bytes.indexOf(pair === '//' ? '\n' : '*/', this.at + 2);
      this.at = end < 0 ? bytes.length - 1 : end + (pair === '//' ? 0 : 1);
    }
    return '';
  }

  expect(mark: string): void {
    const found = this.peek();
    if (found === '') throw cutShort(`it ends where "${mark}" should follow`);
    if (found !== mark)
      throw new FormatError(
        `${quote(this.token().text)} stands where "${mark}" should, so a count may be wrong.`,
      );
    this.at++;
  }

  token(): Token {
    const first = this.peek();
    const { bytes, at } = this;
    if (first === '') throw cutShort('it ends inside an entry');
    if (MARKS.includes(first)) this.at++;
    else if (first === '"')
      do this.skipPast('"', this.at === at ? 1 : 0);
      while (bytes[this.at - 2] === 92);
    else if (bytes.toString('latin1', at, at + 2) === '#{') this.skipPast('#}', 2);
    else if (bytes.toString('latin1', at, at + 2) === '${') this.skipBraces();
    else this.skipWord(/[\d+.-]/.test(first));
    checkLimit(this.at - at, LIMITS.headerBytes, 'bytes in one word');
    const token: Token = { text: bytes.toString('utf8', at, this.at), at };
    // A face zone's flipMap has a byte for each face.
    if (token.text === 'List<bool>' && this.encoding.isBinary) return { ...token, values: this.list('bool') };
    const isNumbers =
      /^List<\w+>$/.test(token.text) && COMPONENTS.has(listType(token)) && /\d/.test(this.peek());
    return isNumbers ? { ...token, values: this.list(listType(token)) } : token;
  }

  count(): number {
    const { text } = this.token();
    if (!/^\d{1,15}$/.test(text))
      throw new FormatError(`${quote(text)} stands where the length of a list should.`);
    return Number(text);
  }

  /** A length, and then its items in brackets, or one item for all in braces. Returns [items, components]. */
  list(type: string): Float64Array {
    const [count, components] = [this.count(), COMPONENTS.get(type) ?? 1];
    if (count === 0 && this.peek() !== '(') return new Float64Array();
    if (this.peek() === '{') {
      checkLimit(count, LIMITS.unstoredItems, 'items in a uniform list');
      const item = this.tokensUpToClosing()
        .map(({ text }) => Number(text))
        .filter((value) => !Number.isNaN(value));
      return new Float64Array(count * components).map((_, k) => item[k % components]);
    }
    this.expect('(');
    if (this.encoding.isBinary)
      return this.binary(
        count * components,
        type === 'bool' ? 'u1' : this.encoding[type === 'label' ? 'label' : 'scalar'],
      );
    const scanner = new NumberScanner(this.bytes, this.at);
    const values = scanner.take(count * components);
    this.at = scanner.at;
    if (count > 0 && type !== 'label' && type !== 'scalar') this.expect(')');
    this.expect(')');
    return values;
  }

  /** Up to `closing`, or to the end of the file. */
  entries(closing: string = '', depth: number = 0): Entry[] {
    checkLimit(depth, LIMITS.depth, 'dictionaries inside one another');
    const entries: Entry[] = [];
    while (this.peek() !== closing) {
      const { text: key } = this.token();
      if (key !== ';') entries.push(this.entry(key, depth));
    }
    this.at += closing.length;
    return entries;
  }

  entry(key: string, depth: number): Entry {
    if (MARKS.includes(key)) throw new FormatError(`"${key}" stands where a keyword should.`);
    if (this.peek() === '{') {
      this.at++;
      return { key, tokens: [], entries: this.entries('}', depth + 1) };
    }
    const tokens: Token[] = [];
    if (key.startsWith('#')) {
      // A directive has no semicolon. It ends with its line.
      const found = this.bytes.indexOf('\n', this.at);
      const takesNothing = /^#(else|endif)$/.test(key);
      while (!takesNothing && this.peek() !== '' && (found < 0 || this.at < found))
        tokens.push(...this.tokensUpToClosing());
      return { key, tokens };
    }
    // OpenFOAM lets the last entry of a dictionary go without its semicolon.
    while (this.peek() !== ';' && !(depth > 0 && this.peek() === '}'))
      for (const token of this.tokensUpToClosing()) tokens.push(token);
    return { key, tokens };
  }

  /** One token, or everything from an opening bracket to its partner. */
  private tokensUpToClosing(): Token[] {
    const tokens: Token[] = [];
    let depth = 0;
    do {
      const token = this.token();
      if (OPENING.includes(token.text)) depth++;
      else if (CLOSING.includes(token.text)) depth--;
      tokens.push(token);
    } while (depth > 0);
    if (depth < 0)
      throw new FormatError(`"${tokens[0].text}" closes nothing, so a semicolon may be missing before it.`);
    return tokens;
  }

  private binary(count: number, type: NumberType): Float64Array {
    const left = this.bytes.length - this.at;
    const size = count * widthOf(type);
    if (size > left) throw cutShort(`a list of ${size} bytes is announced, but ${left} follow`);
    const copy = new Uint8Array(this.bytes.subarray(this.at, (this.at += size)));
    this.expect(')');
    const values = decodeNumbers(copy.buffer, type, this.encoding.isBigEndian);
    return values instanceof Float64Array ? values : new Float64Array(values);
  }

  private skipPast(end: string, from: number): void {
    const found = this.bytes.indexOf(end, this.at + from);
    if (found < 0) throw cutShort(`a text has no closing ${end}`);
    this.at = found + end.length;
  }

  /** Of ${name}, which may hold further ones, or of the expression ${{ a + b }}. */
  private skipBraces(): void {
    this.at++;
    for (let depth = 0; ;) {
      if (this.at >= this.bytes.length) throw cutShort('a macro has no closing }');
      const character = String.fromCharCode(this.bytes[this.at++]);
      if (character === '{') depth++;
      else if (character === '}' && --depth === 0) return;
    }
  }

  /** A word may hold brackets, as div(phi,U) does. It ends at one that it does not close, as in sqrt(a + b), and a number at any. */
  private skipWord(isNumber: boolean): void {
    const opened: number[] = [];
    for (; this.at < this.bytes.length && this.bytes[this.at] > 32; this.at++) {
      const character = String.fromCharCode(this.bytes[this.at]);
      if (character === '(' && !isNumber) opened.push(this.at);
      else if (character === ')' && opened.length > 0) opened.pop();
      else if (MARKS.includes(character) || character === '"') break;
    }
    this.at = opened.at(0) ?? this.at;
  }
}

export const parsed = (text: string): Entry[] => new FoamParser(Buffer.from(text)).entries();

/** A list of numbers as OpenFOAM writes it in text. */
export function listText(values: ArrayLike<number>, type: string): string {
  const width = COMPONENTS.get(type) ?? 1;
  const isBracketed = type !== 'label' && type !== 'scalar';
  const items = Array.from({ length: values.length / width }, (_, k) => {
    let item = String(values[k * width]);
    for (let c = 1; c < width; c++) item += ` ${values[k * width + c]}`;
    return isBracketed ? `(${item})` : item;
  });
  return `${items.length}\n(\n${items.join('\n')}\n)`;
}

function tokensText(tokens: Token[]): string {
  return tokens
    .map((token) => (token.values ? `${token.text} ${listText(token.values, listType(token))}` : token.text))
    .join(' ');
}

export function entriesText(entries: Entry[], indent: string = ''): string {
  return entries
    .map(({ key, tokens, entries: inner }) =>
      inner
        ? `${indent}${key}\n${indent}{\n${entriesText(inner, `${indent}    `)}${indent}}\n`
        : `${indent}${key} ${tokensText(tokens)}${key.startsWith('#') ? '' : ';'}\n`,
    )
    .join('');
}

/** What stands in a value's square brackets, if it has any, and the rest. The Foundation's releases put the brackets last. */
export function splitUnit(tokens: Token[]): { unit: Token[]; rest: Token[] } {
  const [open, close] = ['[', ']'].map((bracket) => tokens.findIndex(({ text }) => text === bracket));
  return {
    unit: open < 0 ? [] : tokens.slice(open + 1, close),
    rest: tokens.filter((_, k) => k < open || k > close),
  };
}
