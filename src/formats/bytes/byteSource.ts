import { readSync } from 'node:fs';
import { cutShort } from '../formatError';

/** Bytes that are read by ranges: of a file, of memory, or of a compressed stream. */
export interface ByteSource {
  size: number;
  /** Fills all of `target`, or throws. */
  readInto(target: Uint8Array, position: number): void;
  /** Where there is a checksum, reads what is still unread and compares. */
  verify?(): void;
}

/** How much is held at a time where bytes are converted or summed. */
export const CHUNK_BYTES = 1 << 22;

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function checkRange(size: number, position: number, length: number): void {
  if (!(position >= 0 && length >= 0 && position + length <= size))
    throw cutShort(`${length} bytes are needed at offset ${position}, but there are ${size} in all`);
}

/** A copy, aligned for any typed array. */
export function readBytes(source: ByteSource, position: number, length: number): Buffer {
  checkRange(source.size, position, length);
  const bytes = Buffer.alloc(length);
  source.readInto(bytes, position);
  return bytes;
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    readInto(target, position): void {
      checkRange(bytes.length, position, target.length);
      target.set(bytes.subarray(position, position + target.length));
    },
  };
}

export function fileSource(descriptor: number, size: number): ByteSource {
  return {
    size,
    readInto(target, position): void {
      checkRange(size, position, target.length);
      for (let done = 0; done < target.length;) {
        const count = readSync(descriptor, target.subarray(done, done + CHUNK_BYTES), {
          position: position + done,
        });
        if (count === 0) throw cutShort('it shrank while it was read');
        done += count;
      }
    },
  };
}

export function partOf(source: ByteSource, start: number, size: number): ByteSource {
  checkRange(source.size, start, size);
  return {
    size,
    readInto(target, position): void {
      checkRange(size, position, target.length);
      source.readInto(target, start + position);
    },
  };
}
