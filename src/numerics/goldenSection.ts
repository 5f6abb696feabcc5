const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Golden-section search for the minimum of a function that has just one between `low` and `high`. */
export function goldenSection(
  cost: (x: number) => number,
  low: number,
  high: number,
  tolerance: number,
): number {
  let [outer, opposite, inner] = [low, high, low + GOLDEN * (high - low)];
  let least = cost(inner);
  while (Math.abs(opposite - outer) > tolerance) {
    const trial = outer + GOLDEN * (inner - outer);
    const value = cost(trial);
    if (value < least) [opposite, inner, least] = [inner, trial, value];
    else [outer, opposite] = [opposite, trial];
  }
  return inner;
}
