import { readFileSync, statSync } from 'node:fs';
import { atUserPath, InputError } from './inputError';

const MAX_BYTES = 10_000_000;

/** UTF-8 or UTF-16, with or without a byte-order mark. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return new TextDecoder('utf-16be').decode(bytes);
  // Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and a key that has one is refused.
  return new TextDecoder().decode(bytes);
}

export function readTextFile(path: string): string {
  return atUserPath(path, () => {
    if (statSync(path).size > MAX_BYTES) throw InputError.at(path, 'this file is too large to be a config.');
    return decodeText(readFileSync(path));
  });
}
