import { clamp, linspace, minimumBy, norm, product } from '../numerics/vector';
import type { Config, ParameterRanges, Point } from './schema';

/** Where several cases share their parameters, each one's point also names its case under this key. It is no parameter. */
export const START = '(start)';

/** The point without the name of a case. */
export function parametersOnly(point: Point): Point {
  return Object.fromEntries(Object.entries(point).filter(([name]) => name !== START));
}

/** The place of a value on its parameter's axis: a number itself, and a category's index. */
export function placeOf({ values }: { values?: string[] }, value: Point[string]): number {
  return values ? values.indexOf(String(value)) : Number(value);
}

/** The value at a place on a parameter's axis. Between two categories there is none, so it is the nearer. */
export function valueAt({ values }: ParameterRanges[string], place: number): Point[string] {
  return values ? values[clamp(Math.round(place), 0, values.length - 1)] : place;
}

/** The evenly spaced places of one parameter. */
export function axisValues({ min, max, points }: ParameterRanges[string]): number[] {
  // Rounding gives 0.71 rather than 0.7100000000000001, and one spelling to a point that two lattices share.
  return Array.from(linspace(min, max, points), (value) => Number(value.toPrecision(13)));
}

/** The same, but evenly spaced in the logarithm where the config says that the scale is logarithmic. */
function valuesOnScale(span: ParameterRanges[string]): number[] {
  if (span.scale !== 'log') return axisValues(span);
  return Array.from(linspace(Math.log(span.min), Math.log(span.max), span.points), (log) =>
    Number(Math.exp(log).toPrecision(13)),
  );
}

/** A parameter whose candidates fill the space has this many values to pick from. */
const FILLING_LEVELS = 21;
/** Unless its scale is given, a positive parameter that spans this factor is sampled by ratio. */
const WIDE_RATIO = 10;

type Candidates = Pick<Config['sampling'], 'candidates'>;

export function isSampledByRatio(
  { min, max, scale }: ParameterRanges[string],
  { candidates }: Candidates,
): boolean {
  return (
    scale === 'log' || (!scale && candidates === 'fill' && min > 0 && max / min >= WIDE_RATIO * (1 - 1e-12))
  );
}

/** The values of one parameter that greedy sampling picks from, besides those of the candidate grid. */
export function pickLevels(span: ParameterRanges[string], sampling: Candidates): Point[string][] {
  if (span.values) return span.values;
  const points = sampling.candidates === 'fill' ? Math.max(span.points, FILLING_LEVELS) : span.points;
  if (!isSampledByRatio(span, sampling)) return axisValues({ ...span, points });
  // Short values read better in the names of folders and in a solver's files.
  const digits = 3 + Math.max(0, Math.ceil(-Math.log10(Math.log(span.max / span.min) / points)));
  return valuesOnScale({ ...span, points, scale: 'log' }).map((value, k) =>
    k === 0 || k === points - 1 ? value : Number(value.toPrecision(Math.min(digits, 13))),
  );
}

/** All combinations of `counts[j]` values of each parameter j, or of all its categories, the last varying fastest. */
function lattice(
  ranges: ParameterRanges,
  counts: readonly number[],
  valuesOf: typeof axisValues = axisValues,
): Point[] {
  return Object.entries(ranges).reduce<Point[]>(
    (points, [name, span], j) => {
      const values = span.values ?? valuesOf({ ...span, points: counts[j] });
      return points.flatMap((point) => values.map((value) => ({ ...point, [name]: value })));
    },
    [{}],
  );
}

/** The grid on which errors are estimated and measured, and from which greedy sampling picks. */
export function candidatePoints(ranges: ParameterRanges): Point[] {
  return lattice(
    ranges,
    Object.values(ranges).map(({ points }) => points),
  );
}

/** The place in the candidate grid of the candidate nearest to a point, and whether the point is that candidate. */
export function candidateIndex(ranges: ParameterRanges, point: Point): { index: number; isExact: boolean } {
  const position = unitCoordinates(ranges, point);
  return Object.values(ranges).reduce<{ index: number; isExact: boolean }>(
    ({ index, isExact }, { points }, j) => {
      const step = position[j] * (points - 1);
      const nearest = clamp(Math.round(step), 0, points - 1);
      return { index: index * points + nearest, isExact: isExact && Math.abs(step - nearest) < 1e-9 };
    },
    { index: 0, isExact: true },
  );
}

