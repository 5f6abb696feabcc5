import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../formats/text/text';
import { atUserPath, InputError } from './inputError';

export const MAX_TEXT_BYTES = 10_000_000;

/** A config or a small table, in whatever encoding it was saved. */
export function readTextFile(path: string): string {
  return atUserPath(path, () => {
    const stats = statSync(path);
    // A pipe or a device might never end.
    if (!stats.isFile() && !stats.isDirectory()) throw InputError.at(path, 'this is not an ordinary file.');
    if (stats.size > MAX_TEXT_BYTES)
      throw InputError.at(
        path,
        `this file is too large: the limit for a config or a table is ${MAX_TEXT_BYTES / 1e6} MB.`,
      );
    return decodeText(readFileSync(path));
  });
}
