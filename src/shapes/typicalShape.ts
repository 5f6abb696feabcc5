// Which of a study's shapes the others are best morphed from.
import { median } from '../numerics/statistics';
import { minimumBy, range, sum } from '../numerics/vector';
import { haveSameTopology, type Outline, type Topology } from './outline';
import { middleOf, sizeOf } from './triples';

export interface ShapeSummary {
  topology: Topology;
  size: number;
  /** Lengths: its box, and the mean and the spread of its boundary along each axis. */
  traits: number[];
}

export function summaryOf({ topology, size, box, facets }: Outline): ShapeSummary {
  const sizes = facets.map(({ corners }) => sizeOf(corners));
  const [middles, total] = [facets.map(({ corners }) => middleOf(corners)), sum(sizes)];
  const meanOf = (values: number[]): number => sum(values.map((value, k) => value * sizes[k])) / total;
  const traits = range(3).flatMap((axis) => {
    const centre = meanOf(middles.map((middle) => middle[axis]));
    return [
      box[axis].low,
      box[axis].high,
      centre,
      Math.sqrt(meanOf(middles.map((middle) => (middle[axis] - centre) ** 2))),
    ];
  });
  return { topology, size, traits };
}

/** The index of the most central among those of the commonest topology. Each trait counts by how much it varies. */
export function typicalShape(shapes: ShapeSummary[]): number {
  const kin = shapes.map(({ topology }) =>
    range(shapes.length).filter((k) => haveSameTopology(shapes[k].topology, topology)),
  );
  const usual = minimumBy(kin, ({ length }) => -length);
  const offsets = shapes[0].traits.map((_, j) => {
    const middle = median(usual.map((k) => shapes[k].traits[j]));
    return shapes.map(({ traits }) => Math.abs(traits[j] - middle));
  });
  const spreads = offsets.map((own) => median(usual.map((k) => own[k])));
  // A trait that varies only by the meshing must not count in full.
  const least = 0.05 * Math.max(...spreads) || 1;
  return minimumBy(usual, (k) => sum(offsets.map((own, j) => (own[k] / (spreads[j] + least)) ** 2)));
}
