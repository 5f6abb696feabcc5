import type { ParameterRanges, Point, RunView } from '../../src/protocol/dashboardMessages';
import {
  axisValues,
  candidateCount,
  candidateIndex,
  candidatePoints,
  hasCandidateGrid,
  parametersOnly,
  placeOf,
  pointKey,
  valueAt,
} from '../../src/protocol/shared';
import { finiteLimits, type Axis, type Badge, type Figure } from '../plot/figure';
import { markedPoints, parameterAxis } from './parameterAxes';

const QUANTITIES = {
  indicator: 'Residual indicator',
  estimated: 'Estimated error',
  measured: 'Measured error',
  baseline: 'Measured error of the baseline',
};
export type Quantity = keyof typeof QUANTITIES;

export function quantityName({ record }: RunView, quantity: Quantity): string {
  return quantity === 'indicator' && record.indicator === 'uncertainty'
    ? 'Uncertainty'
    : QUANTITIES[quantity];
}

/** A quantity at each candidate, NaN where it was not scored, and the samples known when it was. */
export interface Layer {
  title: string;
  values: number[];
  samples: Point[];
  /** The samples that this map led to. */
  picks?: Point[];
  /** Where the values are measurements at scattered points: each at its own place. */
  exact?: { point: Point; value: number }[];
  tests?: Point[];
  solves?: Point[];
  failed?: Point[];
  optimum?: Point;
}

/** In the order of a map's badges. */
export function marksOf({
  samples,
  picks = [],
  solves = [],
  tests = [],
  failed,
  optimum,
}: Layer): ReturnType<typeof markedPoints> {
  // The star of an optimum stands for its check too.
  const solved = solves.filter((point) => !optimum || pointKey(parametersOnly(point)) !== pointKey(optimum));
  return markedPoints([...samples, ...picks], tests, failed, optimum, solved);
}

/** Every measurement that is not part of a whole grid of them, each point once. */
export function scatteredOf({ scattered, measurements, solves }: RunView): RunView['scattered'] {
  return [
    ...new Map(
      [...scattered, ...measurements, ...solves].map((one) => [pointKey(one.parameters), one]),
    ).values(),
  ];
}

/** The best knowledge of the error first. A few scattered measurements make a poor map, so the estimate comes before them. */
export function availableQuantities(view: RunView): Quantity[] {
  const [{ estimates, measured }, scattered] = [view, scatteredOf(view)];
  const known: (Quantity | undefined | false)[] = [
    measured && 'measured',
    estimates && 'estimated',
    !measured && scattered.length > 0 && 'measured',
    (measured ?? scattered.at(0)) && 'baseline',
    'indicator',
  ];
  return known.filter((quantity) => typeof quantity === 'string');
}

export function testCasesOf({ largest, scattered }: RunView): RunView['scattered'] {
  return largest?.against === 'test cases' ? scattered : [];
}

/** Errors measured at scattered points, each in the cell nearest to it. */
function onNearestCandidates(view: RunView, key: 'error' | 'baselineError'): number[] {
  const [{ ranges }, scattered] = [view, scatteredOf(view)];
  const values = Array<number>(candidateCount(ranges)).fill(NaN);
  for (const measurement of scattered.toSorted((a, b) => a[key] - b[key]))
    values[candidateIndex(ranges, measurement.parameters).index] = measurement[key];
  return values;
}

/** `round` counts the greedy rounds from zero; one past the last is the final model. */
export function mapLayer(view: RunView, quantity: Quantity, round: number): Layer | undefined {
  const [layer, optimum] = [bareLayer(view, quantity, round), view.reports?.optimum];
  return (
    layer && {
      ...layer,
      failed: view.record.failures?.map(({ parameters }) => parameters),
      optimum: optimum?.changed ? undefined : optimum?.report.parameters,
    }
  );
}

function bareLayer(view: RunView, quantity: Quantity, round: number): Layer | undefined {
  const { record, rounds, estimates, measured, ranges } = view;
  const samples = record.samples.map(({ parameters }) => parameters);
  if (quantity !== 'indicator') {
    const errors = {
      estimated: estimates?.map(({ error }) => error),
      measured: measured?.errors ?? onNearestCandidates(view, 'error'),
      baseline: measured?.baselineErrors ?? onNearestCandidates(view, 'baselineError'),
    }[quantity];
    const key = quantity === 'baseline' ? 'baselineError' : 'error';
    const isScattered = quantity !== 'estimated' && !measured;
    return (
      errors && {
        title: `${QUANTITIES[quantity].replace('error', `${view.measure} error`)} (%)`,
        values: errors.map((error) => 100 * error),
        samples,
        exact: isScattered
          ? scatteredOf(view).map((one) => ({ point: one.parameters, value: 100 * one[key] }))
          : undefined,
        tests: testCasesOf(view).map(({ parameters }) => parameters),
        solves: view.solves.filter(({ place }) => place !== 'sample').map(({ parameters }) => parameters),
      }
    );
  }
  const title = quantityName(view, quantity);
  if (round >= rounds.length)
    return estimates && { title, values: estimates.map(({ indicator }) => indicator), samples };
  const { candidates, indicators, samples: count } = rounds[round];
  const values = Array<number>(candidateCount(ranges)).fill(NaN);
  candidates.forEach((candidate, k) => (values[candidate] = indicators[k]));
  const picks = samples.slice(count, rounds.at(round + 1)?.samples);
  return { title, values, samples: samples.slice(0, count), picks };
}