export function cornerPoints(ranges: ParameterRanges): Point[] {
  return lattice(
    ranges,
    Object.keys(ranges).map(() => 2),
  );
}

/** The most even way to write `samples` as a product of one count (two or more) a dimension, if there is one. */
export function gridCounts(samples: number, dimensions: number): number[] | undefined {
  if (dimensions === 1) return samples >= 2 ? [samples] : undefined;
  const options: number[][] = [];
  for (let count = Math.floor(samples / 2); count >= 2; count--) {
    const rest = samples % count === 0 ? gridCounts(samples / count, dimensions - 1) : undefined;
    if (rest) options.push([count, ...rest]);
  }
  return options.length > 0 ? minimumBy(options, (counts) => Math.max(...counts)) : undefined;
}

/** How many parameters are numbers, and how many combinations of categories the others have. */
export function spaceSize(ranges: ParameterRanges): { dimensions: number; combinations: number } {
  const spans = Object.values(ranges);
  return {
    dimensions: spans.filter(({ values }) => !values).length,
    combinations: product(spans.map(({ values }) => values?.length ?? 1)),
  };
}

/** Past two numbers, the corners would take too much of any budget. */
export function startsAtCorners(ranges: ParameterRanges): boolean {
  return spaceSize(ranges).dimensions <= 2;
}

/** The samples of greedy sampling's first round: the corners, or two for each number. Categories share them out. */
export function startSize(ranges: ParameterRanges): number {
  const { dimensions, combinations } = spaceSize(ranges);
  if (startsAtCorners(ranges)) return combinations * 2 ** dimensions;
  return combinations === 1 ? 2 * dimensions : combinations * (dimensions + 1);
}

/** For each parameter, its count of values in a grid of `samples` points that is the same in every category. */
export function gridShapeOf(ranges: ParameterRanges, samples: number): number[] | undefined {
  const { dimensions, combinations } = spaceSize(ranges);
  const each = samples / combinations;
  const counts = dimensions > 0 ? gridCounts(each, dimensions) : each === 1 ? [] : undefined;
  if (!counts || !Number.isInteger(each)) return undefined;
  return Object.values(ranges).map(({ values }) => values?.length ?? counts.splice(0, 1)[0]);
}

export function gridPoints(ranges: ParameterRanges, samples: number): Point[] {
  const counts = gridShapeOf(ranges, samples);
  if (!counts) throw new RangeError(`${samples} samples do not form a grid.`);
  return lattice(ranges, counts, valuesOnScale);
}

export function candidateCount(ranges: ParameterRanges): number {
  return product(Object.values(ranges).map(({ points }) => points));
}

/** The point with each parameter's range mapped to [0, 1]. */
export function unitCoordinates(ranges: ParameterRanges, point: Point): number[] {
  return Object.entries(ranges).map(
    ([name, span]) => (placeOf(span, point[name]) - span.min) / (span.max - span.min),
  );
}

/** The point at some unit coordinates. */
export function pointAt(ranges: ParameterRanges, position: ArrayLike<number>): Point {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, span], j) => [
      name,
      valueAt(span, span.min + position[j] * (span.max - span.min)),
    ]),
  );
}

/** The distance between two points, with each parameter's range as its unit. Any two categories are one unit apart. */
export function gapBetween(ranges: ParameterRanges, a: Point, b: Point): number {
  const [from, to] = [unitCoordinates(ranges, a), unitCoordinates(ranges, b)];
  return norm(
    Object.values(ranges).map(({ values }, j) => (values ? Number(from[j] !== to[j]) : from[j] - to[j])),
  );
}

export function namesOutsideRange(ranges: ParameterRanges, point: Point): string[] {
  return Object.keys(ranges).filter((name) => {
    const place = placeOf(ranges[name], point[name]);
    return place < ranges[name].min || place > ranges[name].max;
  });
}

/** The same text for the same point, whatever the order of its names. */
export function pointKey(point: Point): string {
  return JSON.stringify(
    Object.keys(point)
      .sort()
      .map((name) => [name, point[name]]),
  );
}
