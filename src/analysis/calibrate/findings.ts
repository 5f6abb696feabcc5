// What the ranges of a calibration say, for people.
import { formatPoint, formatValue } from '../../config/wording';
import { NINE_IN_TEN } from '../../outputs/outputRanges';
import type { ParameterRanges, Point } from '../../parameters/ranges';
import type { Fit } from '../search/leastSquares';
import { pointAt, valueAlong } from '../search/unitBox';
import type { AxisInterval } from './intervals';

/** A parameter is left open if its range is more than this share of the whole. */
const OPEN = 0.25;
/** It is tied to others if knowing them would narrow its range by this factor. */
const TIED = 3;

export interface FittedParameter {
  value: Point[string];
  /** The truth should lie between these nine times in ten. For a category both are the value. */
  low: Point[string];
  high: Point[string];
  /** For a category: all that fit about as well, the best first. */
  plausible?: string[];
}

export interface Findings {
  parameters: Record<string, FittedParameter>;
  /** Groups of parameters that the data cannot tell apart: a change in one is made up for by the others. */
  confounded: string[][];
  warnings: string[];
}

const listed = (names: string[]): string =>
  names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names[names.length - 1]}` : names[0];

const isOpen = ({ low, high, reach }: AxisInterval): boolean => Math.max(high - low, 2 * reach) > OPEN;

/** Groups of indices into `intervals`. */
function tiedGroups(intervals: AxisInterval[]): number[][] {
  let groups: number[][] = [];
  intervals.forEach((interval, k) => {
    if (!isOpen(interval) || interval.entanglement < TIED) return;
    const partners = intervals.flatMap((other, m) =>
      m === k || (other.entanglement >= TIED && Math.abs(interval.correlations[m]) > 0.3) ? m : [],
    );
    const touched = groups.filter((group) => group.some((m) => partners.includes(m)));
    const joined = [...new Set([...partners, ...touched.flat()])].sort((a, b) => a - b);
    if (joined.length > 1) groups = [...groups.filter((group) => !touched.includes(group)), joined];
  });
  return groups;
}

/** `minima` has the best fit first. Any other that is about as good widens the ranges to itself. */
export function findingsOf(ranges: ParameterRanges, minima: Fit[], intervals: AxisInterval[]): Findings {
  const [[best], names] = [minima, Object.keys(ranges)];
  const within = (allowance: number): Fit[] => minima.filter(({ cost }) => cost - best.cost <= allowance);
  const widest = Math.max(NINE_IN_TEN ** 2, ...intervals.map(({ allowance }) => allowance));
  const rivals = new Set<Fit>();
  const parameters = names.map((name, axis): [string, FittedParameter] => {
    const at = (unit: number): Point[string] => valueAlong(ranges[name], unit);
    const [value, interval] = [at(best.position[axis]), intervals.find((one) => one.axis === axis)];
    if (!interval) {
      const others = within(widest).filter(({ position }) => at(position[axis]) !== value);
      others.forEach((fit) => rivals.add(fit));
      const plausible = [...new Set([best, ...others].map(({ position }) => String(at(position[axis]))))];
      return [name, { value, low: value, high: value, plausible }];
    }
    const { low, high, allowance } = interval;
    const others = within(allowance).filter(({ position }) => position[axis] < low || position[axis] > high);
    others.forEach((fit) => rivals.add(fit));
    // Each other valley is taken to be as wide as the best, unless that is a long one which they may lie in.
    const margin = isOpen(interval) ? 0 : (high - low) / 2;
    const ends = [
      low,
      high,
      ...others.flatMap(({ position }) => [position[axis] - margin, position[axis] + margin]),
    ];
    return [name, { value, low: at(Math.max(Math.min(...ends), 0)), high: at(Math.max(...ends)) }];
  });

  const nameOf = ({ axis }: AxisInterval): string => names[axis];
  const confounded = tiedGroups(intervals).map((group) => group.map((k) => nameOf(intervals[k])));
  const loose = intervals
    .filter(({ low, high }) => high - low > 2 * OPEN)
    .map(nameOf)
    .filter((name) => !confounded.flat().includes(name));
  const atEnd = intervals.filter((one) => best.position[one.axis] % 1 === 0 && !isOpen(one));
  const warnings = [
    ...confounded.map(
      (group) =>
        `the data cannot tell ${listed(group)} apart: a change in one is made up for by ${group.length > 2 ? 'the others' : 'the other'}.`,
    ),
    ...(loose.length > 0 ? [`the data say little about ${listed(loose)}.`] : []),
    ...[...rivals]
      .slice(0, 2)
      .map(
        ({ position }) =>
          `${formatPoint(pointAt(ranges, position))} fits about as well, and the ranges include it.`,
      ),
    ...atEnd
      .map(nameOf)
      .map(
        (name) =>
          `${name} = ${formatValue(pointAt(ranges, best.position)[name])} is at the end of its range, and the truth may lie beyond.`,
      ),
  ];
  return { parameters: Object.fromEntries(parameters), confounded, warnings };
}
