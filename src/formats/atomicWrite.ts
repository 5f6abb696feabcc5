import { closeSync, fsyncSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { patiently } from './busyFiles';
import { removeFile } from './remove';

export function replaceFile(from: string, to: string): void {
  patiently(() => renameSync(from, to));
}

type Chunk = string | Uint8Array;

/**
 * Writes beside the file and renames, so that a reader or a crash never meets half a file.
 * A durable write waits for the disk, and so survives a power cut too.
 */
export function writeAtomically(
  path: string,
  contents: Chunk | Iterable<Chunk>,
  isDurable: boolean = false,
): void {
  const partial = `${path}.${process.pid}-${threadId}.partial`;
  try {
    // Made afresh, since opening a link that is there would write to its target.
    removeFile(partial);
    const descriptor = openSync(partial, 'wx');
    try {
      for (const chunk of typeof contents === 'string' || contents instanceof Uint8Array
        ? [contents]
        : contents)
        writeFileSync(descriptor, chunk);
      if (isDurable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    replaceFile(partial, path);
  } catch (error) {
    removeFile(partial);
    throw error;
  }
}
