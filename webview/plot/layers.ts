import type { Chart, Plugin } from 'chart.js';
import { colourAt, drawColourBar } from './colourBar';
import {
  BADGE_RADIUS,
  cellEdges,
  type Badge,
  type Figure,
  type HeatImage,
  type Series,
  type Veil,
} from './figure';
import { withOpacity, type Theme } from './theme';

// What Chart.js does not draw by itself. A heat map is painted directly: hundreds of chart elements could not follow a slider.

export const COLOUR_BAR_WIDTH = 80;
/** The opacity of a pale bar. */
export const PALE = 0.4;
/** As a share of the distance between two bars. */
const BAR_THICKNESS = 0.64;

function drawImage({ ctx, scales }: Chart, figure: Figure, image: HeatImage): void {
  const { x, y, values, isOwn } = image;
  const [lefts, bottoms] = (['x', 'y'] as const).map((name) =>
    cellEdges(image[name], figure[name]).map((edge) => Math.round(scales[name].getPixelForValue(edge))),
  );
  for (let k = 0; k < values.length; k++) {
    const [i, j] = [k % x.length, Math.floor(k / x.length)];
    if (Number.isNaN(values[k])) continue;
    ctx.fillStyle = colourAt(image, values[k]);
    ctx.fillRect(lefts[i], bottoms[j], lefts[i + 1] - lefts[i], bottoms[j + 1] - bottoms[j]);
    ctx.fillStyle = 'rgba(255, 255, 255, 0.6)';
    if (isOwn?.[k])
      ctx.fillRect(scales.x.getPixelForValue(x[i]) - 1, scales.y.getPixelForValue(y[j]) - 1, 2, 2);
  }
}

function drawVeil({ ctx, scales, chartArea }: Chart, figure: Figure, { x, y, isCovered }: Veil): void {
  const edgesOf = (name: 'x' | 'y', centres: number[]): number[] =>
    cellEdges(centres, figure[name]).map((edge) => Math.round(scales[name].getPixelForValue(edge)));
  const [lefts, bottoms] = [edgesOf('x', x), y ? edgesOf('y', y) : [chartArea.bottom, chartArea.top]];
  // One path, so that no seams show between the cells.
  ctx.beginPath();
  isCovered.forEach((covered, k) => {
    const [i, j] = [k % x.length, Math.floor(k / x.length)];
    if (covered) ctx.rect(lefts[i], bottoms[j], lefts[i + 1] - lefts[i], bottoms[j + 1] - bottoms[j]);
  });
  Object.assign(ctx, { fillStyle: `rgba(128, 128, 128, ${y ? 0.8 : 0.3})` }).fill();
}

function drawBars({ ctx, scales }: Chart, { x, y, colour, style }: Series, theme: Theme): void {
  const left = scales.x.getPixelForValue(0);
  const height = BAR_THICKNESS * (scales.y.getPixelForValue(0) - scales.y.getPixelForValue(1));
  ctx.fillStyle = withOpacity(
    colour === 'text' ? theme.text : theme.series(colour),
    style === 'bars' ? 1 : PALE,
  );
  for (let k = 0; k < x.length; k++)
    ctx.fillRect(
      left,
      scales.y.getPixelForValue(y[k]) - height / 2,
      scales.x.getPixelForValue(x[k]) - left,
      height,
    );
}

function drawLegend({ ctx, chartArea: { right, top, height } }: Chart, image: HeatImage, theme: Theme): void {
  drawColourBar(ctx, { left: right + 8, top, width: 10, height }, image, theme);
  ctx.translate(right + COLOUR_BAR_WIDTH - 7, top + height / 2);
  ctx.rotate(-Math.PI / 2);
  Object.assign(ctx, { font: `12px ${theme.font}`, textAlign: 'center' });
  ctx.fillText(image.title, 0, 0, height + 14);
}

function drawBand(
  { ctx, scales }: Chart,
  { x, low, high, isFaint }: NonNullable<Figure['band']>,
  theme: Theme,
): void {
  // An unbounded range fills the chart.
  const heightOf = (value: number): number =>
    scales.y.getPixelForValue(Math.min(Math.max(value, scales.y.min), scales.y.max));
  ctx.beginPath();
  x.forEach((value, k) => ctx.lineTo(scales.x.getPixelForValue(value), heightOf(high[k])));
  for (let k = x.length - 1; k >= 0; k--) ctx.lineTo(scales.x.getPixelForValue(x[k]), heightOf(low[k]));
  Object.assign(ctx, {
    fillStyle: isFaint ? withOpacity(theme.text, 0.07) : withOpacity(theme.series(0), 0.25),
  }).fill();
}

function drawForecast(
  { ctx, scales, chartArea: { top, right, height } }: Chart,
  from: number,
  theme: Theme,
): void {
  const left = scales.x.getPixelForValue(from);
  Object.assign(ctx, { fillStyle: withOpacity(theme.text, 0.07) }).fillRect(left, top, right - left, height);
  Object.assign(ctx, {
    fillStyle: theme.text,
    font: `11px ${theme.font}`,
    textAlign: 'left',
    textBaseline: 'bottom',
  });
  ctx.fillText('forecast', left + 4, top + height - 2);
}

export function ring(
  ctx: CanvasRenderingContext2D,
  x: number,
  y: number,
  radius: number,
  strokeStyle: string,
  lineWidth: number,
): void {
  ctx.beginPath();
  ctx.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(ctx, { strokeStyle, lineWidth }).stroke();
}

