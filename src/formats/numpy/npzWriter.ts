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

/** The bytes of an uncompressed .npz, holding one piece in memory at a time. */
export function* npzChunks(arrays: NpzArray[]): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  for (const { name, shape, isComplex, pieces } of arrays) {
    const member = new ZipPassThrough(`${name}.npy`);
    member.mtime = MODIFIED;
    zip.add(member);
    member.push(npyHeader(shape, isComplex ? '<c16' : '<f8'));
    for (const piece of pieces) {
      member.push(new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength));
      yield* ready.splice(0);
    }
    member.push(new Uint8Array(0), true);
  }
  zip.end();
  yield* ready;
}
