import { formatNumber, formatPercent } from '../../config/wording';
import { maximum } from '../../numerics/vector';
import type { ErrorProfile } from '../../runs/errorProfile';

export const CHART_SIZE = { width: 420, height: 76 };
const [RIGHT, TOP, BOTTOM] = [350, 7, 58];
/** At the chart's font size, no digit is wider. */
const CHARACTER_WIDTH = 7;

const COLOURS = {
  dark: { text: '#cccccc', grid: '#666666', worst: '#e69f00', mean: '#56b4e9' },
  light: { text: '#3b3b3b', grid: '#b0b0b0', worst: '#d55e00', mean: '#0072b2' },
};

/** A small SVG of the worst and mean error along a parameter, with a tick at each sample. It holds numbers only, never a user's text. */
export function profileChart(
  { values, worst, mean }: ErrorProfile,
  sampleValues: number[],
  isLog: boolean,
  theme: keyof typeof COLOURS,
): string {
  const colours = COLOURS[theme];
  const [first, last] = [values[0], values[values.length - 1]];
  const top = Math.max(maximum(worst.filter(Number.isFinite)), 1e-12);
  const left = 6 + CHARACTER_WIDTH * formatPercent(top).length;
  const fractionAt = (value: number): number =>
    isLog ? Math.log(value / first) / Math.log(last / first) : (value - first) / (last - first);
  const x = (value: number): number => Number((left + (RIGHT - left) * fractionAt(value)).toFixed(1));
  const y = (error: number): number =>
    Number((BOTTOM - (BOTTOM - TOP) * Math.min(error / top, 1)).toFixed(1));
  const text = (
    atX: number,
    atY: number,
    anchor: string,
    content: string,
    fill: string = colours.text,
  ): string => `<text x="${atX}" y="${atY}" text-anchor="${anchor}" fill="${fill}">${content}</text>`;
  const curve = (errors: number[], colour: string, dashes: string): string =>
    `<polyline fill="none" stroke="${colour}" stroke-width="1.8" stroke-dasharray="${dashes}" points="${errors.map((error, k) => `${x(values[k])},${y(error)}`).join(' ')}"/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${CHART_SIZE.width}" height="${CHART_SIZE.height}" font-family="sans-serif" font-size="11">`,
    `<path d="M${left},${TOP}V${BOTTOM}H${RIGHT}" fill="none" stroke="${colours.grid}"/>`,
    ...[...new Set(sampleValues)].map(
      (value) => `<path d="M${x(value)},${BOTTOM - 5}l3,5h-6z" fill="${colours.text}"/>`,
    ),
    curve(worst, colours.worst, 'none'),
    curve(mean, colours.mean, '4 3'),
    text(left - 4, TOP + 4, 'end', formatPercent(top)),
    text(left - 4, BOTTOM + 3, 'end', '0'),
    ...[first, isLog ? Number(Math.sqrt(first * last).toPrecision(2)) : (first + last) / 2, last].map(
      (value) => text(x(value), BOTTOM + 15, 'middle', formatNumber(value, 4)),
    ),
    text(RIGHT + 8, TOP + 8, 'start', 'worst', colours.worst),
    text(RIGHT + 8, TOP + 24, 'start', 'mean', colours.mean),
    text(RIGHT + 8, BOTTOM - 1, 'start', '▲ samples'),
    '</svg>',
  ].join('');
}
