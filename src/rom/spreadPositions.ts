import type { ParameterRanges } from '../config/schema';
import { latinHypercube } from '../numerics/latinHypercube';
import type { Random } from '../numerics/random';
import { categoryCounts } from './categories';

/** In unit coordinates, evenly spread along each axis. One whose `logRatios` is not 1 is logarithmic. */
export function spreadPositions(
  ranges: ParameterRanges,
  logRatios: number[],
  count: number,
  random: Random,
): number[][] {
  const { categories } = categoryCounts(ranges);
  return latinHypercube(count, logRatios.length, random).map((shares) =>
    shares.map((share, j) => {
      if (categories?.[j]) return Math.floor(share * categories[j]) / (categories[j] - 1);
      return logRatios[j] === 1 ? share : (logRatios[j] ** share - 1) / (logRatios[j] - 1);
    }),
  );
}
