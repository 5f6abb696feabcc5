import type { SpaceSettings } from '../data/settings';
import { perField, type StateLayout } from '../data/stateLayout';
import {
  row,
  rowRange,
  rowsOf,
  selectColumns,
  stack,
  transpose,
  withScaledRows,
  zeros,
  type Matrix,
} from '../numerics/matrix';
import { multiply, rowGram, rowProducts } from '../numerics/products';
import { held, mapStrips, stripOf, stripsOf, type WideMatrix } from '../numerics/strips';
import { leadingSingularPairs, orthonormaliseRows } from '../numerics/svd';
import { addScaled, dot, mean, norm, sum } from '../numerics/vector';
import { SpectralFilter } from './spectralFilter';

/**
 * On clean data, modes are kept until this fraction of the signal's RMS is left. No model can then be much more
 * accurate, and a lower value costs more modes.
 */
const CLEAN_TOLERANCE = 1e-4;

/**
 * Up to this many values, 160 MB, the rows of all samples are held at once. More are taken one sample at a
 * time.
 */
export const MAX_STACKED_VALUES = 20_000_000;
/** Directions that a streamed basis carries beyond those wanted, since later samples may strengthen them. */
const SPARE_DIRECTIONS = 8;

/** Centred, scaled rows of one sample, with the variance of the noise in each column. */
export interface NoisyBlock {
  count: number;
  rows(): WideMatrix;
  noiseVariances: () => Float64Array;
}

export interface Modes {
  /** [modes, degrees of freedom], orthonormal rows. */
  modes: Matrix;
  limitedBy: 'noise' | 'tolerance' | 'maxModes';
  /** For each block, [rows, modes]: its coordinates. */
  reduced: Matrix[];
  /** An estimate of the summed squares by which the noise-free rows lie outside the modes' span. */
  missedEnergy: number;
}

/** mean(v²) / mean(v)²: 1 when all variances are equal, and more the more they differ. */
function heteroscedasticity(variances: ArrayLike<number>): number {
  return (dot(variances, variances) * variances.length) / sum(variances) ** 2 || 1;
}

/** The largest singular value of pure noise, σ (√rows + √columns): the Marchenko-Pastur edge. It is widened where the noise is uneven. */
function noiseEdge(rowVariances: number[], columnVariances: Float64Array, columns: number): number {
  const spread =
    Math.sqrt(columns * heteroscedasticity(rowVariances)) +
    Math.sqrt(rowVariances.length * heteroscedasticity(columnVariances));
  return Math.sqrt(mean(rowVariances)) * spread;
}

/** The strongest orthonormal combinations of the rows, largest first, and the norm of each. */
function strongest(
  rows: Matrix,
  count: number,
  judged: Matrix = rows,
): { values: number[]; combine: (count: number) => Matrix } {
  // The work grows with the square of the side that is iterated on. From the other side, uᵀ = vᵀ Aᵀ / σ.
  const isTall = judged.rows > judged.columns;
  const { values, vectors } = leadingSingularPairs(isTall ? transpose(judged) : judged, count);
  const combine = (kept: number): Matrix => {
    const leading = rowRange(vectors, 0, kept);
    const inverses = values.map((value) => 1 / value);
    return multiply(isTall ? withScaledRows(rowProducts(leading, judged), inverses) : leading, rows);
  };
  return { values, combine };
}

/** Few rows with nearly the leading singular values and right vectors of all the blocks: an incremental SVD. */
function sketch(blocks: NoisyBlock[], most: number, edgeOf: (rows: number) => number): Matrix {
  let [kept, seen] = [zeros(0, 0), 0];
  for (const block of blocks) {
    const [own, earlier] = [block.rows(), kept];
    const all = mapStrips(own, earlier.rows + own.rows, (strip, first) =>
      earlier.rows > 0 ? stack([stripOf(earlier, first, strip.columns), strip]) : strip,
    );
    const gram = zeros(all.rows, all.rows);
    for (const [, strip] of stripsOf(all)) addScaled(gram.data, 1, rowGram(strip).data);
    const { values, vectors } = leadingSingularPairs(all, most + SPARE_DIRECTIONS, gram);
    // Far below the final tolerance, since what is dropped after each block adds up.
    const floor = Math.max(edgeOf((seen += block.count)), 0.01 * CLEAN_TOLERANCE * values[0]);
    const count = Math.min(values.filter((value) => value > floor).length + SPARE_DIRECTIONS, values.length);
    kept = held(mapStrips(all, count, (strip) => multiply(rowRange(vectors, 0, count), strip)));
  }
  return kept;
}

