import { inflateRawSync } from 'node:zlib';
import { Inflate } from 'fflate';
import { checkRange, readBytes, type ByteSource } from './byteSource';
import { wrongChecksum, type Checksum } from './checksums';
import { cutShort, FormatError } from '../formatError';
import { checkLimit, LIMITS } from '../limits';

/** Deflate cannot compress by more. */
const MAX_RATIO = 1032;
/** Steps start small, so that a header is cheap, and stay small enough to bound what one step can inflate to. */
const [FIRST_STEP, LAST_STEP] = [256, 1 << 16];
/** Node's own inflater is five times as fast, but cannot stop partway. It takes streams of up to this size, past their header. */
const [HEADER_BYTES, MAX_WHOLE_BYTES] = [1 << 12, 1 << 25];

/** One pass through a stream. `piece` is the latest output, which begins at `start`. */
interface Pass {
  inflater: Inflate;
  consumed: number;
  piece: Uint8Array;
  start: number;
  sum: number;
}

/** A raw deflate stream, inflated piece by piece. Reading onwards is cheap, and reading back starts again. */
export class InflatedSource implements ByteSource {
  private pass?: Pass;
  private isVerified = false;
  private isFaulty = false;

  /** A stream that inflates to more than `size` is refused. */
  constructor(
    private readonly compressed: ByteSource,
    readonly size: number,
    private readonly checksum: Checksum,
    private readonly expectedSum: number,
  ) {
    checkLimit(size, LIMITS.inflatedBytes, 'bytes to decompress');
    if (size > InflatedSource.largestSize(compressed))
      throw cutShort(`${compressed.size} compressed bytes cannot hold ${size}`);
  }

  static largestSize(compressed: ByteSource): number {
    return compressed.size * MAX_RATIO;
  }

  readInto(target: Uint8Array, position: number): void {
    checkRange(this.size, position, target.length);
    const isWorthWhole = position + target.length > HEADER_BYTES && this.size <= MAX_WHOLE_BYTES;
    if (isWorthWhole && this.pass?.piece.length !== this.size) this.pass = this.wholePass();
    const pass = this.pass && this.pass.start <= position ? this.pass : this.startPass();
    // A pass that fails is not taken up again.
    this.pass = undefined;
    for (let done = 0; done < target.length;) {
      const from = position + done - pass.start;
      if (from < pass.piece.length) {
        const bytes = pass.piece.subarray(from, from + target.length - done);
        target.set(bytes, done);
        done += bytes.length;
      } else if (!this.advance(pass)) throw cutShort('the compressed data end too soon');
    }
    this.pass = pass;
    if (position + target.length === this.size && !this.isVerified) this.verify();
  }

  verify(): void {
    const { pass: current } = this;
    this.pass = undefined;
    if (this.isVerified) return;
    const pass = current ?? this.startPass();
    while (this.advance(pass));
  }

  private startPass(): Pass {
    const pass: Pass = {
      inflater: new Inflate((piece) => (pass.piece = piece)),
      consumed: 0,
      piece: new Uint8Array(),
      start: 0,
      sum: this.checksum.initial,
    };
    return pass;
  }

  /** A finished pass with all the output in one piece. A faulty stream is left to the slow way, which names the fault. */
  private wholePass(): Pass | undefined {
    const { compressed, size, checksum } = this;
    if (this.isFaulty || compressed.size > MAX_WHOLE_BYTES) return this.pass;
    try {
      const piece = inflateRawSync(readBytes(compressed, 0, compressed.size), {
        maxOutputLength: size,
        chunkSize: size,
      });
      this.isVerified =
        piece.length === size && checksum.extend(checksum.initial, piece) === this.expectedSum;
      if (this.isVerified) return { ...this.startPass(), consumed: compressed.size, piece };
    } catch {
      // It is faulty too.
    }
    this.isFaulty = true;
    return this.pass;
  }

  private advance(pass: Pass): boolean {
    const left = this.compressed.size - pass.consumed;
    if (left === 0) return false;
    const step = Math.min(left, LAST_STEP, FIRST_STEP + pass.consumed);
    const input = readBytes(this.compressed, pass.consumed, step);
    pass.consumed += step;
    pass.start += pass.piece.length;
    try {
      pass.inflater.push(input, step === left);
    } catch {
      throw new FormatError('the compressed data are damaged.');
    }
    if (pass.start + pass.piece.length > this.size)
      throw new FormatError('the compressed data are longer than declared, so the file is damaged.');
    if (this.isVerified) return true;
    pass.sum = this.checksum.extend(pass.sum, pass.piece);
    if (step === left && pass.sum !== this.expectedSum) throw wrongChecksum();
    this.isVerified = step === left;
    return true;
  }
}
