// Where a sweep's points lie. Each function maps the unit box to points whose parameters are independent.
import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import { formatNumber, formatPercent } from '../../config/wording';
import { placeOf, type ParameterRanges, type Point } from '../../parameters/ranges';
import { valueAlong } from '../search/unitBox';
import { parseDistribution } from './distributions';

type Scatter = (position: number[]) => Point;

/** Each parameter is distributed as in a table. */
export function likeTable(ranges: ParameterRanges, points: Point[]): Scatter {
  const columns = Object.entries(ranges).map(([name, span]) => ({
    name,
    sorted: points.map((point) => point[name]).sort((a, b) => placeOf(span, a) - placeOf(span, b)),
  }));
  return (position) =>
    Object.fromEntries(
      columns.map(({ name, sorted }, j) => [name, sorted[Math.floor(position[j] * sorted.length)]]),
    );
}

/**
 * A parameter without a distribution is even over its range. No tail is cut off at the end of a range, as that would
 * hide the very points that break a limit.
 */
export function asDistributed(ranges: ParameterRanges, written: Record<string, string | number>): Scatter {
  const stranger = Object.keys(written).find((name) => !Object.hasOwn(ranges, name));
  if (stranger !== undefined)
    throw InputError.at(
      `distribution "${stranger}=${written[stranger]}"`,
      `there is no parameter "${stranger}". ${suggest(stranger, Object.keys(ranges))}`,
    );
  const axes = Object.entries(ranges).map(([name, span]) => {
    if (!Object.hasOwn(written, name))
      return (share: number): [string, Point[string]] => [name, valueAlong(span, share)];
    const distribution = parseDistribution(name, String(written[name]), span);
    return (share: number): [string, Point[string]] => {
      const value = distribution(share);
      if (span.scale === 'log' && Number(value) <= 0)
        throw InputError.at(
          `distribution "${name}=${written[name]}"`,
          `it gives ${formatNumber(Number(value))}, but the model takes only positive values of "${name}". Use lognormal.`,
        );
      return [name, value];
    };
  });
  return (position) => Object.fromEntries(axes.map((axis, j) => axis(position[j])));
}

const isWithin = ({ min, max, values }: ParameterRanges[string], value: Point[string]): boolean =>
  !!values || (Number(value) >= min && Number(value) <= max);

export const isWithinRanges = (ranges: ParameterRanges, point: Point): boolean =>
  Object.entries(ranges).every(([name, span]) => isWithin(span, point[name]));

export function tailWarnings(ranges: ParameterRanges, points: Point[]): string[] {
  return Object.entries(ranges).flatMap(([name, span]) => {
    const share = points.filter((point) => !isWithin(span, point[name])).length / points.length;
    return share > 0
      ? `${formatPercent(share)} of the values of ${name} lie outside its range, ${formatNumber(span.min, 6)} to ${formatNumber(span.max, 6)}, where the model extrapolates.`
      : [];
  });
}
