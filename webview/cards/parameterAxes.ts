// A parameter as the axis of a chart and as a slider, and the cases as marks on a chart.
import type { ParameterRanges, Point } from '../../src/protocol/dashboardMessages';
import { axisValues, isLogarithmic, minimumBy } from '../../src/protocol/shared';
import { axisAround, BADGE_RADIUS, type Axis, type Badge } from '../plot/figure';

type Span = ParameterRanges[string];

/** A slider has at least about this many steps. */
const FINE_STEPS = 100;

export function parameterAxis(name: string, span: Span, samples: Point[]): Axis {
  const isLog = isLogarithmic(
    span,
    samples.map((sample) => sample[name]),
  );
  return axisAround({ title: name, isLog, categories: span.values }, span.min, span.max);
}

/** Evenly spaced and through every candidate, or for a logarithmic parameter spaced by ratio. */
export function fineStops(span: Span, samples: Point[string][]): number[] {
  const { min, max, points } = span;
  if (!isLogarithmic(span, samples))
    return axisValues({ min, max, points: (points - 1) * Math.ceil(FINE_STEPS / (points - 1)) + 1 });
  const inner = axisValues({ min: 0, max: 1, points: FINE_STEPS + 1 })
    .map((way) => Number((min * (max / min) ** way).toPrecision(4)))
    .slice(1, -1);
  return [min, ...inner, max];
}

export function nearestIndex(values: number[], value: number): number {
  return minimumBy([...values.keys()], (k) => Math.abs(values[k] - value));
}

export const OPTIMUM_LOOK = { text: 'optimum', shape: 'star' } as const;

/** The samples, the test cases, the later solves, the failed ones and the optimum, each with its look on a map. */
export function markedPoints(
  samples: Point[],
  tests: Point[],
  failed: Point[] = [],
  optimum?: Point,
  solves: Point[] = [],
): (Pick<Badge, 'text' | 'shape'> & { point: Point })[] {
  return [
    ...samples.map((point, k) => ({ point, text: String(k + 1), shape: 'circle' as const })),
    ...tests.map((point, k) => ({ point, text: `T${k + 1}`, shape: 'square' as const })),
    ...solves.map((point) => ({ point, text: 'solved', shape: 'diamond' as const })),
    ...failed.map((point) => ({ point, text: 'failed', shape: 'cross' as const })),
    ...(optimum ? [{ point: optimum, ...OPTIMUM_LOOK }] : []),
  ];
}

/** The index of the badge under a click, or -1. One in the slice shown comes before a faint one. */
export function badgeUnder(badges: Badge[], pixelsTo: (badge: Badge) => number): number {
  const hits = badges.filter((badge) => pixelsTo(badge) <= BADGE_RADIUS).reverse();
  return badges.indexOf(hits.find(({ emphasis }) => emphasis !== 'faint') ?? hits[0]);
}
