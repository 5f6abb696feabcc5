// Cross-validation that stops as soon as an option has lost. The folds that were hardest for a like option come first,
// so most losers cost one or two of them.
import { range, sum } from '../numerics/vector';
import { MARGIN } from './choices';
import type { Fold } from './folds';

/** An option that is sure to be this many times worse than the one to beat gets no figure. */
const HOPELESS = 2;

export interface Raced {
  /** The fold error. That of an option that lost early is scaled up from the folds that it was judged on. */
  error: number;
  /** Each fold's share of the loss, as last seen for an option that ran them all. */
  foldShares?: number[];
}

/** `lossOn` gives the summed `lossesOn` a fold's test samples. `rival` is the error to beat. */
export function race(
  folds: Fold[],
  lossOn: (fold: Fold) => number,
  rival: number = Infinity,
  foldShares?: number[],
): Raced {
  const counts = folds.map(({ test }) => test.samples.rows);
  const shares =
    foldShares?.length === folds.length ? foldShares : counts.map((count) => count / sum(counts));
  const losses = folds.map(() => 0);
  let unseen = 1;
  for (const [turn, k] of range(folds.length)
    .sort((i, j) => shares[j] - shares[i])
    .entries()) {
    losses[k] = lossOn(folds[k]);
    unseen -= shares[k];
    const least = Math.sqrt(sum(losses) / sum(counts));
    if (!(least < Infinity && least <= HOPELESS * rival)) return { error: Infinity, foldShares };
    if (least > (1 + MARGIN) * rival && turn + 1 < folds.length)
      return { error: least / Math.sqrt(Math.min(1 - unseen, 1)), foldShares };
  }
  const total = sum(losses);
  return {
    error: Math.sqrt(total / sum(counts)),
    foldShares: total > 0 ? losses.map((loss) => loss / total) : foldShares,
  };
}
