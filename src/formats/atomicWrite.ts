import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';

const RENAME_ATTEMPTS = 25;

function isBusy(error: unknown): boolean {
  return ['EPERM', 'EBUSY', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** For a write that will soon be made again: a file that another program holds on to is then no reason to fail. */
export function unlessBusy(write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!isBusy(error)) throw error;
  }
}

/** Windows refuses to replace a file for the moment that a reader or a virus scanner has it open. */
export function replaceFile(from: string, to: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (attempt === RENAME_ATTEMPTS || !isBusy(error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * attempt);
    }
  }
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
    rmSync(partial, { force: true });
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
    rmSync(partial, { force: true });
    throw error;
  }
}
