// The charts of a sweep, an optimum and a calibration.
import type {
  CalibrationReport,
  FrontReport,
  OptimumReport,
  ParameterRanges,
  Point,
  SweepReport,
} from '../../src/protocol/dashboardMessages';
import { excessOver, placeOf, range } from '../../src/protocol/shared';
import { finiteLimits, paddedAxis, type Axis, type Figure, type Series, type Veil } from '../plot/figure';
import { OPTIMUM_LOOK, parameterAxis } from './parameterAxes';

type SweptOutput = SweepReport['outputs'][number];
type Plane = SweptOutput['plane'];

/** A run's ranges, and the samples, which tell whether an axis is logarithmic. */
export interface Space {
  ranges: ParameterRanges;
  samples: Point[];
}

/** The border of a limit is drawn this many times as finely as the plane's grid. */
const VEIL_STEPS = 6;
/** Past this many, the dots of measurements would hide the fit. */
const MOST_LARGE_DOTS = 20;

const axisOf = ({ ranges, samples }: Space, name: string): Axis => parameterAxis(name, ranges[name], samples);

const placesOf = ({ ranges }: Space, { parameter, places }: Plane['axes'][number]): number[] =>
  places.map((place) => placeOf(ranges[parameter], place));

/** One of a plane's quantities as a heat map, or as a curve where there is only one parameter. */
export function planeFigure(space: Space, { axes, values: all }: Plane, name: string): Figure {
  const [values, [x, y]] = [all[name], axes.map((axis) => placesOf(space, axis))];
  const description = `${name} over ${axes.map(({ parameter }) => parameter).join(' and ')}`;
  const across = axisOf(space, axes[0].parameter);
  if (axes.length === 1) {
    const series = [
      { label: name, x, y: values, colour: 0, style: across.categories ? 'points' : 'line' },
    ] as const;
    return { description, x: across, y: paddedAxis(name, values), series: [...series] };
  }
  const byRows = y.flatMap((_, j) => x.map((_, i) => values[i * y.length + j]));
  return {
    description,
    x: across,
    y: axisOf(space, axes[1].parameter),
    image: { title: name, x, y, values: byRows, limits: finiteLimits(values), scale: 'sequential' },
  };
}

/** The output along each parameter with its error range. All share one scale, so that their slopes can be compared. */
export function outputProfileFigures(space: Space, { output, profiles }: SweptOutput): Figure[] {
  const y = paddedAxis(
    output,
    profiles.flatMap(({ values, low, high }) => [...values, ...low, ...high]),
  );
  return profiles.map((profile): Figure => {
    const { parameter, values, low, high } = profile;
    const [x, across] = [placesOf(space, profile), axisOf(space, parameter)];
    const shared = { description: `${output} along ${parameter}`, x: across, y, hidesLegend: true };
    if (!across.categories)
      return {
        ...shared,
        series: [{ label: output, x, y: values, colour: 0, style: 'line' }],
        band: { x, low, high },
      };
    // A band would suggest that something lies between two categories.
    const ranges = x.map((place, k) => ({
      label: 'estimated range',
      x: [place, place],
      y: [low[k], high[k]],
    }));
    return {
      ...shared,
      series: [
        { label: output, x, y: values, colour: 0, style: 'points' },
        ...ranges.map((line) => ({ ...line, colour: 0, style: 'wide' as const })),
      ],
    };
  });
}

/** The values that break one of the output's `limits` are veiled. */
export function histogramFigure(
  { output, histogram: { edges, counts }, low, high }: SweptOutput,
  limits: OptimumReport['limits'] = [],
): Figure {
  const fine = finerStops(edges, false).map(({ place }) => place);
  const total = counts.reduce((a, b) => a + b);
  const x = edges.flatMap((edge) => [edge, edge]);
  const y = [0, ...counts.flatMap((count) => [count, count]), 0].map((count) => (100 * count) / total);
  return {
    description: `Distribution of ${output}`,
    x: paddedAxis(output, edges),
    y: { title: 'Points (%)', min: 0 },
    series: [{ label: 'share of the points', x, y, colour: 0, style: 'line' }],
    marks: [low, high],
    veil:
      limits.length > 0
        ? { x: fine, isCovered: fine.map((value) => limits.some((limit) => excessOver(limit, value) > 0)) }
        : undefined,
  };
}

