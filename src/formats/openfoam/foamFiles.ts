// The files of a case, or of one processor's part of it: plain, in gzip, or collated with the other processors'.
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { cutShort, FormatError, inFile } from '../formatError';
import { LIMITS } from '../limits';
import { memberSize, readMember } from '../series/memberFiles';
import { asUtf8 } from '../text/text';
import { FoamParser, wordOf, type Entry } from './foamParser';

const HEADER_BYTES = 8192;
export const PROCESSOR_FOLDER = /^processor(\d+|s\d+(_\d+-\d+)?)$/;

export interface FoamFile {
  path: string;
  /** Its class, such as volVectorField. */
  kind: string;
  /** It stands after the header. */
  parser: FoamParser;
}

/** The path under which a file is stored, if it is. */
export function storedPath(path: string): string | undefined {
  return [path, `${path}.gz`].find((candidate) => existsSync(candidate));
}

function unpacked(bytes: Buffer, isWhole: boolean): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    const finishFlush = isWhole ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    return gunzipSync(bytes, {
      finishFlush,
      maxOutputLength: LIMITS.wholeFileBytes,
      chunkSize: isWhole ? 1 << 20 : 1 << 14,
    });
  } catch {
    throw cutShort('its gzip data are incomplete or damaged');
  }
}

function readHead(path: string): Buffer {
  const head = Buffer.alloc(Math.min(HEADER_BYTES, memberSize(path)));
  const descriptor = openSync(path, 'r');
  try {
    return unpacked(head.subarray(0, readSync(descriptor, head)), false);
  } finally {
    closeSync(descriptor);
  }
}

/** The entries of the header, if there is one. The parser is left after it, and set to its encoding. */
function readHeader(parser: FoamParser): Entry[] | undefined {
  parser.peek();
  if (parser.bytes.toString('latin1', parser.at, parser.at + 8) !== 'FoamFile') return undefined;
  const { entries } = parser.entry(parser.token().text, 0);
  const arch = wordOf(entries, 'arch') ?? '';
  parser.encoding = {
    isBinary: (wordOf(entries, 'data.format') ?? wordOf(entries, 'format')) === 'binary',
    isBigEndian: arch.includes('MSB'),
    label: arch.includes('label=64') ? 'i8' : 'i4',
    scalar: arch.includes('scalar=32') ? 'f4' : 'f8',
  };
  return entries;
}

const classOf = (header?: Entry[]): string | undefined =>
  wordOf(header, 'data.class') ?? wordOf(header, 'class');

/** A collated file has a list of bytes for each processor. Only the first need have a header. */
function blocksOf({ path, kind, parser }: FoamFile, isWhole: boolean): FoamFile[] {
  const blocks: FoamFile[] = [];
  while (parser.peek() !== '' && (isWhole || blocks.length === 0)) {
    const size = parser.count();
    parser.expect('(');
    const first = blocks.at(0);
    const own = new FoamParser(
      parser.bytes.subarray(parser.at, (parser.at += size)),
      (first?.parser ?? parser).encoding,
    );
    if (isWhole) parser.expect(')');
    blocks.push({ path, kind: classOf(readHeader(own)) ?? first?.kind ?? kind, parser: own });
  }
  return blocks;
}

function open(path: string, isWhole: boolean): FoamFile[] {
  return inFile(path, () => {
    const parser = new FoamParser(asUtf8(isWhole ? unpacked(readMember(path), true) : readHead(path)));
    const header = readHeader(parser);
    const file = { path, kind: classOf(header) ?? '', parser };
    return wordOf(header, 'class') === 'decomposedBlockData' ? blocksOf(file, isWhole) : [file];
  });
}

export function openFoamFile(path: string): FoamFile {
  return new FoamFolder('').load(path);
}

export class FoamFolder {
  /** Collated processors share the files that are read most recently. */
  constructor(
    readonly path: string,
    private readonly block: number = 0,
    private readonly shared?: Map<string, FoamFile[]>,
    private readonly region: string = '',
  ) {}

  ofRegion(region: string): FoamFolder {
    return new FoamFolder(this.path, this.block, this.shared, region);
  }

  /** A region has a folder of its own in each time and in constant. */
  placeOf(name: string): string {
    return join(this.path, this.region ? name.replace(/\/|$/, () => `/${this.region}/`) : name);
  }

  has(name: string): boolean {
    return storedPath(this.placeOf(name)) !== undefined;
  }

  /** Reads the header alone. */
  kindOf(name: string): string {
    return open(this.pathOf(name), false).at(0)?.kind ?? '';
  }

  load(name: string): FoamFile {
    const path = this.pathOf(name);
    const blocks = this.shared?.get(path) ?? open(path, true);
    if (this.shared && !this.shared.has(path)) {
      // A mesh is four files, which each processor needs in turn.
      if (this.shared.size >= 4) this.shared.delete([...this.shared.keys()][0]);
      this.shared.set(path, blocks);
    }
    const file = blocks.at(this.block);
    if (!file)
      throw new FormatError(
        `it lacks the block of processor ${this.block}, so it is cut short.`,
        undefined,
        path,
      );
    const { bytes, encoding, at } = file.parser;
    return { ...file, parser: new FoamParser(bytes, encoding, at) };
  }

  private pathOf(name: string): string {
    return storedPath(this.placeOf(name)) ?? this.placeOf(name);
  }
}
