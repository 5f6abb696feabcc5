import type { Hyperparameters } from '../latentFit';
import { chooseAmong } from './choices';
import type { Judged } from './validator';

/** An error that falls to these fractions counts as improved, and as clearly so. */
const [IMPROVED, CLEARLY_IMPROVED] = [0.98, 0.8];

/** Walks from the current rung toward each end of a ladder, until `patience` steps in a row bring no improvement. */
export async function walkLadder(
  current: Judged,
  ladder: number[],
  setting: string,
  rungOf: (hyperparameters: Hyperparameters) => number,
  patience: number,
  step: (rung: number, from: Judged, rival: number) => Promise<Judged>,
): Promise<Judged> {
  const here = ladder.indexOf(rungOf(current.hyperparameters));
  if (here < 0) return current;
  const judged = [current];
  let best = current;
  for (const direction of [1, -1]) {
    // An improvement one way says that there is none the other way.
    if (direction < 0 && best.error < CLEARLY_IMPROVED * current.error) break;
    for (
      let k = here + direction, idle = 0, from = current;
      k >= 0 && k < ladder.length && idle < patience;
      k += direction
    ) {
      from = await step(ladder[k], from, best.error);
      judged.splice(direction > 0 ? judged.length : 0, 0, from);
      // Where nothing has been finite yet, only walking on can help.
      idle = from.error < IMPROVED * best.error || (best.error === Infinity && patience > 1) ? 0 : idle + 1;
      if (from.error < best.error) best = from;
    }
  }
  return chooseAmong(judged, setting, ({ hyperparameters }) => rungOf(hyperparameters));
}
