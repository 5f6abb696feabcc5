import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';

const RENAME_ATTEMPTS = 10;

/** Windows refuses to replace a file for the moment that a reader or a virus scanner has it open. */
function replaceFile(from: string, to: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (
        attempt === RENAME_ATTEMPTS ||
        !['EPERM', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '')
      )
        throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * attempt);
    }
  }
}

/** Writes beside the file and renames, so that a reader or a crash never meets half a file. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  const partial = `${path}.${process.pid}-${threadId}.partial`;
  try {
    writeFileSync(partial, contents);
    replaceFile(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
}
