import { latinHypercube } from '../numerics/latinHypercube';
import type { Random } from '../numerics/random';
import { clamp } from '../numerics/vector';
import type { ParameterRanges } from './ranges';

/** A design that reaches the faces is spread over a box this much wider, and moved back onto them. */
const OVERREACH = 1.25;

/** In unit coordinates, evenly spread along each axis. One whose `logRatios` is not 1 is logarithmic. */
export function spreadPositions(
  ranges: ParameterRanges,
  logRatios: number[],
  count: number,
  random: Random,
  reachesFaces: boolean = false,
): number[][] {
  const categories = Object.values(ranges).map(({ values }) => values?.length);
  return latinHypercube(count, logRatios.length, random).map((shares) =>
    shares.map((even, j) => {
      if (categories[j]) return Math.floor(even * categories[j]) / (categories[j] - 1);
      const share = reachesFaces ? clamp(0.5 + OVERREACH * (even - 0.5), 0, 1) : even;
      return logRatios[j] === 1 ? share : (logRatios[j] ** share - 1) / (logRatios[j] - 1);
    }),
  );
}
