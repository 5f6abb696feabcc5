// The two Gaussian processes by which picks are judged. `places` are on the axes of the sampling process.
import { at, fromRows } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { axisOwners } from '../regress/categories';
import { covariances, type Kernel } from '../regress/gaussianProcess';
import type { Prior } from './posterior';

/**
 * A solution is never as smooth as the kernel that fits its samples best. Taken at its word, that kernel reads two near
 * samples as an exact derivative, and keeps its picks to the boundary. So it gets at least this noise, as a share of
 * its variance, and its lengths are divided by this factor.
 */
const [LEAST_NOISE, ROUGHER] = [1e-4, 1.5];
/** The neutral kernel's length, as a share of the unit cube's diagonal. */
const NEUTRAL_LENGTH = 0.35;
/** The length of its term for each parameter alone, in even gaps between the samples' values. */
const OWN_LENGTH = 1.3;

/** What the samples have shown: which parameters matter, and in which combinations. */
export function learntPrior(kernel: Kernel, places: number[][]): Prior {
  const metric = kernel.metric.map((line) => line.map((rate) => ROUGHER * rate));
  const noise = Math.max(kernel.noise, LEAST_NOISE);
  const all = covariances(fromRows(places), { ...kernel, metric, noise });
  return { covariance: (i, k) => at(all, i, k), noise };
}

/**
 * What holds before the samples have shown anything. A kernel that was fitted to a few of them may have dismissed a
 * parameter, or missed a bend, and would never ask for the sample that corrects it. Here all parameters matter alike,
 * and each may also vary quickly on its own, so that a pick gains by a value that no sample has:
 * exp(-½ ‖x - x′‖² / ℓ²) + mean_j exp(-½ (x_j - x′_j)² / h²), on top of a mean and a linear trend.
 */
export function neutralPrior(
  places: number[][],
  { parameters, samples, categories }: { parameters: number; samples: number; categories?: number[] },
): Prior {
  const owners = axisOwners(parameters, categories);
  const axes = range(owners.length).filter((j) => owners[j] !== undefined);
  const [jointRate, ownRate] = [NEUTRAL_LENGTH ** 2 * parameters, (OWN_LENGTH / samples) ** 2].map(
    (square) => 0.5 / square,
  );
  const covariance = (i: number, k: number): number => {
    let [total, own, trend] = [0, 0, 1];
    for (const j of axes) {
      const square = (places[i][j] - places[k][j]) ** 2;
      total += square;
      own += Math.exp(-ownRate * square);
      trend += (places[i][j] - 0.5) * (places[k][j] - 0.5);
    }
    return Math.exp(-jointRate * total) + own / axes.length + trend + (i === k ? LEAST_NOISE : 0);
  };
  return { covariance, noise: LEAST_NOISE };
}
