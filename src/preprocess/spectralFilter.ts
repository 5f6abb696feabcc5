import { boxAverage, cosineTransform, type GridFilter } from '../numerics/gridFilters';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { gridShape, type StateLayout } from '../rom/stateLayout';

/** Coefficients averaged to judge the energy around one of them: about this many, in a box. */
const NEIGHBOURHOOD = 25;
/** Energy below this multiple of the noise variance is removed outright. */
const NOISE_MARGIN = 1.5;

/** Tells signal from white noise on a structured grid, where smooth fields have few large cosine coefficients. */
export class SpectralFilter {
  readonly toSpectrum: GridFilter;
  readonly fromSpectrum: GridFilter;
  private readonly localMean: GridFilter;
  private readonly boxSize: number;

  constructor(layout: StateLayout) {
    const [shape, perNode] = [gridShape(layout), layout.isInterleaved ? layout.fields.length : 1];
    const radius = Math.max(1, Math.round((NEIGHBOURHOOD ** (1 / shape.length) - 1) / 2));
    this.toSpectrum = cosineTransform(shape, 'forward', perNode);
    this.fromSpectrum = cosineTransform(shape, 'inverse', perNode);
    this.localMean = boxAverage(shape, radius, perNode);
    this.boxSize = (2 * radius + 1) ** shape.length;
  }

  /** The coefficients whose energy over all the spectra is measurably above the noise. */
  informativeCoefficients(spectra: Matrix, noiseVariances: Float64Array): number[] {
    const energy = new Float64Array(spectra.columns);
    for (const spectrum of rowsOf(spectra))
      for (let j = 0; j < energy.length; j++) energy[j] += spectrum[j] ** 2 / spectra.rows;
    this.localMean(energy);
    // Three standard deviations of a mean of squares, and 3 % for the error of the noise estimate.
    const threshold = 1.03 + 3 * Math.sqrt(2 / (spectra.rows * this.boxSize));
    return range(energy.length).filter((j) => energy[j] > threshold * noiseVariances[j]);
  }

  /** Wiener shrinkage in place: each coefficient times max(0, 1 - margin σ² / local energy). Returns those gains. */
  shrink(spectrum: Float64Array, noiseVariances: Float64Array): Float64Array {
    const energy = spectrum.map((value) => value * value);
    this.localMean(energy);
    const gains = energy.map((local, j) =>
      local > 0 ? Math.max(0, 1 - (NOISE_MARGIN * noiseVariances[j]) / local) : 0,
    );
    for (let j = 0; j < spectrum.length; j++) spectrum[j] *= gains[j];
    return gains;
  }
}
