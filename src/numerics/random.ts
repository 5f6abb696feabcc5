import { createHash } from 'node:crypto';

/**
 * A seeded stream of random numbers (the sfc32 generator). Each purpose has its own stream,
 * so that drawing more numbers for one never changes another.
 */
export class Random {
  private readonly state = new Int32Array(4);
  private spareNormal = NaN;

  constructor(seed: number, purpose: string) {
    const digest = createHash('sha256').update(`${seed} ${purpose}`).digest();
    for (let i = 0; i < 4; i++) this.state[i] = digest.readInt32LE(4 * i);
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    const s = this.state;
    const output = (s[0] + s[1] + s[3]) | 0;
    s[3] += 1;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + output;
    return (output >>> 0) / 2 ** 32;
  }

  /** Standard normal, by the polar method. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * factor;
      return x * factor;
    }
  }

  /** Adds `normal()` times its deviation to each value. This is the same stream, in a loop that keeps its state in registers. */
  addNormals(values: Float64Array, deviations: Float64Array): void {
    let k = 0;
    if (!Number.isNaN(this.spareNormal) && values.length > 0) values[k] += deviations[k++] * this.normal();
    let [a, b, c, counter] = this.state;
    for (let x = 0, isSecond = false; k + 1 < values.length; isSecond = !isSecond) {
      const output = (a + b + counter) | 0;
      const y = (output >>> 0) / 2 ** 31 - 1;
      counter = (counter + 1) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + output) | 0;
      const square = x * x + y * y;
      if (!isSecond) x = y;
      else if (square < 1 && square > 0) {
        const factor = Math.sqrt((-2 * Math.log(square)) / square);
        values[k] += deviations[k++] * (x * factor);
        values[k] += deviations[k++] * (y * factor);
      }
    }
    this.state.set([a, b, c, counter]);
    if (k < values.length) values[k] += deviations[k] * this.normal();
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let i = result.length - 1; i > 0; i--) {
      const j = Math.floor(this.uniform() * (i + 1));
      [result[i], result[j]] = [result[j], result[i]];
    }
    return result;
  }
}
