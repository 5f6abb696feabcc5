// The superblock and the object headers of the HDF5 File Format Specification, version 3.0, sections II and IV.A.1.
import { ByteCursor } from '../../bytes/byteCursor';
import { readBytes, type ByteSource } from '../../bytes/byteSource';

/** The file has something that is not read here, or is damaged. Either is for the library to judge. */
export class NotPlain extends Error {}

export function demand(condition: unknown): asserts condition {
  if (!condition) throw new NotPlain();
}

/** The kinds of message in an object header. */
export const MESSAGE = {
  dataspace: 1,
  linkInfo: 2,
  datatype: 3,
  link: 6,
  layout: 8,
  attribute: 12,
  continuation: 16,
  symbolTable: 17,
  attributeInfo: 21,
};
/** These have no bearing on stored values: padding, fill values, a group's hints, comments and dates. */
const IDLE_MESSAGES = [0, 4, 5, 10, 13, 14, 18];
const KNOWN_MESSAGES = new Set([...Object.values(MESSAGE), ...IDLE_MESSAGES]);
const IS_SHARED = 2;
const MAX_STRUCTURE_BYTES = 1 << 24;

export interface Message {
  type: number;
  body: Buffer;
}

/** Little-endian, of `width` bytes. */
export function numberAt(bytes: Buffer, at: number, width: number): number {
  demand(at + width <= bytes.length);
  let value = 0;
  for (let k = at + width - 1; k >= at; k--) value = 256 * value + bytes[k];
  return value;
}

/** An address or a length. HDF5's "undefined address", which has all bits set, is Infinity. */
export function wordAt(bytes: Buffer, at: number): number {
  const value = numberAt(bytes, at, 8);
  return value === 2 ** 64 ? Infinity : value;
}

export function partAt(bytes: Buffer, at: number, length: number): Buffer {
  demand(at + length <= bytes.length);
  return bytes.subarray(at, at + length);
}

const [MIXING_TURNS, FINAL_TURNS] = [
  [4, 6, 8, 16, 19, 4],
  [14, 11, 25, 16, 4, 14, 24],
];

/** Jenkins' lookup3 hash, which HDF5 has as its checksum. Each step acts on three words, which then move up a place. */
export function checksumOf(bytes: Uint8Array): number {
  const words = new Int32Array(3 * Math.ceil(bytes.length / 12));
  new Uint8Array(words.buffer).set(bytes);
  let a = (0xdeadbeef + bytes.length) | 0;
  let b = a;
  let c = a;
  for (let k = 0; k < words.length; k += 3) {
    a = (a + words[k]) | 0;
    b = (b + words[k + 1]) | 0;
    c = (c + words[k + 2]) | 0;
    for (let step = 0; step < MIXING_TURNS.length && k + 3 < words.length; step++) {
      const mixed = (a - c) ^ ((c << MIXING_TURNS[step]) | (c >>> -MIXING_TURNS[step]));
      a = b;
      b = (c + b) | 0;
      c = mixed;
    }
  }
  for (const turn of FINAL_TURNS) {
    const mixed = ((c ^ b) - ((b << turn) | (b >>> -turn))) | 0;
    c = a;
    a = b;
    b = mixed;
  }
  return b >>> 0;
}

/** Without the checksum in its last four bytes. */
export function verified(bytes: Buffer): Buffer {
  demand(bytes.length > 4);
  const body = bytes.subarray(0, -4);
  demand(checksumOf(body) === numberAt(bytes, body.length, 4));
  return body;
}

export class Structures {
  /** The address of the root group's header. */
  readonly root: number;
  /** Of the file, as it states. */
  readonly end: number;
  private readonly visited = new Set<number>();
  private readonly cursor: ByteCursor;

  constructor(readonly source: ByteSource) {
    this.cursor = new ByteCursor(source);
    const block = readBytes(source, 0, 96);
    const isOld = block[8] === 0;
    demand(block.toString('latin1', 1, 4) === 'HDF' && (isOld || block[8] === 2 || block[8] === 3));
    const [widths, status, base, extension, end, root] = isOld
      ? [13, 20, 24, 48, 40, 64]
      : [9, 11, 12, 20, 28, 36];
    if (!isOld) verified(block.subarray(0, 48));
    // A file that a writer has open has a status.
    demand(numberAt(block, widths, 2) === 0x808 && block[status] === 0);
    demand(wordAt(block, base) === 0 && wordAt(block, extension) === Infinity);
    [this.root, this.end] = [wordAt(block, root), wordAt(block, end)];
    demand(this.end <= source.size);
  }

  read(address: number, length: number): Buffer {
    demand(address + length <= this.end && length <= MAX_STRUCTURE_BYTES);
    this.cursor.at = address;
    return this.cursor.peek(length);
  }

  /** Each structure is entered once, so that no walk goes in circles. */
  enter(address: number, length: number, signature: string): Buffer {
    demand(!this.visited.has(address));
    this.visited.add(address);
    const bytes = this.read(address, length);
    demand(bytes.toString('latin1', 0, signature.length) === signature);
    return bytes;
  }

  messagesAt(address: number): Message[] {
    const prefix = this.enter(address, 16, '');
    const isOld = numberAt(prefix, 0, 2) === 1;
    const chunks = [
      isOld ? this.read(address + 16, numberAt(prefix, 8, 4)) : this.firstChunk(address, prefix),
    ];
    const [typeBytes, headBytes] = isOld ? [2, 8] : [1, prefix[5] & 4 ? 6 : 4];
    const messages: Message[] = [];
    for (const chunk of chunks)
      for (let at = 0; at + headBytes <= chunk.length;) {
        const type = numberAt(chunk, at, typeBytes);
        const body = partAt(chunk, at + headBytes, numberAt(chunk, at + typeBytes, 2));
        demand(KNOWN_MESSAGES.has(type) && !(chunk[at + typeBytes + 2] & IS_SHARED));
        messages.push({ type, body });
        at += headBytes + body.length;
        if (type !== MESSAGE.continuation) continue;
        const next = this.enter(wordAt(body, 0), wordAt(body, 8), isOld ? '' : 'OCHK');
        chunks.push(isOld ? next : verified(next).subarray(4));
      }
    demand(!isOld || messages.length === numberAt(prefix, 2, 2));
    return messages;
  }

  /** Of a header of version 2, whose flags say whether it holds dates and limits, and how wide its size is. */
  private firstChunk(address: number, prefix: Buffer): Buffer {
    demand(prefix.toString('latin1', 0, 5) === 'OHDR\x02');
    const flags = prefix[5];
    const [at, width] = [6 + (flags & 32 ? 16 : 0) + (flags & 16 ? 4 : 0), 1 << (flags & 3)];
    const size = numberAt(this.read(address + at, width), 0, width);
    return verified(this.read(address, at + width + size + 4)).subarray(at + width);
  }
}

export function bodiesOf(messages: Message[], type: number): Buffer[] {
  return messages.filter((message) => message.type === type).map(({ body }) => body);
}
