// A global search of the unit box that needs no gradients: an extreme over a mesh has kinks, and a category has steps.
import { Random } from '../../numerics/random';
import { clamp, distance, range } from '../../numerics/vector';
import type { Pacer } from './pacer';

/** A position, its cost, and by how much it breaks the limits. Both are in units of their spread over the box. */
export interface Candidate {
  position: number[];
  cost: number;
  excess: number;
}

/** This bounds the time where the population never agrees, as on a plateau. */
const MAX_GENERATIONS = 200;
/** The search ends when the better half of the population agrees to this, in cost or in position. */
const AGREEMENT = 1e-6;
/** The chance that an axis takes the mutant's value. A high one lets the population follow a slanting limit. */
const CROSSOVER = 0.9;

/** Whatever keeps the limits beats whatever does not (Deb's rule). */
export const byMerit = (a: Candidate, b: Candidate): number => a.excess - b.excess || a.cost - b.cost || 0;

/**
 * Differential evolution, from the best of a scan. Each member is tried at x + F (leader - x) + F (a - b), with the
 * leader among the best quarter and a and b any two members, and moves there if that is no worse.
 */
export async function evolve(
  scan: Candidate[],
  judge: (position: number[]) => Candidate,
  pacer: Pacer,
  agreement: number = AGREEMENT,
): Promise<Candidate> {
  const [random, dimensions] = [new Random(0, 'evolution'), scan[0].position.length];
  const members = scan.toSorted(byMerit).slice(0, 12 + 6 * dimensions);
  const below = (count: number): number => Math.floor(random.uniform() * count);
  for (const generation of range(MAX_GENERATIONS)) {
    const [best, middle] = [members[0], members[members.length >> 1]];
    const gap = Math.abs(middle.cost - best.cost) + (middle.excess - best.excess);
    if (!(gap > agreement) || members.every(({ position }) => distance(position, best.position) <= AGREEMENT))
      break;
    for (const [k, { position }] of members.entries()) {
      await pacer.tick(generation / MAX_GENERATIONS);
      const [leader, a, b] = [members.length / 4, members.length, members.length].map(
        (count) => members[below(count)].position,
      );
      const [factor, sure] = [0.5 + 0.5 * random.uniform(), below(dimensions)];
      const trial = judge(
        position.map((x, j) =>
          j === sure || random.uniform() < CROSSOVER
            ? clamp(x + factor * (leader[j] - x + a[j] - b[j]), 0, 1)
            : x,
        ),
      );
      if (byMerit(trial, members[k]) <= 0) members[k] = trial;
    }
    members.sort(byMerit);
  }
  return members[0];
}
