import { clamp } from './vector';

/** One unknown of a search. A whole one moves by 1, whatever the step. */
export interface Bounds {
  low: number;
  high: number;
  isWhole?: boolean;
}

/** Compass search: moves one unknown at a time for as long as that gains `tolerance`, and then takes the next, shorter step. */
export function compassSearch(
  cost: (x: number[]) => number,
  start: number[],
  bounds: Bounds[],
  steps: number[],
  tolerance: number,
): { at: number[]; cost: number } {
  let best = { at: start, cost: cost(start) };
  for (const step of steps) {
    for (let before; before !== best;) {
      before = best;
      for (const [k, { low, high, isWhole }] of bounds.entries()) {
        for (const sign of [1, -1]) {
          const at = best.at.with(k, clamp(best.at[k] + sign * (isWhole ? 1 : step), low, high));
          const value = at[k] === best.at[k] ? Infinity : cost(at);
          if (value < best.cost - tolerance) best = { at, cost: value };
        }
      }
    }
  }
  return best;
}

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
