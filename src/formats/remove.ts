import { chmodSync, lstatSync, readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { patiently } from './busyFiles';

function unlink(path: string): void {
  try {
    unlinkSync(path);
  } catch (error) {
    // Windows refuses to delete a read-only file.
    if ((error as NodeJS.ErrnoException).code !== 'EPERM' || process.platform !== 'win32') throw error;
    chmodSync(path, 0o666);
    unlinkSync(path);
  }
}

function unlessGone(remove: () => void): void {
  try {
    patiently(remove);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
}

/** Deletes a file or a link, if it is there. */
export function removeFile(path: string): void {
  unlessGone(() => unlink(path));
}

/**
 * Deletes a file, a link, or a folder with all that is in it, if it is there. Links are not followed.
 * On Windows, `rmSync` of Node 23 to 24.13 crashes or does nothing for a path that is not ASCII.
 */
export function removeAll(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) return removeFile(path);
  unlessGone(() => readdirSync(path).forEach((name) => removeAll(join(path, name))));
  unlessGone(() => rmdirSync(path));
}
