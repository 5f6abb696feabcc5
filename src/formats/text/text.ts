import { LIMITS } from '../limits';

/** What windows-1252 has at 0x80 to 0x9f. Some versions of Node decode these bytes as Latin-1 instead. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** UTF-8 or UTF-16, with or without a byte-order mark. What is not valid UTF-8 is taken as windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second, third] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  const isMarkedUtf8 = first === 0xef && second === 0xbb && third === 0xbf;
  try {
    return new TextDecoder('utf-8', { fatal: !isMarkedUtf8 }).decode(bytes);
  } catch {
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
      .toString('latin1')
      .replace(/[\x80-\x9f]/g, (character) => WINDOWS_EXTRAS[character.charCodeAt(0) - 0x80]);
  }
}

/** For a parser that works on bytes, as editors on Windows may save UTF-16. */
export function asUtf8(bytes: Buffer): Buffer {
  const isWide = bytes.length > 3 && (bytes[0] >= 0xfe || bytes[0] === 0 || bytes[1] === 0);
  return isWide && bytes.length <= LIMITS.textBytes ? Buffer.from(decodeText(bytes)) : bytes;
}