/** The front with each goal's range across it, among other designs. */
export function frontFigure({ objectives, front, knee, others }: FrontReport): Figure {
  const [x, y] = [0, 1].map((k) => front.map(({ values }) => values[k]));
  const [otherX, otherY] = [0, 1].map((k) => others.map((values) => values[k]));
  const bars = front.flatMap(({ values, outputRanges }) =>
    objectives.flatMap(({ name }, k): Series[] => {
      if (!Object.hasOwn(outputRanges, name)) return [];
      const ends = (axis: number): number[] =>
        axis === k ? [outputRanges[name].low, outputRanges[name].high] : [values[axis], values[axis]];
      return [{ label: `range of ${name}`, x: ends(0), y: ends(1), colour: 0, style: 'wide' }];
    }),
  );
  return {
    description: `Trade-off between ${objectives.map(({ name }) => name).join(' and ')}`,
    x: paddedAxis(objectives[0].name, [...x, ...otherX]),
    y: paddedAxis(objectives[1].name, [...y, ...otherY]),
    hidesLegend: true,
    series: [
      { label: 'front', x, y, colour: 0, style: 'markers' },
      ...bars,
      { label: 'other designs', x: otherX, y: otherY, colour: 'text', style: 'dots' },
    ],
    badges: [{ x: x[knee], y: y[knee], emphasis: 'normal', ...OPTIMUM_LOOK }],
  };
}

/** Sobol indices as bars, with the parameter that matters most on top. */
export function sensitivityFigure({ output, first, total }: SweptOutput): Figure {
  const names = Object.keys(total).sort((a, b) => total[a] - total[b]);
  const [y, inOrder] = [
    range(names.length),
    (indices: typeof first): number[] => names.map((name) => indices[name]),
  ];
  return {
    description: `Sensitivity of ${output}`,
    x: { title: `Share of the variance of ${output}`, min: 0, max: 1 },
    y: { title: '', header: 'parameter', categories: names, min: -0.6, max: names.length - 0.4 },
    hidesLegend: true,
    series: [
      { label: 'total', x: inOrder(total), y, colour: 0, style: 'paleBars' },
      { label: 'first order', x: inOrder(first), y, colour: 0, style: 'bars' },
    ],
  };
}

/** Places along an axis between its nodes, each with the node before it and how far it is towards the next. */
function finerStops(places: number[], isCategory: boolean): { place: number; node: number; way: number }[] {
  const steps = isCategory ? 1 : VEIL_STEPS;
  return range((places.length - 1) * steps + 1).map((k) => {
    const [node, way] = [Math.floor(k / steps), (k % steps) / steps];
    return { place: way ? places[node] + way * (places[node + 1] - places[node]) : places[node], node, way };
  });
}

/** Where on a plane a limit is broken, with the limited outputs interpolated between the nodes. */
function veilOf(space: Space, { axes, values }: Plane, limits: OptimumReport['limits']): Veil {
  const [across, up = [{ place: 0, node: 0, way: 0 }]] = axes.map((axis) =>
    finerStops(placesOf(space, axis), !!space.ranges[axis.parameter].values),
  );
  const height = axes.at(1)?.places.length ?? 1;
  const between = ({ node, way }: (typeof up)[number], at: (node: number) => number): number =>
    way ? (1 - way) * at(node) + way * at(node + 1) : at(node);
  const isCovered = up.flatMap((y) =>
    across.map((x) =>
      limits.some((limit) => {
        const value = between(x, (i) => between(y, (j) => values[limit.name][i * height + j]));
        return excessOver(limit, value) > 0;
      }),
    ),
  );
  return {
    x: across.map(({ place }) => place),
    y: axes.length > 1 ? up.map(({ place }) => place) : undefined,
    isCovered,
  };
}

/** The goal on each plane through the optimum, which is starred. What breaks a limit is veiled. */
export function optimumFigures(space: Space, report: OptimumReport): Figure[] {
  const { planes, objective, parameters, outputs, limits } = report;
  return planes
    .filter(({ axes }) => axes.length > 0)
    .map((plane) => {
      const best = Number(Object.hasOwn(outputs, objective) ? outputs[objective] : parameters[objective]);
      const [x, y = best] = plane.axes.map(({ parameter }) =>
        placeOf(space.ranges[parameter], parameters[parameter]),
      );
      return {
        ...planeFigure(space, plane, objective),
        veil: limits.length > 0 ? veilOf(space, plane, limits) : undefined,
        badges: [{ x, y, emphasis: 'normal', ...OPTIMUM_LOOK }],
      };
    });
}

/** A measured number has no curve, and so no chart. */
export function fitFigures({ fits }: CalibrationReport): Figure[] {
  return fits
    .filter(({ kind }) => kind !== 'number')
    .map(({ name, kind, measured, fitted }) => {
      const times = finiteLimits([...measured.times, ...fitted.times]);
      const style = measured.times.length > MOST_LARGE_DOTS ? 'smallPoints' : 'points';
      return {
        description: `Fit of ${name}`,
        x: { title: kind === 'profile' ? 'distance' : 'time', min: times[0], max: times[1] },
        y: paddedAxis(kind === 'first mode' ? `${name}, mode 1` : name, [
          ...measured.values,
          ...fitted.values,
        ]),
        hidesLegend: true,
        series: [
          { label: 'fit', x: fitted.times, y: fitted.values, colour: 0, style: 'line' },
          { label: 'measured', x: measured.times, y: measured.values, colour: 1, style },
        ],
      };
    });
}
