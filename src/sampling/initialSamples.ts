import { cornerPoints, gapBetween, gridPoints } from '../config/parameterSpace';
import type { Config, Point } from '../config/schema';
import { minimumBy } from '../numerics/vector';

/** Up to `count` of a pool of cases: those nearest to the corners, and then each as far as can be from the rest. */
function spreadOver(pool: Point[], { parameters }: Config, count: number): Point[] {
  const nearCorners = cornerPoints(parameters).map((corner) =>
    minimumBy(pool, (point) => gapBetween(parameters, point, corner)),
  );
  const chosen = [...new Set(nearCorners)];
  while (chosen.length < count)
    chosen.push(
      minimumBy(pool, (point) => -Math.min(...chosen.map((taken) => gapBetween(parameters, point, taken)))),
    );
  return chosen;
}

/** The samples of the first round. `pool` lists the cases of a problem that cannot be solved anywhere else. */
export function initialPoints(config: Config, pool?: Point[]): Point[] {
  const {
    parameters,
    sampling: { type, samples, targetError },
  } = config;
  if (!pool) return type === 'grid' ? gridPoints(parameters, samples) : cornerPoints(parameters);
  // Picking in turn would only cost time if every case is to be used anyway.
  if (samples >= pool.length && (type === 'grid' || targetError === undefined)) return pool;
  const corners = spreadOver(pool, config, type === 'grid' ? samples : 0);
  return corners.slice(
    0,
    type === 'grid' ? samples : Math.min(samples, Math.max(2, Math.ceil(pool.length / 2))),
  );
}
