import { fieldGroups, gridShape, stateSize, type FieldGroup, type StateLayout } from '../data/stateLayout';
import { boxAverage, cosineTransform, type GridFilter } from '../numerics/gridFilters';
import { rowsOf, selectRows, type Matrix } from '../numerics/matrix';
import { range, spreadIndices } from '../numerics/vector';

/**
 * The energy at a cosine coefficient is averaged over a box of about this many. A larger box gives a steadier
 * estimate, and blurs the spectrum more.
 */
const NEIGHBOURHOOD = 25;
/**
 * Energy below this multiple of the noise variance is removed outright. A mean of 25 squares of noise varies by
 * √(2 / 25), so this is nearly two standard deviations above it.
 */
const NOISE_MARGIN = 1.5;

/** So many states show about how many coefficients are informative. From this share on, the rest barely move the noise edge. */
const [GLANCED_STATES, NEARLY_ALL] = [24, 0.95];

const radiusOf = ({ axes }: FieldGroup): number =>
  Math.max(1, Math.round((NEIGHBOURHOOD ** (1 / axes.length) - 1) / 2));

/** A filter for whole states, any number of them, that takes each field on its own grid. */
function onEachGrid(
  layout: StateLayout,
  filterFor: (shape: number[], perNode: number, radius: number) => GridFilter,
): GridFilter {
  const stride = stateSize(layout);
  const groups = fieldGroups(layout).map((group) => ({
    ...group,
    filter: filterFor(gridShape(group), group.isInterleaved ? group.fieldCount : 1, radiusOf(group)),
  }));
  return (values) => {
    for (let state = 0; state < values.length; state += stride)
      for (const { start, size, filter } of groups)
        filter(values.subarray(state + start, state + start + size));
  };
}

/** Tells signal from white noise on a structured grid, where smooth fields have few large cosine coefficients. */
export class SpectralFilter {
  readonly toSpectrum: GridFilter;
  readonly fromSpectrum: GridFilter;
  private readonly localMean: GridFilter;

  constructor(private readonly layout: StateLayout) {
    this.toSpectrum = onEachGrid(layout, (shape, perNode) => cosineTransform(shape, 'forward', perNode));
    this.fromSpectrum = onEachGrid(layout, (shape, perNode) => cosineTransform(shape, 'inverse', perNode));
    this.localMean = onEachGrid(layout, (shape, perNode, radius) => boxAverage(shape, radius, perNode));
  }

  /** Whether enough coefficients hold only noise to make the spectra of all the states worth their cost. */
  leavesOutMuch(states: Matrix, noiseVariances: Float64Array): boolean {
    const some = selectRows(states, spreadIndices(0, states.rows - 1, GLANCED_STATES));
    this.toSpectrum(some.data);
    return this.informativeCoefficients(some, noiseVariances).length < NEARLY_ALL * states.columns;
  }

  /** The coefficients whose energy over all the spectra is measurably above the noise. */
  informativeCoefficients(spectra: Matrix, noiseVariances: Float64Array): number[] {
    const energy = new Float64Array(spectra.columns);
    for (const spectrum of rowsOf(spectra))
      for (let j = 0; j < energy.length; j++) energy[j] += spectrum[j] ** 2 / spectra.rows;
    this.localMean(energy);
    const thresholds = new Float64Array(energy.length);
    for (const group of fieldGroups(this.layout)) {
      const boxSize = (2 * radiusOf(group) + 1) ** group.axes.length;
      // Three standard deviations of a mean of squares, and 3 % for the error of the noise estimate.
      thresholds.fill(
        1.03 + 3 * Math.sqrt(2 / (spectra.rows * boxSize)),
        group.start,
        group.start + group.size,
      );
    }
    return range(energy.length).filter((j) => energy[j] > thresholds[j] * noiseVariances[j]);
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
