// The directory of a zip file, read by ranges. fflate would need the whole file in memory, and checks no CRC.
import { partOf, readBytes, type ByteSource } from './byteSource';
import { CRC32, withCrc } from './checksums';
import { cutShort, FormatError } from '../formatError';
import { InflatedSource } from './inflatedSource';
import { checkLimit, LIMITS } from '../limits';

export interface ZipMember {
  name: string;
  /** When inflated. */
  size: number;
  isStored: boolean;
  open(): ByteSource;
}

/** Each kind of record: its signature, and the length of its fixed part. */
const RECORDS = {
  local: ['PK\x03\x04', 30],
  entry: ['PK\x01\x02', 46],
  end: ['PK\x05\x06', 22],
  end64: ['PK\x06\x06', 56],
  locator64: ['PK\x06\x07', 20],
} as const;
const [STORED, DEFLATED] = [0, 8];
const MAX_COMMENT = 0xffff;
const SEE_ZIP64 = 0xffffffff;

function damaged(): FormatError {
  return new FormatError('the zip directory is damaged.');
}

function findRecord(source: ByteSource, kind: keyof typeof RECORDS, position: number): Buffer | undefined {
  const [signature, length] = RECORDS[kind];
  const record = position < 0 ? undefined : readBytes(source, position, length);
  return record?.toString('latin1', 0, 4) === signature ? record : undefined;
}

function readRecord(source: ByteSource, kind: keyof typeof RECORDS, position: number): Buffer {
  const record = findRecord(source, kind, position);
  if (!record) throw damaged();
  return record;
}

function readLong(bytes: Buffer, offset: number): number {
  if (offset + 8 > bytes.length) throw damaged();
  return Number(bytes.readBigUInt64LE(offset));
}

function findDirectory(source: ByteSource): { count: number; size: number; start: number } {
  const [signature, length] = RECORDS.end;
  const tailStart = Math.max(0, source.size - length - MAX_COMMENT);
  const tail = readBytes(source, tailStart, source.size - tailStart);
  const offset = tail.length < length ? -1 : tail.lastIndexOf(signature, tail.length - length, 'latin1');
  if (offset < 0) throw cutShort('the zip directory at its end is missing');
  const locator = findRecord(source, 'locator64', tailStart + offset - RECORDS.locator64[1]);
  if (locator) {
    const end = readRecord(source, 'end64', readLong(locator, 8));
    return { count: readLong(end, 32), size: readLong(end, 40), start: readLong(end, 48) };
  }
  const end = tail.subarray(offset);
  return { count: end.readUInt16LE(10), size: end.readUInt32LE(12), start: end.readUInt32LE(16) };
}

/** Replaces those of [size, compressed size, offset] that did not fit in 32 bits. */
function widen(fields: number[], extras: Buffer): number[] {
  for (let at = 0; at + 4 <= extras.length; at += 4 + extras.readUInt16LE(at + 2)) {
    if (extras.readUInt16LE(at) !== 1) continue;
    let taken = 0;
    return fields.map((field) => (field === SEE_ZIP64 ? readLong(extras, at + 4 + 8 * taken++) : field));
  }
  return fields;
}

function describeMember(source: ByteSource, entry: Buffer, name: Buffer, extras: Buffer): ZipMember {
  const [isEncrypted, method, crc] = [entry[8] & 1, entry.readUInt16LE(10), entry.readUInt32LE(16)];
  const [size, compressedSize, offset] = widen(
    [24, 20, 42].map((at) => entry.readUInt32LE(at)),
    extras,
  );
  const open = (): ByteSource => {
    if (isEncrypted || (method !== STORED && method !== DEFLATED))
      throw new FormatError(
        'the data are encrypted, or compressed in a way that np.savez_compressed does not use.',
      );
    const local = readRecord(source, 'local', offset);
    const [nameStart, nameLength] = [offset + local.length, local.readUInt16LE(26)];
    if (!readBytes(source, nameStart, nameLength).equals(name)) throw damaged();
    const bytes = partOf(source, nameStart + nameLength + local.readUInt16LE(28), compressedSize);
    if (method === DEFLATED) return new InflatedSource(bytes, size, CRC32, crc);
    if (size !== compressedSize) throw damaged();
    return withCrc(bytes, crc);
  };
  return { name: name.toString(), size, isStored: method === STORED, open };
}

export function listZip(source: ByteSource): ZipMember[] {
  const { count, size, start } = findDirectory(source);
  checkLimit(count, LIMITS.variables, 'members in this zip file');
  const directory = partOf(source, start, size);
  const members: ZipMember[] = [];
  let position = 0;
  while (members.length < count) {
    const entry = readRecord(directory, 'entry', position);
    position += entry.length;
    const [nameLength, extrasLength, commentLength] = [28, 30, 32].map((at) => entry.readUInt16LE(at));
    const rest = readBytes(directory, position, nameLength + extrasLength);
    members.push(describeMember(source, entry, rest.subarray(0, nameLength), rest.subarray(nameLength)));
    position += rest.length + commentLength;
  }
  if (position !== size) throw damaged();
  return members;
}
