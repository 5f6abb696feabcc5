import { fieldMeanSquares, fromFieldValues } from '../data/stateLayout';
import type { Trajectory } from '../data/trajectory';
import { rowsOf } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { pointKey, type Point } from '../parameters/ranges';

/**
 * The snapshots plus Gaussian noise with sigma = level x the RMS of each field over the whole trajectory.
 * The noise depends only on the seed and the point, so runs that share a sample see identical data.
 */
export function withNoise(clean: Trajectory, level: number, seed: number, point: Point): Trajectory {
  if (level === 0) return clean;
  const random = new Random(seed, `noise at ${pointKey(point)}`);
  const sigmas = fromFieldValues(
    clean.layout,
    fieldMeanSquares(clean.layout, clean).map((square) => level * Math.sqrt(square)),
  );
  const noisy = { ...clean, data: clean.data.slice() };
  for (const state of rowsOf(noisy)) random.addNormals(state, sigmas);
  return noisy;
}
