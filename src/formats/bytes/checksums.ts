import { crc32 } from 'node:zlib';
import { buf as adler32 } from 'adler-32';
import { CHUNK_BYTES, readBytes, type ByteSource } from './byteSource';
import { FormatError } from '../formatError';

export interface Checksum {
  initial: number;
  extend(sum: number, bytes: Uint8Array): number;
}

/** Of zip members. */
export const CRC32: Checksum = {
  initial: 0,
  // Node starts afresh when it is given no bytes.
  extend: (sum, bytes) => (bytes.length > 0 ? crc32(bytes, sum) : sum),
};

/** Of zlib streams. */
export const ADLER32: Checksum = { initial: 1, extend: (sum, bytes) => adler32(bytes, sum) >>> 0 };

export function wrongChecksum(): FormatError {
  return new FormatError('the checksum does not match, so the file is damaged.');
}

/** Sums bytes as they are read in order, so that reading every slice in turn checks them at no extra cost. */
export function withCrc(source: ByteSource, expected: number): ByteSource {
  let [summed, sum] = [0, CRC32.initial];
  const checked: ByteSource = {
    size: source.size,
    readInto(target, position): void {
      source.readInto(target, position);
      if (position <= summed && summed < position + target.length) {
        sum = CRC32.extend(sum, target.subarray(summed - position));
        summed = position + target.length;
      }
      if (summed === source.size && sum !== expected) throw wrongChecksum();
    },
    verify(): void {
      while (summed < source.size) readBytes(checked, summed, Math.min(CHUNK_BYTES, source.size - summed));
    },
  };
  return checked;
}
