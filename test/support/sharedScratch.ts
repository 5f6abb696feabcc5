// A support module is loaded once for many test files, so a hook of its own would run for the first alone.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Each is called after every test file. */
export const cleanUps = [];

/** A folder that is emptied after every test file. Returns a function that names paths in it. */
export function sharedScratch() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'wglasdi é ')));
  cleanUps.push(() => rmSync(root, { recursive: true, force: true }));
  return (...parts) => {
    mkdirSync(root, { recursive: true });
    return join(root, ...parts);
  };
}
