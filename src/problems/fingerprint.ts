import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { atUserPath } from '../config/inputError';

/** A larger file is known by its size and date, as reading it would delay every start. */
const LARGEST_READ_BYTES = 32 * 2 ** 20;

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // Most arguments are not paths, and some could not be one.
    return false;
  }
}

/** The arguments, and the parts of them after "=", that name an existing file. */
export function filesNamedBy(args: string[], folder: string): string[] {
  const names = args.flatMap((arg) => [arg, arg.slice(arg.indexOf('=') + 1)]);
  return [...new Set(names)].filter((name) => isFile(resolve(folder, name)));
}

/** Changes when the file does, and not when the folder moves. */
export function fileFingerprint(name: string, folder: string): string {
  const path = resolve(folder, name);
  return atUserPath(path, () => {
    const { size, mtimeMs } = statSync(path);
    // Archives and some file systems keep whole seconds only.
    if (size > LARGEST_READ_BYTES) return `${size} bytes at ${Math.floor(mtimeMs / 1000)}`;
    return createHash('sha256').update(readFileSync(path)).digest('hex');
  });
}
