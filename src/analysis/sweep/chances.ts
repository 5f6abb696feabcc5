// The chance that a limit is broken, with a range that allows for the model's error and for the number of points.
import { formatPercent } from '../../config/wording';
import { maximum, range } from '../../numerics/vector';
import { formatLimit, type Limit } from '../optimise/limits';
import type { Interval } from '../outputs/surrogate';

/** Of a normal variable, 90 % lie within so many deviations. */
const Z = 1.6449;
/** The model's error is looked at in so many points on each side of a limit. */
const NEAREST = 4;

export interface Chance extends Interval {
  /** One, or else several, of which any may be broken. */
  limits: Limit[];
  chance: number;
}

export interface LimitedValues {
  limit: Limit;
  /** [points]. NaN where the model diverged. */
  values: number[];
  /** Of the value at one of the points. */
  rangeAt: (point: number) => Interval;
}

/** For each point, whether it breaks the limit: by the model's value, at best, and at worst. */
function breaches({ limit, values, rangeAt }: LimitedValues): boolean[][] {
  const sign = limit.relation === '<=' ? 1 : -1;
  const excesses = values.map((value) => sign * (value - limit.value));
  // Only the error of points near the limit can change the count. Each side's says how far that side could cross.
  const [helped, harmed] = [1, -1].map((side) => {
    const nearest = range(values.length)
      .filter((n) => Number.isFinite(excesses[n]) && excesses[n] > 0 === side > 0)
      .sort((a, b) => side * (excesses[a] - excesses[b]))
      .slice(0, NEAREST);
    const reaches = nearest.map((n) => Math.abs(rangeAt(n)[side * sign > 0 ? 'low' : 'high'] - values[n]));
    return maximum([0, ...reaches.map((reach) => (Number.isNaN(reach) ? Infinity : reach))]);
  });
  return [
    excesses.map((excess) => excess > 0),
    excesses.map((excess) => excess > helped),
    excesses.map((excess) => !(excess <= -harmed)),
  ];
}

/** One end of Wilson's interval for a share of `count` points. */
function wilsonEnd(share: number, count: number, side: number): number {
  if (share === (side + 1) / 2) return share;
  const spread = Z * Math.sqrt((share * (1 - share)) / count + (Z / (2 * count)) ** 2);
  return (share + Z ** 2 / (2 * count) + side * spread) / (1 + Z ** 2 / count);
}

/** One for each limit, and with several a last one for any of them. `areSampled` is false for points that the user listed. */
export function chancesOf(limited: LimitedValues[], areSampled: boolean): Chance[] {
  const all = limited.map((one) => ({ ...one, breaks: breaches(one) }));
  return [...all.map((one) => [one]), ...(all.length > 1 ? [all] : [])].map((some) => {
    const points = range(some[0].values.length);
    const known = points.filter((n) => some.every(({ values }) => !Number.isNaN(values[n])));
    const [chance, least, most] = [known, points, points].map(
      (among, k) => among.filter((n) => some.some(({ breaks }) => breaks[k][n])).length / among.length,
    );
    return {
      limits: some.map(({ limit }) => limit),
      chance,
      low: Math.min(chance, areSampled ? wilsonEnd(least, points.length, -1) : least),
      high: areSampled ? wilsonEnd(most, points.length, 1) : most,
    };
  });
}

export function formatChance({ limits, chance, low, high }: Chance): string {
  const [middle, from, to] = [chance, low, high].map((share) => (share === 0 ? '0 %' : formatPercent(share)));
  return `The chance that ${limits.length > 1 ? 'any limit' : formatLimit(limits[0])} is broken is ${middle}${from === to ? '' : ` (${from} to ${to})`}.`;
}
