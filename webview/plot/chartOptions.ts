import type { ChartDataset, ChartOptions, Scale } from 'chart.js';
import { fewestTicks, formatTick, type Axis, type Figure, type Series } from './figure';
import { COLOUR_BAR_WIDTH, PALE } from './layers';
import { withOpacity, type Theme } from './theme';

export type Window = Record<'x' | 'y', { min: number; max: number }>;
type ScaleOptions = NonNullable<ChartOptions<'scatter'>['scales']>[string];

const STYLES: Record<Series['style'], Partial<ChartDataset<'scatter'>> & { opacity?: number }> = {
  line: { borderWidth: 1.8 },
  dashed: { borderWidth: 1.6, borderDash: [5, 3] },
  // A mitre would stick out far beyond a sharp corner, and look like a miss.
  wide: { borderWidth: 5, borderJoinStyle: 'round', opacity: 0.38 },
  dots: { showLine: false, pointRadius: 1.1, borderWidth: 0, opacity: 0.45 },
  markers: { borderWidth: 1.8, pointRadius: 3 },
  points: { showLine: false, pointRadius: 4 },
  smallPoints: { showLine: false, pointRadius: 2.4, borderWidth: 0 },
  // A layer paints the bars. Their ends are points only for the tooltip's sake.
  bars: { showLine: false, pointHoverRadius: 0 },
  paleBars: { showLine: false, pointHoverRadius: 0, opacity: PALE },
};

export function toDataset({ label, x, y, colour, style }: Series, theme: Theme): ChartDataset<'scatter'> {
  const { opacity = 1, ...look } = STYLES[style];
  const paint = withOpacity(colour === 'text' ? theme.text : theme.series(colour), opacity);
  const data = Array.from(x, (value, k) => ({ x: value, y: Number.isFinite(y[k]) ? y[k] : NaN }));
  return {
    label,
    data,
    showLine: true,
    pointRadius: 0,
    pointHoverRadius: 3,
    borderColor: paint,
    backgroundColor: paint,
    ...look,
  };
}

/** On a log axis, ticks at powers of ten, and between them only as far as the span leaves too few. */
function thinLogTicks(scale: Scale): void {
  const decades = Math.log10(scale.max / scale.min);
  const leading = decades > 2.5 ? [1] : decades > 0.9 ? [1, 2, 5] : undefined;
  if (leading)
    scale.ticks = scale.ticks.filter(({ value }) =>
      leading.includes(Number(value.toExponential(3).split('e')[0])),
    );
}

function scaleOptions(
  axis: Axis,
  limits: Partial<Window['x']>,
  hasGrid: boolean,
  theme: Theme,
): ScaleOptions {
  const shared = {
    min: limits.min,
    max: limits.max,
    title: {
      display: axis.title !== '',
      text: axis.title,
      color: theme.text,
      font: { family: theme.font, size: 12 },
      padding: 2,
    },
    grid: { color: theme.grid, drawOnChartArea: hasGrid, tickColor: theme.axis, tickLength: 4 },
    border: { color: theme.axis },
  };
  const ticks = {
    color: theme.text,
    font: { family: theme.font, size: 11 },
    maxRotation: 0,
    padding: 3,
    callback: (value: string | number): string => formatTick(Number(value), 6),
  };
  const asPower = (value: string | number): string =>
    Number(Number(value).toPrecision(3)).toExponential().replace('e+', 'e');
  const { categories } = axis;
  if (categories)
    return {
      ...shared,
      type: 'linear',
      ticks: { ...ticks, callback: (value: string | number): string => categories[Number(value)] },
      afterBuildTicks: (scale: Scale): void => {
        scale.ticks = [...categories.keys()]
          .filter((value) => value >= scale.min && value <= scale.max)
          .map((value) => ({ value }));
      },
    };
  if (axis.isLog)
    return {
      ...shared,
      type: 'logarithmic',
      // An axis with fixed ends is a parameter's, whose values are written as elsewhere.
      ticks: axis.min === undefined ? { ...ticks, callback: asPower } : ticks,
      afterBuildTicks: thinLogTicks,
    };
  return {
    ...shared,
    type: 'linear',
    ticks: {
      ...ticks,
      includeBounds: false,
      maxTicksLimit: 8,
      autoSkipPadding: 10,
      precision: axis.wholeNumbers ? 0 : undefined,
    },
    afterBuildTicks: (scale: Scale): void => {
      if (scale.ticks.length < 2 && !axis.wholeNumbers)
        scale.ticks = fewestTicks(scale.min, scale.max).map((value) => ({ value }));
    },
  };
}

export function chartOptions(
  figure: Figure,
  theme: Theme,
  zoomed: Window | undefined,
): ChartOptions<'scatter'> {
  const { image } = figure;
  const limitsOf = (name: 'x' | 'y'): Partial<Window['x']> => zoomed?.[name] ?? figure[name];
  return {
    animation: false,
    parsing: false,
    maintainAspectRatio: false,
    // At least double, so that an exported picture is sharp enough to print.
    devicePixelRatio: Math.max(2, window.devicePixelRatio),
    layout: { padding: { top: image ? 8 : 2, right: image ? COLOUR_BAR_WIDTH : 10 } },
    interaction: { mode: 'nearest', intersect: false },
    scales: {
      x: scaleOptions(figure.x, limitsOf('x'), !image, theme),
      y: scaleOptions(figure.y, limitsOf('y'), !image, theme),
    },
    plugins: {
      tooltip: {
        callbacks: {
          label: ({ dataset, parsed }) =>
            figure.y.categories
              ? `${dataset.label}: ${formatTick(parsed.x ?? NaN, 2)} for ${figure.y.categories[parsed.y ?? NaN]}`
              : `${dataset.label}: ${formatTick(parsed.y ?? NaN)} at ${figure.x.categories?.[parsed.x ?? NaN] ?? formatTick(parsed.x ?? NaN)}`,
        },
      },
    },
  };
}
