import { chooseAmong } from '../../validate/choices';
import type { Hyperparameters } from './latentFit';
import type { JudgedOde } from './odeFitter';

/**
 * A step is an improvement if it brings the error down to the first fraction of the best; less may be chance.
 * Reaching the second fraction in one direction saves trying the other.
 */
const [IMPROVED, CLEARLY_IMPROVED] = [0.98, 0.8];

/**
 * A line search over a `ladder`, the ordered values of one setting. It walks from the current value toward each
 * end, until `patience` steps in a row bring no improvement. `step` judges one value, given its neighbour and
 * the error to beat.
 */
export async function walkLadder(
  current: JudgedOde,
  ladder: number[],
  setting: string,
  rungOf: (hyperparameters: Hyperparameters) => number,
  patience: number,
  step: (rung: number, from: JudgedOde, rival: number) => Promise<JudgedOde>,
): Promise<JudgedOde> {
  const here = ladder.indexOf(rungOf(current.hyperparameters));
  if (here < 0) return current;
  const judged = [current];
  let best = current;
  for (const direction of [1, -1]) {
    // After a clear improvement one way, the minimum is taken to lie on that side.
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
