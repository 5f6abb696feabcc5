// One sample as images on a raster.
import { edgePyramid } from '../../fronts/edges';
import { extremesIn, painter } from '../../fronts/painting';
import type { Raster } from '../../fronts/raster';
import { register } from '../../fronts/registration';
import { emptyVolume, resized, timeRange, type Volume } from '../../fronts/volume';
import { rowsOf, selectColumns, type Matrix } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import { dot, maximum, product } from '../../numerics/vector';
import type { AlignedFronts, AlignedSample } from './alignedFronts';
import { stencilsOf } from './predictor';

/** A field is conserved if its integral changes by less than this share of what moves about. */
const LEAK = 0.03;

/** What the pictures of a study have in common. */
export interface Canvas extends Pick<AlignedFronts, 'detailed' | 'base'> {
  raster: Raster;
  /** The shape of a displacement. */
  grid: number[];
  /** For each field, as in `AlignedField`. */
  offsets: number[];
}

export interface Picture extends Omit<AlignedSample, 'displacement'> {
  pyramid: Volume[];
  /** For each field, whether this sample conserves it. */
  conserves: boolean[];
}

const gathered = (state: Float64Array, indices: Int32Array): Float64Array =>
  selectColumns({ rows: 1, columns: state.length, data: state }, indices).data;

/** `first` is any snapshot. */
export function canvasOf(raster: Raster, grid: number[], first: Float64Array): Canvas {
  const { shape, sites, fields } = raster;
  const [isDetailed, base] = [new Uint8Array(first.length).fill(1), first.slice()];
  for (const { site, indices } of fields) {
    const { isExact } = stencilsOf(shape, sites[site]);
    for (const index of indices) [isDetailed[index], base[index]] = [Number(!isExact), 0];
  }
  const detailed = Int32Array.from(first.keys()).filter((index) => isDetailed[index]);
  const offsets = fields.map(({ indices }) => extremesIn(gathered(first, indices))[0]);
  return { raster, grid, offsets, detailed, base: gathered(base, detailed) };
}

const paintersOf = remembered(({ shape, sites }: Raster) =>
  sites.map((site) => painter(stencilsOf(shape, site), site.places)),
);

/** `snapshots` is [times, values], in the data's units. */
export function paint({ raster, grid, offsets, detailed, base }: Canvas, snapshots: Matrix): Picture {
  const [{ shape, sites, fields }, painters] = [raster, paintersOf(raster)];
  const [states, voxels] = [rowsOf(snapshots), product(shape)];
  const images = new Float32Array(states.length * fields.length * voxels);
  const details = new Float32Array(states.length * detailed.length);
  const [totals, moved] = [0, 1].map(() => new Float64Array(states.length * fields.length));
  const coarse = emptyVolume(grid.with(0, states.length), fields.length);
  states.forEach((state, n) => {
    const rest = state.slice();
    fields.forEach(({ site, indices }, field) => {
      const [values, { sizes }, at] = [gathered(state, indices), sites[site], n * fields.length + field];
      totals[at] = dot(sizes, values);
      for (let k = 0; k < values.length; k++) {
        moved[at] += sizes[k] * Math.abs(values[k] - states[0][indices[k]]);
        values[k] -= offsets[field];
      }
      const image = painters[site](values);
      images.set(image, at * voxels);
      stencilsOf(shape, sites[site])
        .read(image)
        .forEach((held, k) => (rest[indices[k]] = values[k] - held));
      const small = resized({ shape, channels: 1, data: image }, grid.slice(1)).data;
      small.forEach((value, k) => (coarse.data[(n * small.length + k) * fields.length + field] = value));
    });
    for (let k = 0; k < detailed.length; k++) details[n * detailed.length + k] = rest[detailed[k]] - base[k];
  });
  const overTime = (table: Float64Array, field: number): number[] =>
    states.map((_, n) => table[n * fields.length + field]);
  const pyramidOf = (first: number, end: number): Volume[] =>
    edgePyramid(resized(timeRange(coarse, first, end), grid.with(0, Math.min(grid[0], end - first))));
  const count = states.length;
  return {
    images,
    details,
    totals,
    pyramid: pyramidOf(0, count),
    motion: count > 1 ? register(pyramidOf(0, count - 1), pyramidOf(1, count), false) : undefined,
    conserves: fields.map(
      (_, field) =>
        maximum(overTime(totals, field).map((total) => Math.abs(total - totals[field]))) <
        LEAK * maximum(overTime(moved, field)),
    ),
  };
}
