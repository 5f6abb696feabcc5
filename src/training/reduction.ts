import type { Refinements } from '../config/schema';
import { rowsOf, selectColumns, selectRows, stack, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { leadingSingularPairs, orthonormaliseRows } from '../numerics/svd';
import { dot, mean, range, sum } from '../numerics/vector';
import type { StateLayout } from '../rom/basis';
import { SpectralFilter } from './spectralFilter';

/** On clean data, modes are kept until this fraction of the signal's RMS is left. */
const CLEAN_TOLERANCE = 5e-4;

/** Centred, scaled rows of one sample, with the variance of the noise in each column. */
export interface NoisyBlock {
  rows: Matrix;
  noiseVariances: Float64Array;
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
function unevenness(variances: ArrayLike<number>): number {
  return (dot(variances, variances) * variances.length) / sum(variances) ** 2 || 1;
}

/** The largest singular value of pure noise: σ (√rows + √columns), widened where the noise is uneven. */
function noiseEdge(rowVariances: number[], columnVariances: Float64Array, columns: number): number {
  const spread =
    Math.sqrt(columns * unevenness(rowVariances)) +
    Math.sqrt(rowVariances.length * unevenness(columnVariances));
  return Math.sqrt(mean(rowVariances)) * spread;
}

/** Each entry replaced by the mean over its field: the variance that a cosine coefficient of that field has. */
export function perField(variances: Float64Array, { fields }: StateLayout): Float64Array {
  const size = variances.length / fields;
  const means = range(fields).map((field) => mean(variances.subarray(field * size, (field + 1) * size)));
  return variances.map((_, j) => means[Math.floor(j / size)]);
}

/** The leading spatial modes of the samples that stand above the noise. */
export function findModes(blocks: NoisyBlock[], layout: StateLayout, refinements: Refinements): Modes {
  const rows = stack(blocks.map((block) => block.rows));
  const rowVariances = blocks.flatMap((block) =>
    Array<number>(block.rows.rows).fill(mean(block.noiseVariances)),
  );
  const columnVariances = blocks[0].noiseVariances.map(
    (_, j) => sum(blocks.map((block) => block.noiseVariances[j] * block.rows.rows)) / rows.rows,
  );
  const spectralVariances = perField(columnVariances, layout);

  // Leaving out the cosine coefficients that hold only noise lowers the noise edge, and uncovers weaker modes.
  const filter = refinements.modeDenoising ? new SpectralFilter(layout.shape) : undefined;
  filter?.toSpectrum(rows.data);
  const informative = filter?.informativeCoefficients(rows, spectralVariances);
  const signal = informative?.length ? selectColumns(rows, informative) : rows;

  const { values, vectors } = leadingSingularPairs(signal, refinements.maxModes + 1);
  if (values.length === 0) throw new Error('The snapshots are all the same, so there is nothing to learn.');
  const edge = noiseEdge(rowVariances, columnVariances, signal.columns);
  const energy = dot(signal.data, signal.data);
  const aboveNoise = values.filter((value) => value > edge).length;
  const needed = values.filter(
    (_, k) => energy - dot(values.slice(0, k), values.slice(0, k)) > CLEAN_TOLERANCE ** 2 * energy,
  ).length;
  const count = Math.max(1, Math.min(aboveNoise, needed, refinements.maxModes));

  // Combining rows with a unit vector leaves the noise with the variance that it had in one row.
  const raw = multiply(selectRows(vectors, range(count)), rows);
  const freedom = sum(
    rowsOf(raw).map((mode) => (filter ? sum(filter.shrink(mode, spectralVariances)) : mode.length)),
  );
  filter?.fromSpectrum(raw.data);
  const modes = orthonormaliseRows(raw);
  const reduced = blocks.map((block) => rowProducts(block.rows, modes));

  // Stein's estimate: the energy left over, less the noise in it, plus twice the noise that the modes have fitted.
  const fittedNoise = mean(rowVariances) * freedom;
  const leftOver = dot(rows.data, rows.data) - sum(reduced.map(({ data }) => dot(data, data)));
  const stein = leftOver - sum(rowVariances) * (rows.columns - modes.rows) + 2 * fittedNoise;
  return {
    modes,
    reduced,
    missedEnergy: Math.max(stein, fittedNoise),
    limitedBy: count >= aboveNoise ? 'noise' : count >= needed ? 'tolerance' : 'maxModes',
  };
}
