import FFT from 'fft.js';

/** A discrete Fourier transform of any length. Arrays are complex, with real and imaginary parts interleaved. */
export class FourierTransform {
  private readonly fft: FFT;
  /** Bluestein's chirp exp(-iπn²/length) and its padded conjugate's spectrum; absent for a power of two. */
  private readonly chirp?: { values: Float64Array; spectrum: Float64Array };
  private readonly padded: Float64Array;
  private readonly transformed: Float64Array;

  constructor(readonly length: number) {
    const isPowerOfTwo = length > 1 && (length & (length - 1)) === 0;
    const size = isPowerOfTwo ? length : 2 ** Math.ceil(Math.log2(2 * length));
    this.fft = new FFT(size);
    this.padded = new Float64Array(2 * size);
    this.transformed = new Float64Array(2 * size);
    if (isPowerOfTwo) return;

    this.chirp = { values: new Float64Array(2 * length), spectrum: new Float64Array(2 * size) };
    for (let n = 0; n < length; n++) {
      const angle = (Math.PI * ((n * n) % (2 * length))) / length;
      this.chirp.values.set([Math.cos(angle), -Math.sin(angle)], 2 * n);
      for (const index of [n, (size - n) % size])
        this.padded.set([Math.cos(angle), Math.sin(angle)], 2 * index);
    }
    this.fft.transform(this.chirp.spectrum, this.padded);
  }

  /** In place: X_k = Σ_n x_n exp(-2πi kn / length). */
  forward(values: Float64Array): void {
    const { fft, chirp, padded, transformed } = this;
    if (!chirp) {
      fft.transform(transformed, values);
      values.set(transformed);
      return;
    }
    padded.fill(0);
    multiplyComplex(padded, values, chirp.values, this.length);
    fft.transform(transformed, padded);
    multiplyComplex(transformed, transformed, chirp.spectrum, fft.size);
    fft.inverseTransform(padded, transformed);
    multiplyComplex(values, padded, chirp.values, this.length);
  }

  /** In place: undoes `forward`. */
  inverse(values: Float64Array): void {
    for (let i = 1; i < values.length; i += 2) values[i] = -values[i];
    this.forward(values);
    for (let i = 0; i < values.length; i++) values[i] *= (i % 2 === 0 ? 1 : -1) / this.length;
  }
}

function multiplyComplex(out: Float64Array, a: Float64Array, b: Float64Array, count: number): void {
  for (let i = 0; i < 2 * count; i += 2) {
    const real = a[i] * b[i] - a[i + 1] * b[i + 1];
    out[i + 1] = a[i] * b[i + 1] + a[i + 1] * b[i];
    out[i] = real;
  }
}
