import { isUtf8 } from 'node:buffer';
import { utf16be, utf16le, utf8, windows1252 } from 'iconv-lite/codecs';
import { LIMITS } from '../limits';

/** UTF-16 opens with its byte-order mark, or with a character of which one byte is 0. */
function wideCodec([first, second]: Uint8Array): typeof utf16le | undefined {
  if (first === 0xff ? second === 0xfe : first > 0 && second === 0) return utf16le;
  return (first === 0xfe ? second === 0xff : first === 0 && second > 0) ? utf16be : undefined;
}

/** UTF-16, UTF-8, or else windows-1252. Statistical detectors misread tables, which have few letters to go by. */
export function decodeText(bytes: Uint8Array): string {
  const hasUtf8Mark = bytes[0] === 0xef;
  return (wideCodec(bytes) ?? (hasUtf8Mark || isUtf8(bytes) ? utf8 : windows1252)).decode(bytes);
}

/** For a parser that works on bytes, as editors on Windows may save UTF-16. */
export function asUtf8(bytes: Buffer): Buffer {
  return wideCodec(bytes) && bytes.length <= LIMITS.textBytes ? Buffer.from(decodeText(bytes)) : bytes;
}
