import { pointKey } from '../config/parameterSpace';
import type { Point } from '../config/schema';
import { copy, type Matrix } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { rootMeanSquare } from '../numerics/vector';

/**
 * The snapshots plus Gaussian noise with sigma = level x the RMS of the whole trajectory.
 * The noise depends only on the seed and the point, so runs that share a sample see identical data.
 */
export function withNoise(clean: Matrix, level: number, seed: number, point: Point): Matrix {
  if (level === 0) return clean;
  const random = new Random(seed, `noise at ${pointKey(point)}`);
  const sigma = level * rootMeanSquare(clean.data);
  const noisy = copy(clean);
  for (let i = 0; i < noisy.data.length; i++) noisy.data[i] += sigma * random.normal();
  return noisy;
}