/** A white star, or a white cross on a red disc. */
function drawSign(ctx: CanvasRenderingContext2D, x: number, y: number, shape: 'star' | 'cross'): void {
  ctx.beginPath();
  if (shape === 'star')
    for (let k = 0; k < 10; k++) {
      const [radius, angle] = [BADGE_RADIUS * (k % 2 ? 0.5 : 1.2), (k * Math.PI) / 5];
      ctx.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
    }
  else ctx.arc(x, y, BADGE_RADIUS, 0, 2 * Math.PI);
  ctx.closePath();
  Object.assign(ctx, { strokeStyle: '#000000', lineWidth: 2, lineJoin: 'round' }).stroke();
  Object.assign(ctx, { fillStyle: shape === 'star' ? '#ffffff' : '#d32f2f' }).fill();
  if (shape === 'star') return;
  const arm = 0.42 * BADGE_RADIUS;
  ctx.beginPath();
  for (const side of [-arm, arm]) {
    ctx.moveTo(x - arm, y + side);
    ctx.lineTo(x + arm, y - side);
  }
  Object.assign(ctx, { strokeStyle: '#ffffff' }).stroke();
}

/** More badges than this would hide the map, so they are drawn as dots. */
const [MOST_NUMBERED, DOT_RADIUS] = [60, 2.5];

// Black on white, whatever the theme: badges sit on the colour map.
function drawBadge(
  { ctx }: Chart,
  x: number,
  y: number,
  { text, emphasis, shape }: Badge,
  theme: Theme,
  isCrowded: boolean,
): void {
  const isSign = shape === 'star' || shape === 'cross';
  // There are few signs, and they must be found from any slice.
  ctx.globalAlpha = emphasis !== 'faint' ? 1 : isSign ? 0.7 : 0.35;
  if (isSign) return drawSign(ctx, x, y, shape);
  const radius = isCrowded ? DOT_RADIUS : BADGE_RADIUS;
  ctx.beginPath();
  if (shape === 'diamond')
    for (const k of [0, 1, 2, 3, 4])
      ctx.lineTo(
        x + 0.8 * radius * Math.sin((k * Math.PI) / 2),
        y + 0.8 * radius * Math.cos((k * Math.PI) / 2),
      );
  else
    ctx.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, shape === 'circle' ? radius : radius / 4);
  Object.assign(ctx, { strokeStyle: '#000000', lineWidth: 2 }).stroke();
  ctx.fillStyle = emphasis === 'strong' ? '#ff9d3c' : shape === 'circle' ? '#ffffff' : '#ffd9ec';
  ctx.fill();
  if (isCrowded || shape === 'diamond') return;
  Object.assign(ctx, {
    fillStyle: '#000000',
    font: `600 10px ${theme.font}`,
    textAlign: 'center',
    textBaseline: 'middle',
  });
  ctx.fillText(text, x, y + 0.5, 2 * BADGE_RADIUS - 2);
}

function drawOverlays(chart: Chart, { badges = [], cursor }: Figure, theme: Theme): void {
  const { ctx, scales, chartArea } = chart;
  const place = ({ x, y }: { x: number; y: number }, draw: (left: number, top: number) => void): void => {
    const [left, top] = [scales.x.getPixelForValue(x), scales.y.getPixelForValue(y)];
    if (
      left >= chartArea.left - 1 &&
      left <= chartArea.right + 1 &&
      top >= chartArea.top - 1 &&
      top <= chartArea.bottom + 1
    )
      draw(left, top);
  };
  for (const badge of badges)
    place(badge, (left, top) => drawBadge(chart, left, top, badge, theme, badges.length > MOST_NUMBERED));
  ctx.globalAlpha = 1;
  if (!cursor) return;
  place(cursor, (left, top) => {
    ring(ctx, left, top, BADGE_RADIUS + 4, '#ffffff', 4);
    ring(ctx, left, top, BADGE_RADIUS + 4, '#d81b60', 2.5);
  });
}

function drawMarks({ ctx, scales, chartArea }: Chart, marks: number[], theme: Theme): void {
  ctx.strokeStyle = theme.axis;
  ctx.setLineDash([2, 3]);
  for (const x of marks.map((mark) => Math.round(scales.x.getPixelForValue(mark)) + 0.5)) {
    ctx.beginPath();
    ctx.moveTo(x, chartArea.top);
    ctx.lineTo(x, chartArea.bottom);
    ctx.stroke();
  }
}

export function figureLayers(current: () => { figure: Figure; theme: Theme }): Plugin {
  const layer =
    (draw: (chart: Chart, figure: Figure, theme: Theme) => void) =>
    (chart: Chart): void => {
      const { figure, theme } = current();
      chart.ctx.save();
      draw(chart, figure, theme);
      chart.ctx.restore();
    };
  return {
    id: 'figure',
    // An exported picture needs a background of its own.
    beforeDraw: layer(({ ctx, width, height }, _, theme) =>
      Object.assign(ctx, { fillStyle: theme.background }).fillRect(0, 0, width, height),
    ),
    beforeDatasetsDraw: layer((chart, figure, theme) => {
      const { image, veil, series = [], marks, band, forecastFrom } = figure;
      const { left, top, width, height } = chart.chartArea;
      chart.ctx.beginPath();
      chart.ctx.rect(left, top, width, height);
      chart.ctx.clip();
      if (image) drawImage(chart, figure, image);
      if (veil) drawVeil(chart, figure, veil);
      for (const line of series)
        if (line.style === 'bars' || line.style === 'paleBars') drawBars(chart, line, theme);
      if (forecastFrom !== undefined) drawForecast(chart, forecastFrom, theme);
      if (band) drawBand(chart, band, theme);
      if (marks) drawMarks(chart, marks, theme);
    }),
    afterDatasetsDraw: layer(drawOverlays),
    afterDraw: layer((chart, { image }, theme) => image && drawLegend(chart, image, theme)),
  };
}
