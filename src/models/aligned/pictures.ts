// A study's samples as images on a raster, and the shifts between them. Each is made when it is first needed, so that a
// study which is soon found to have no fronts pays little.
import { edgePyramid, halved } from '../../fronts/edges';
import { extremesIn, painter } from '../../fronts/painting';
import type { Raster } from '../../fronts/raster';
import { register } from '../../fronts/registration';
import { displacementsOf, neighbourLinks } from '../../fronts/template';
import { emptyVolume, resized, timeRange, type Volume } from '../../fronts/volume';
import { row, rowsOf, selectRows, type Matrix } from '../../numerics/matrix';
import { lazy } from '../../numerics/memoised';
import { clamp, dot, maximum, product, range } from '../../numerics/vector';
import type { Bounds } from '../../space/bounds';
import type { AlignedFronts, AlignedSample } from './alignedFronts';
import { stencilsOf } from './predictor';

/** The grid of the displacements has at most so many times, and so many nodes at each. That bounds a prediction's cost. */
const [MOST_GRID_TIMES, MOST_GRID_NODES] = [26, 6400];
/** The nodes of that grid over all samples, which bounds the cost of registration. With many samples it is still not coarser than the second. */
const [NODE_BUDGET, FEWEST_GRID_NODES] = [1_000_000, 400];
/** A field is conserved if its integral changes by less than this share of what moves about. */
const LEAK = 0.03;

/** What a study's samples are, before anything is moved. */
export interface Snapshots {
  raster: Raster;
  times: Float64Array;
  /** [samples, axes]: their places, between which nearness is judged. */
  points: Matrix;
  /** [times, values] of a sample, in the data's units. */
  statesOf(sample: number): Matrix;
  bounds: Bounds[];
}

interface Picture extends Omit<AlignedSample, 'displacement'> {
  pyramid: Volume[];
  /** For each field, whether this sample conserves it. */
  conserves: boolean[];
}

/** About half as fine as the raster. A finer one gains nothing, as shifts are smooth. */
function displacementGrid({ raster, times, points }: Snapshots): number[] {
  const [halfTimes, ...space] = halved([times.length, ...raster.shape]);
  const count = Math.min(halfTimes, MOST_GRID_TIMES);
  const most = clamp(NODE_BUDGET / points.rows / count, FEWEST_GRID_NODES, MOST_GRID_NODES);
  const factor = Math.min((most / product(space)) ** (1 / space.length), 1);
  return [count, ...space.map((nodes) => Math.max(Math.round(nodes * factor), 2))];
}

function gathered(state: Float64Array, indices: Int32Array): Float64Array {
  const values = new Float64Array(indices.length);
  for (let k = 0; k < values.length; k++) values[k] = state[indices[k]];
  return values;
}

export class Pictures {
  private readonly grid: number[];
  private readonly painters: ReturnType<typeof painter>[];
  private readonly offsets: number[];
  private readonly detailed: Int32Array;
  private readonly base: Float64Array;
  private readonly pictures: (() => Picture)[];
  private readonly shifts = new Map<string, Volume>();

  constructor(private readonly snapshots: Snapshots) {
    const { shape, sites, fields } = snapshots.raster;
    const first = row(snapshots.statesOf(0), 0);
    this.grid = displacementGrid(snapshots);
    this.painters = sites.map((site) => painter(stencilsOf(shape, site), site.places));
    this.offsets = fields.map(({ indices }) => extremesIn(gathered(first, indices))[0]);
    const [isDetailed, base] = [new Uint8Array(first.length).fill(1), first.slice()];
    for (const { site, indices } of fields) {
      const { isExact } = stencilsOf(shape, sites[site]);
      for (const index of indices) [isDetailed[index], base[index]] = [Number(!isExact), 0];
    }
    this.detailed = Int32Array.from(first.keys()).filter((index) => isDetailed[index]);
    this.base = gathered(base, this.detailed);
    this.pictures = range(snapshots.points.rows).map((sample) => lazy(() => this.paint(sample)));
  }

  /** The surrogate of some samples, but for how it weighs and scales them. `onStep` is awaited before each costly step. */
  async aligned(
    members: number[],
    onStep: () => void | Promise<void>,
  ): Promise<Omit<AlignedFronts, 'interpolation' | 'scaling'>> {
    const { raster, times, points, bounds } = this.snapshots;
    const [links, shifts] = [neighbourLinks(selectRows(points, members)), Array<Volume>()];
    for (const { from, to } of links) {
      await onStep();
      shifts.push(this.shift(members[from], members[to]));
    }
    const [pictures, displacements] = [
      members.map((i) => this.pictures[i]()),
      displacementsOf(members.length, links, shifts),
    ];
    const fields = raster.fields.map((field, k) => {
      const { low, high } =
        bounds.find(({ runs: [[first, end]] }) => field.indices[0] >= first && field.indices[0] < end) ?? {};
      return {
        ...field,
        offset: this.offsets[k],
        low,
        high,
        isConserved: pictures.every(({ conserves }) => conserves[k]),
      };
    });
    const samples = pictures.map(({ images, details, totals, motion }, k) => ({
      images,
      details,
      totals,
      motion,
      displacement: displacements[k],
    }));
    return { kind: 'aligned', ...raster, times, fields, detailed: this.detailed, base: this.base, samples };
  }

  private shift(from: number, to: number): Volume {
    const key = `${from} ${to}`;
    const shift =
      this.shifts.get(key) ?? register(this.pictures[from]().pyramid, this.pictures[to]().pyramid, true);
    this.shifts.set(key, shift);
    return shift;
  }

  private paint(sample: number): Picture {
    const [{ grid, detailed, base }, { shape, sites, fields }] = [this, this.snapshots.raster];
    const [states, voxels] = [rowsOf(this.snapshots.statesOf(sample)), product(shape)];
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
          values[k] -= this.offsets[field];
        }
        const image = this.painters[site](values);
        images.set(image, at * voxels);
        stencilsOf(shape, sites[site])
          .read(image)
          .forEach((held, k) => (rest[indices[k]] = values[k] - held));
        const small = resized({ shape, channels: 1, data: image }, grid.slice(1)).data;
        small.forEach((value, k) => (coarse.data[(n * small.length + k) * fields.length + field] = value));
      });
      for (let k = 0; k < detailed.length; k++)
        details[n * detailed.length + k] = rest[detailed[k]] - base[k];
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
}
