// The explorer's line charts: a field along one axis, and a field at one place over time.
import type { FieldFrame, NodeHistory, Quantity, Shape } from '../../src/protocol/dashboardMessages';
import { formatNumber } from '../../src/protocol/shared';
import { finiteLimits, paddedAxis, type Figure, type Series } from '../plot/figure';
import { atOwnTime, capitalised, coordinateOf } from '../viewer/scene';

/** Past this many, the dots of snapshots would hide the prediction. */
const MOST_LARGE_DOTS = 20;

/** With powers raised: m s^-1 is written m s⁻¹. */
export function withUnits({ label, units }: Pick<Quantity, 'label' | 'units'>): string {
  const raised = (power: string): string => power.replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻');
  return units
    ? `${label} (${units.replace(/\^(-?\d+)(?![.\d])/g, (_, power: string) => raised(power))})`
    : label;
}

/** The first curve is the prediction or the case. Noise is drawn as dots, and any other reference as a wide line. */
function lookOf(name: string, index: number): Pick<Series, 'colour' | 'style'> {
  if (index === 0) return { colour: 0, style: 'line' };
  return name.endsWith('noisy data') ? { colour: 'text', style: 'dots' } : { colour: 1, style: 'wide' };
}

export function curvePlaces({ points, nodes, axes: [{ origin, scale }] }: Shape): number[] {
  return Array.from(nodes, (_, k) => coordinateOf(origin, scale, points[3 * k]));
}

/** All the layers in one chart, and the error and the doubt in another. `probe` is the node to mark. */
export function curveFigures(shape: Shape, frame: FieldFrame, probe?: number): Figure[] {
  const { quantity, layers, limits, error, doubt, against } = frame;
  const when = atOwnTime(frame, layers.at(1));
  const x = curvePlaces(shape);
  // A single number makes no line, so it is a marker in the middle.
  const isSingle = x.length === 1;
  const across = {
    title: shape.axes[0].name,
    min: x[0] - Number(isSingle),
    max: x[x.length - 1] + Number(isSingle),
  };
  const line = (label: string, y: Float32Array, look: Pick<Series, 'colour' | 'style'>): Series => ({
    label,
    x,
    y,
    ...look,
    ...(isSingle && { style: 'markers' }),
  });
  const edge = (margins: Float32Array, side: number): number[] =>
    Array.from(margins, (margin, k) => layers[0].values[k] + side * margin);
  const marks = x.filter((_, k) => shape.nodes[k] === probe);
  const main = {
    description: `${capitalised(layers[0].name)} ${quantity.label}`,
    x: across,
    y: paddedAxis(withUnits(quantity), [
      ...limits,
      ...layers.flatMap(({ values }) => (isSingle ? values[0] : finiteLimits(values))),
    ]),
    series: layers.map((layer, k) =>
      line(`${layer.name}${atOwnTime(frame, layer)}`, layer.values, lookOf(layer.name, k)),
    ),
    band: doubt && { x, low: edge(doubt.values, -1), high: edge(doubt.values, 1) },
    marks,
  };
  if (against === undefined && !doubt) return [main];
  // A band is too thin to see on a steep front, so the doubt has a curve too.
  const doubts = doubt ? [line('doubt', doubt.values, { colour: 2, style: 'dashed' })] : [];
  const spans = [
    ...(error ? [-error.reach, error.reach, ...error.values] : []),
    ...(doubt ? [0, doubt.reach] : []),
  ];
  const ofError = {
    description: against === undefined ? `Doubt in ${quantity.label}` : `Error in ${quantity.label}${when}`,
    x: across,
    y: paddedAxis(
      against === undefined ? 'doubt (±)' : `difference${when}`,
      spans.length > 0 ? spans : [-1, 1],
    ),
    series: [...(error ? [line(`error${when}`, error.values, { colour: 3, style: 'line' })] : []), ...doubts],
    marks,
  };
  return [main, ofError];
}

export function describePlace({ place }: NodeHistory): string {
  return place.map(({ name, value }) => `${name} = ${formatNumber(value, 4)}`).join(', ');
}

/** The value of each layer at a place, which is value `slot` of the frame. The curves have more digits, where they have that time. */
export function describeValues({ curves }: NodeHistory, frame: FieldFrame, slot: number): string[] {
  return curves.flatMap(({ name, times, values }) => {
    const layer = frame.layers.find((one) => one.name === name);
    const value = (values[times.indexOf(layer?.time ?? NaN)] as number | undefined) ?? layer?.values[slot];
    return value === undefined ? [] : `${name} ${formatNumber(value, 5)}${atOwnTime(frame, layer)}`;
  });
}

/** `time` is marked, and so is the forecast past `lastTrained`. The estimated range does not set the scale, as it may be unbounded. */
export function historyFigure(history: NodeHistory, time: number, lastTrained: number): Figure {
  const { quantity, curves, margins } = history;
  const [{ times, values }] = curves;
  const [low, high] = [-1, 1].map((side) => values.map((value, k) => value + side * (margins?.[k] ?? 0)));
  const inSpan = [low, high].flatMap((side) => side.filter((_, k) => times[k] <= lastTrained));
  const [least, greatest] = finiteLimits(inSpan);
  // A forecast that runs away would flatten all the rest.
  const nearby = values.filter((value) => value > 2 * least - greatest && value < 2 * greatest - least);
  const end = times[times.length - 1];
  return {
    description: `${quantity.label} over time at ${describePlace(history)}`,
    x: { title: '', header: 'time', min: times[0], max: end },
    y: {
      ...paddedAxis('', [least, greatest, ...nearby, ...(curves.at(1)?.values ?? [])]),
      header: withUnits(quantity),
    },
    series: curves.map(({ name, times: x, values: y }, k) => ({
      label: name,
      x,
      y,
      ...lookOf(name, k),
      // A line would pass for data between the snapshots.
      ...(k > 0 && { colour: 1, style: x.length > MOST_LARGE_DOTS ? 'smallPoints' : 'points' }),
    })),
    hidesLegend: true,
    band: margins && { x: times, low, high },
    forecastFrom: end > lastTrained ? lastTrained : undefined,
    marks: [time],
  };
}
