import type { Chart, Plugin } from 'chart.js';
import { formatTick, type Badge, type Figure, type HeatImage } from './figure';
import { COLOUR_SCALES, type Theme } from './theme';

// What Chart.js does not draw by itself. A heat map is one bitmap: thousands of chart elements could not follow a slider.

export const COLOUR_BAR_WIDTH = 76;
export const BADGE_RADIUS = 8;

function bitmap(
  width: number,
  height: number,
  levelAt: (index: number) => number,
  scale: HeatImage['scale'],
): HTMLCanvasElement {
  const pixels = new ImageData(width, height);
  const table = COLOUR_SCALES[scale];
  for (let k = 0; k < width * height; k++) {
    const entry = 4 * Math.round(255 * Math.min(Math.max(levelAt(k), 0), 1));
    // Rows of data run upward, and rows of pixels downward.
    const pixel = 4 * ((height - 1 - Math.floor(k / width)) * width + (k % width));
    if (!Number.isNaN(entry))
      for (let channel = 0; channel < 4; channel++) pixels.data[pixel + channel] = table[entry + channel];
  }
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')?.putImageData(pixels, 0, 0);
  return canvas;
}

/** The outer edges of the cells around evenly spaced centres. */
export function cellEdges(centres: number[]): { min: number; max: number } {
  const half = (centres[1] - centres[0]) / 2;
  return { min: centres[0] - half, max: centres[centres.length - 1] + half };
}

function drawImage(
  { ctx, scales }: Chart,
  { x, y, values, limits: [low, high], scale, isOwn }: HeatImage,
): void {
  const [across, up] = [cellEdges(x), cellEdges(y)];
  const [left, top] = [scales.x.getPixelForValue(across.min), scales.y.getPixelForValue(up.max)];
  ctx.imageSmoothingEnabled = false;
  const picture = bitmap(x.length, y.length, (k) => (values[k] - low) / (high - low), scale);
  ctx.drawImage(
    picture,
    left,
    top,
    scales.x.getPixelForValue(across.max) - left,
    scales.y.getPixelForValue(up.min) - top,
  );
  ctx.fillStyle = 'rgba(255, 255, 255, 0.6)';
  isOwn?.forEach(
    (own, k) =>
      own &&
      ctx.fillRect(
        scales.x.getPixelForValue(x[k % x.length]) - 1,
        scales.y.getPixelForValue(y[Math.floor(k / x.length)]) - 1,
        2,
        2,
      ),
  );
}

/** Three to eight round values between the limits. */
function roundValues(low: number, high: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step =
    [1, 2, 5, 10].map((factor) => factor * decade).find((size) => (high - low) / size <= 8) ?? decade;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

function drawColourBar(
  { ctx, chartArea: { right, top, height } }: Chart,
  { title, limits: [low, high], scale }: HeatImage,
  theme: Theme,
): void {
  ctx.drawImage(
    bitmap(1, 256, (k) => k / 255, scale),
    right + 8,
    top,
    10,
    height,
  );
  ctx.strokeStyle = theme.axis;
  ctx.strokeRect(right + 8, top, 10, height);
  Object.assign(ctx, {
    fillStyle: theme.text,
    font: `11px ${theme.font}`,
    textAlign: 'left',
    textBaseline: 'middle',
  });
  for (const value of roundValues(low, high))
    ctx.fillText(formatTick(value, 3), right + 22, top + (height * (high - value)) / (high - low), 40);
  ctx.translate(right + COLOUR_BAR_WIDTH - 7, top + height / 2);
  ctx.rotate(-Math.PI / 2);
  Object.assign(ctx, { font: `12px ${theme.font}`, textAlign: 'center' });
  ctx.fillText(title, 0, 0, height + 30);
}

function ring(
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

// Black on white, whatever the theme: badges sit on the colour map.
function drawBadge({ ctx }: Chart, x: number, y: number, { text, emphasis }: Badge, theme: Theme): void {
  ctx.globalAlpha = emphasis === 'faint' ? 0.35 : 1;
  ring(ctx, x, y, BADGE_RADIUS, '#000000', 2);
  ctx.fillStyle = emphasis === 'strong' ? '#ff9d3c' : '#ffffff';
  ctx.fill();
  Object.assign(ctx, {
    fillStyle: '#000000',
    font: `600 10px ${theme.font}`,
    textAlign: 'center',
    textBaseline: 'middle',
  });
  ctx.fillText(text, x, y + 0.5, 2 * BADGE_RADIUS - 2);
  ctx.globalAlpha = 1;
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
  for (const badge of badges) place(badge, (left, top) => drawBadge(chart, left, top, badge, theme));
  if (!cursor) return;
  place(cursor, (left, top) => {
    ring(ctx, left, top, BADGE_RADIUS + 3, '#ffffff', 4);
    ring(ctx, left, top, BADGE_RADIUS + 3, '#d81b60', 2.5);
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
    beforeDatasetsDraw: layer((chart, { image, marks }, theme) => {
      const { left, top, width, height } = chart.chartArea;
      chart.ctx.beginPath();
      chart.ctx.rect(left, top, width, height);
      chart.ctx.clip();
      if (image) drawImage(chart, image);
      if (marks) drawMarks(chart, marks, theme);
    }),
    afterDatasetsDraw: layer(drawOverlays),
    afterDraw: layer((chart, { image }, theme) => image && drawColourBar(chart, image, theme)),
  };
}
