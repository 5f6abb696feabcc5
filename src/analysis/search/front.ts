// The positions in the unit box at which neither of two costs can fall unless the other rises.
import { minimumBy, range } from '../../numerics/vector';
import { byMerit, evolve, type Candidate } from './evolution';
import type { Pacer } from './pacer';

/** Both costs, and the excess over the limits, are in units of their spread over the box. */
export interface Design {
  position: number[];
  costs: number[];
  excess: number;
}

const FRONT_POINTS = 25;
/** The weight of the other cost, so that of two designs that tie in one, the better in the other wins. */
const TIE_BREAK = 1e-4;
/** As a share of the front's length: how closely each point is found, and how close two may lie and count as two. */
const [AGREEMENT, DISTINCT] = [1e-3, 5e-3];
/** Costs that differ by less than this between the ends do not conflict. */
const NO_CONFLICT = 1e-3;

/**
 * From the least first cost to the least second one. With both scaled to run from 0 to 1 between those ends, point t
 * minimises max(a - t, b - (1 - t)) (Pascoletti and Serafini). Unlike weighted sums, that also reaches a hollow front.
 * If no design keeps the limits, it gives the nearest alone.
 */
export async function findFront(
  scan: Design[],
  judge: (position: number[]) => Design,
  pacer: Pacer,
): Promise<Design[]> {
  const [seeds, tried] = [[...scan], [...scan]];
  type Merit = (costs: number[]) => number;
  const rated = ({ position, costs, excess }: Design, merit: Merit): Candidate => ({
    position,
    excess,
    cost: excess === Infinity ? Infinity : merit(costs),
  });
  const bestTried = (merit: Merit): Design =>
    tried.reduce((best, one) => (byMerit(rated(one, merit), rated(best, merit)) < 0 ? one : best));
  const search = async (merit: Merit, end: number, agreement?: number): Promise<Design> => {
    pacer.begin('tracing the front', end);
    const attempt = (position: number[]): Candidate => rated(tried[tried.push(judge(position)) - 1], merit);
    await evolve(
      seeds.map((one) => rated(one, merit)),
      attempt,
      pacer,
      agreement,
    );
    return seeds[seeds.push(bestTried(merit)) - 1];
  };

  const ends: Merit[] = [([a, b]): number => a + TIE_BREAK * b, ([a, b]): number => b + TIE_BREAK * a];
  const first = await search(ends[0], 0.25);
  if (first.excess > 0) return [first];
  const last = await search(ends[1], 0.35);
  const [least, spans] = [
    [first.costs[0], last.costs[1]],
    [last.costs[0] - first.costs[0], first.costs[1] - last.costs[1]],
  ];
  if (spans.some((span) => span < NO_CONFLICT))
    return [minimumBy([first, last], ({ costs }) => costs[0] + costs[1])];

  const scaled = (costs: number[]): number[] => costs.map((cost, k) => (cost - least[k]) / spans[k]);
  const between = range(FRONT_POINTS - 2).map((k): Merit => (costs) => {
    const [[a, b], t] = [scaled(costs), (k + 1) / (FRONT_POINTS - 1)];
    return Math.max(a - t, b - (1 - t)) + TIE_BREAK * (a + b);
  });
  for (const [k, merit] of between.entries())
    await search(merit, 0.35 + (0.6 * (k + 1)) / between.length, AGREEMENT);

  // A later search may have passed a better answer to an earlier one.
  const front: Design[] = [];
  for (const design of [...ends, ...between].map(bestTried).sort((a, b) => a.costs[0] - b.costs[0])) {
    const [[a, b], [lastA, lastB]] = [
      scaled(design.costs),
      scaled(front.at(-1)?.costs ?? [-Infinity, Infinity]),
    ];
    if (b < lastB && a - lastA + lastB - b > DISTINCT) front.push(design);
  }
  return front;
}

/** The index of the design nearest to the best of both costs, with each scaled to the front's own span. */
export function kneeOf(front: Design[]): number {
  const [first, last] = [front[0].costs, front[front.length - 1].costs];
  return minimumBy(range(front.length), (k) => {
    const [a, b] = front[k].costs;
    return Math.hypot((a - first[0]) / (last[0] - first[0]), (b - last[1]) / (first[1] - last[1])) || 0;
  });
}
