// A study's samples as images on a raster, and the shifts between them. Each is made when it is first needed, so that a
// study which is soon found to have no fronts pays little.
import { halved } from '../../fronts/edges';
import type { Raster } from '../../fronts/raster';
import { displacementsOf, neighbourLinks } from '../../fronts/template';
import type { Volume } from '../../fronts/volume';
import { row, selectRows, type Matrix } from '../../numerics/matrix';
import { clamp, product, sum } from '../../numerics/vector';
import type { Bounds } from '../../space/bounds';
import type { PlainWork } from '../plainWork';
import type { AlignedFronts } from './alignedFronts';
import { paintingJob, registrationJob } from './jobs';
import { canvasOf, type Canvas, type Picture } from './picture';

/** The grid of the displacements has at most so many times, and so many nodes at each. That bounds a prediction's cost. */
const [MOST_GRID_TIMES, MOST_GRID_NODES] = [26, 6400];
/** The nodes of that grid over all samples, which bounds the cost of registration. With many samples it is still not coarser than the second. */
const [NODE_BUDGET, FEWEST_GRID_NODES] = [1_000_000, 400];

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

/** About half as fine as the raster. A finer one gains nothing, as shifts are smooth. */
function displacementGrid({ raster, times, points }: Snapshots): number[] {
  const [halfTimes, ...space] = halved([times.length, ...raster.shape]);
  const count = Math.min(halfTimes, MOST_GRID_TIMES);
  const most = clamp(NODE_BUDGET / points.rows / count, FEWEST_GRID_NODES, MOST_GRID_NODES);
  const factor = Math.min((most / product(space)) ** (1 / space.length), 1);
  return [count, ...space.map((nodes) => Math.max(Math.round(nodes * factor), 2))];
}

export class Pictures {
  private readonly canvas: Canvas;
  /** The values in a sample's snapshots. */
  private readonly size: number;
  private readonly pictures = new Map<number, Picture>();
  /** By the two samples. */
  private readonly shifts = new Map<string, Volume>();

  constructor(
    private readonly snapshots: Snapshots,
    private readonly work: PlainWork,
  ) {
    const first = snapshots.statesOf(0);
    this.canvas = canvasOf(snapshots.raster, displacementGrid(snapshots), row(first, 0));
    this.size = first.data.length;
  }

  /** The surrogate of some samples, but for how it weighs and scales them. */
  async aligned(members: number[]): Promise<Omit<AlignedFronts, 'interpolation' | 'scaling'>> {
    const [{ raster, times, points, bounds }, { offsets, detailed, base }] = [this.snapshots, this.canvas];
    const [links, pictures] = [neighbourLinks(selectRows(points, members)), await this.painted(members)];
    const shifts = await this.registered(links.map(({ from, to }) => [members[from], members[to]]));
    const displacements = displacementsOf(members.length, links, shifts);
    const fields = raster.fields.map((field, k) => {
      const { low, high } =
        bounds.find(({ runs: [[first, end]] }) => field.indices[0] >= first && field.indices[0] < end) ?? {};
      return {
        ...field,
        offset: offsets[k],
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
    return { kind: 'aligned', ...raster, times, fields, detailed, base, samples };
  }

  private async painted(samples: number[]): Promise<Picture[]> {
    const { canvas, pictures, snapshots } = this;
    const made = this.work.outputs(
      paintingJob,
      samples.filter((sample) => !pictures.has(sample)),
      (sample) => ({ canvas, snapshots: snapshots.statesOf(sample) }),
      this.size,
    );
    for await (const [sample, picture] of made) pictures.set(sample, picture);
    return samples.map((sample) => pictures.get(sample) as Picture);
  }

  /** For pairs of samples that are painted. */
  private async registered(pairs: number[][]): Promise<Volume[]> {
    const { shifts } = this;
    const pyramidsOf = (pair: number[]): Volume[][] =>
      pair.map((sample) => (this.pictures.get(sample) as Picture).pyramid);
    const made = this.work.outputs(
      registrationJob,
      pairs.filter((pair) => !shifts.has(String(pair))),
      pyramidsOf,
      sum(pyramidsOf(pairs[0]).flatMap((pyramid) => pyramid.map(({ data }) => data.length))),
    );
    for await (const [pair, shift] of made) shifts.set(String(pair), shift);
    return pairs.map((pair) => shifts.get(String(pair)) as Volume);
  }
}