/** Proper orthogonal decomposition (POD): the leading spatial modes of the samples that stand above the noise. Nothing if the rows are all zero. */
export function findModes(
  blocks: NoisyBlock[],
  layout: StateLayout,
  settings: SpaceSettings,
  maxStacked: number = MAX_STACKED_VALUES,
): Modes | undefined {
  const [size, rowCount] = [blocks[0].noiseVariances().length, sum(blocks.map(({ count }) => count))];
  const columnVariances = new Float64Array(size);
  const rowVariances = blocks.flatMap(({ count, noiseVariances }) => {
    const variances = noiseVariances();
    addScaled(columnVariances, count / rowCount, variances);
    return Array<number>(count).fill(mean(variances));
  });
  const spectralVariances = perField(layout, columnVariances);
  const isStreamed = rowVariances.length * size > maxStacked;
  const rows = isStreamed
    ? sketch(blocks, settings.maxModes, (seen) =>
        noiseEdge(rowVariances.slice(0, seen), columnVariances, size),
      )
    : stack(blocks.map((block) => block.rows()));

  const isClean = sum(rowVariances) * size < CLEAN_TOLERANCE ** 2 * dot(rows.data, rows.data);
  const filter = settings.modeDenoising && !isClean ? new SpectralFilter(layout) : undefined;
  // Leaving out the cosine coefficients that hold only noise lowers the noise edge, and uncovers weaker modes.
  const sieve = !isStreamed && filter?.leavesOutMuch(rows, spectralVariances) ? filter : undefined;
  sieve?.toSpectrum(rows.data);
  const informative = sieve?.informativeCoefficients(rows, spectralVariances);
  const signal = informative?.length ? selectColumns(rows, informative) : rows;

  const { values, combine } = strongest(rows, settings.maxModes + 1, signal);
  if (values.length === 0) return undefined;
  const edge = noiseEdge(rowVariances, columnVariances, signal.columns);
  const energy = dot(signal.data, signal.data);
  const aboveNoise = values.filter((value) => value > edge).length;
  const needed = values.filter(
    (_, k) => energy - dot(values.slice(0, k), values.slice(0, k)) > CLEAN_TOLERANCE ** 2 * energy,
  ).length;
  const count = Math.max(1, Math.min(aboveNoise, needed, settings.maxModes));

  // Combining rows with a unit vector leaves the noise with the variance that it had in one row.
  const raw = combine(count);
  if (!sieve) filter?.toSpectrum(raw.data);
  const leading = row(raw, 0).slice();
  const freedom = sum(
    rowsOf(raw).map((mode) => (filter ? sum(filter.shrink(mode, spectralVariances)) : mode.length)),
  );
  // Data that are nothing but noise still need a mode.
  if (norm(row(raw, 0)) === 0) raw.data.set(leading);
  filter?.fromSpectrum(raw.data);
  const modes = orthonormaliseRows(raw);
  let leftOver = 0;
  const reduced = blocks.map((block) => {
    const coordinates = zeros(block.count, modes.rows);
    let square = 0;
    for (const [first, strip] of stripsOf(block.rows())) {
      addScaled(coordinates.data, 1, rowProducts(strip, stripOf(modes, first, strip.columns)).data);
      square += norm(strip.data) ** 2;
    }
    leftOver += square - norm(coordinates.data) ** 2;
    return coordinates;
  });

  // Stein's unbiased risk estimate: the energy left over, less the noise in it, plus twice the noise that the
  // modes have fitted. `freedom` is their effective number of parameters, the sum of the Wiener gains.
  const fittedNoise = mean(rowVariances) * freedom;
  const stein = leftOver - sum(rowVariances) * (size - modes.rows) + 2 * fittedNoise;
  return {
    modes,
    reduced,
    missedEnergy: Math.max(stein, fittedNoise),
    limitedBy: count >= aboveNoise ? 'noise' : count >= needed ? 'tolerance' : 'maxModes',
  };
}
