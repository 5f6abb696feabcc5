import { linspace, minimumBy, product } from '../numerics/vector';
import type { ParameterRange, ParameterRanges, Point } from './ranges';

/** The evenly spaced places of one parameter. */
export function axisValues({ min, max, points }: ParameterRange): number[] {
  // Rounding gives 0.71 rather than 0.7100000000000001, and one spelling to a point that two lattices share.
  return Array.from(linspace(min, max, points), (value) => Number(value.toPrecision(13)));
}

/** The same, but evenly spaced in the logarithm where the config says that the scale is logarithmic. */
function valuesOnScale(span: ParameterRange): number[] {
  if (span.scale !== 'log') return axisValues(span);
  return Array.from(linspace(Math.log(span.min), Math.log(span.max), span.points), (log) =>
    Number(Math.exp(log).toPrecision(13)),
  );
}

/** A parameter whose candidates fill the space has this many values to pick from. */
const FILLING_LEVELS = 21;
/** Unless its scale is given, a positive parameter that spans this factor is sampled by ratio. */
const WIDE_RATIO = 10;

type Candidates = { candidates?: 'grid' | 'fill' };

export function isSampledByRatio({ min, max, scale }: ParameterRange, { candidates }: Candidates): boolean {
  return (
    scale === 'log' || (!scale && candidates === 'fill' && min > 0 && max / min >= WIDE_RATIO * (1 - 1e-12))
  );
}

/** The values of one parameter that greedy sampling picks from, besides those of the candidate grid. */
export function pickLevels(span: ParameterRange, sampling: Candidates): Point[string][] {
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
export function lattice(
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

/** The samples of greedy sampling's first round: the corners, or one more than a plane takes. Categories share them out. */
export function startSize(ranges: ParameterRanges): number {
  const { dimensions, combinations } = spaceSize(ranges);
  if (startsAtCorners(ranges)) return combinations * 2 ** dimensions;
  return combinations === 1 ? dimensions + 2 : combinations * (dimensions + 1);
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