/** Each NaN replaced by the nearest value, on a grid `width` wide. */
function fillFromNearest(values: number[], width: number): number[] {
  const known = [...values.keys()].filter((k) => !Number.isNaN(values[k]));
  const gap = (a: number, b: number): number =>
    ((a % width) - (b % width)) ** 2 + (Math.floor(a / width) - Math.floor(b / width)) ** 2;
  return values.map((value, k) =>
    Number.isNaN(value) && known.length > 0
      ? values[known.reduce((a, b) => (gap(b, k) < gap(a, k) ? b : a))]
      : value,
  );
}

/** For each cell of a plane, with x varying fastest, the largest value among the candidates that fall in it. */
function largestInCells(ranges: ParameterRanges, values: number[], names: string[]): number[] {
  const plane = Object.fromEntries(names.toReversed().map((name) => [name, ranges[name]]));
  const cells = Array<number>(candidateCount(plane)).fill(NaN);
  candidatePoints(ranges).forEach((candidate, k) => {
    const { index } = candidateIndex(plane, candidate);
    if (Number.isNaN(cells[index]) || values[k] > cells[index]) cells[index] = values[k];
  });
  return cells;
}

/** Few scattered measurements would lie in any one slice, so they are all shown together. */
export function isSliceOf(ranges: ParameterRanges, layer?: Layer): boolean {
  return hasCandidateGrid(ranges) && !layer?.exact;
}

/**
 * A curve along one parameter, or a heat map over two. With more, it is the slice through `point` of a grid of
 * candidates, or the whole of a space-filling set, seen along the other parameters.
 */
export function mapFigure(
  ranges: ParameterRanges,
  layer: Layer,
  point: Point,
  [xName, yName]: string[],
): Figure {
  const { title, values, samples, picks = [], exact } = layer;
  const indexOf = (at: Point): number => candidateIndex(ranges, at).index;
  const placeIn = (at: Point, name: string): number => placeOf(ranges[name], at[name]);
  const axisOf = (name: string): Axis => parameterAxis(name, ranges[name], samples);
  const [x, isSliced] = [axisValues(ranges[xName]), isSliceOf(ranges, layer)];
  const badgesAt = (heightOf: (sample: Point) => number): Badge[] =>
    marksOf(layer).map(({ point: own, ...look }) => {
      const inSlice =
        !isSliced ||
        indexOf({ ...point, [xName]: own[xName], ...(yName && { [yName]: own[yName] }) }) === indexOf(own);
      const emphasis = picks.includes(own) ? 'strong' : inSlice ? 'normal' : 'faint';
      return { x: placeIn(own, xName), y: heightOf(own), emphasis, ...look };
    });

  if (!yName) {
    const scored = [...x.keys()].filter((k) => !Number.isNaN(values[k]));
    const filled = fillFromNearest(values, x.length);
    const top = 1.15 * finiteLimits(values)[1];
    return {
      description: `${title} along ${xName}`,
      x: axisOf(xName),
      y: { title, min: 0, max: top },
      series: [
        {
          label: title,
          x: exact?.map((one) => placeIn(one.point, xName)) ?? scored.map((k) => x[k]),
          y: exact?.map(({ value }) => value) ?? scored.map((k) => values[k]),
          colour: 0,
          style: exact || ranges[xName].values ? 'points' : 'markers',
        },
      ],
      badges: badgesAt(() => 0.06 * top),
      cursor: { x: placeIn(point, xName), y: Math.min(filled[indexOf(point)], top) },
    };
  }
  const y = axisValues(ranges[yName]);
  const cellAt = (across: number, up: number): Point => ({
    ...point,
    [xName]: valueAt(ranges[xName], across),
    [yName]: valueAt(ranges[yName], up),
  });
  const slice = isSliced
    ? y.flatMap((up) => x.map((across) => values[indexOf(cellAt(across, up))]))
    : largestInCells(ranges, values, [xName, yName]);
  const isOwn = slice.some(Number.isNaN) ? slice.map((value) => !Number.isNaN(value)) : undefined;
  return {
    description: `${title} over ${xName} and ${yName}, with ${samples.length} samples`,
    x: axisOf(xName),
    y: axisOf(yName),
    image: {
      title,
      x,
      y,
      values: fillFromNearest(slice, x.length),
      limits: finiteLimits(isSliced ? values : slice),
      scale: 'sequential',
      isOwn,
    },
    badges: badgesAt((sample) => placeIn(sample, yName)),
    cursor: { x: placeIn(point, xName), y: placeIn(point, yName) },
  };
}
