import { Zip, ZipPassThrough } from 'fflate';
import { product, sum } from '../../numerics/vector';
import { npyHeader } from './npy';

export interface NpzArray {
  name: string;
  shape: number[];
  isComplex?: boolean;
  /** The values, row-major, in pieces that are made as they are written. A complex value is a pair. */
  pieces: Iterable<Float64Array>;
}

/** A zip file without the 64-bit extension ends at 4 GiB. This leaves room for its headers. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
/** A fixed date, so that equal contents give equal bytes. */
const MODIFIED = new Date(2000, 0, 1);

export function fitsInNpz(arrays: NpzArray[]): boolean {
  return sum(arrays.map(({ shape, isComplex }) => product(shape) * (isComplex ? 16 : 8))) <= MAX_BYTES;
}

/** The bytes of an uncompressed zip file, holding one piece of a member in memory at a time. */
export function* zipChunks(members: [name: string, pieces: Iterable<Uint8Array>][]): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  for (const [name, pieces] of members) {
    const member = new ZipPassThrough(name);
    member.mtime = MODIFIED;
    zip.add(member);
    for (const piece of pieces) {
      member.push(piece);
      yield* ready.splice(0);
    }
    member.push(new Uint8Array(0), true);
  }
  zip.end();
  yield* ready;
}

function* npyChunks({ shape, isComplex, pieces }: NpzArray): Generator<Uint8Array> {
  yield npyHeader(shape, isComplex ? '<c16' : '<f8');
  for (const piece of pieces) yield new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength);
}

export const npzChunks = (arrays: NpzArray[]): Generator<Uint8Array> =>
  zipChunks(arrays.map((array) => [`${array.name}.npy`, npyChunks(array)]));
