// What is drawn around and over a picture, in CSS pixels from its panel's top left.
import type { Shape } from '../../src/protocol/dashboardMessages';
import { drawColourBar, roundTicks } from '../plot/colourBar';
import { ring } from '../plot/layers';
import type { Theme } from '../plot/theme';
import type { Arrangement } from './arrangement';
import type { View } from './camera';

const [BAR_THICKNESS, LONGEST_BAR] = [10, 280];
const TRIAD_LENGTH = 18;

function write(
  context: CanvasRenderingContext2D,
  text: string,
  [x, y]: number[],
  textAlign: CanvasTextAlign,
  most?: number,
): void {
  Object.assign(context, { textAlign, textBaseline: 'middle' }).fillText(text, x, y, most);
}

export function drawTitle(
  context: CanvasRenderingContext2D,
  { picture, width }: Arrangement,
  title: string,
  theme: Theme,
): void {
  Object.assign(context, { fillStyle: theme.text, font: `600 12px ${theme.font}` });
  const half = Math.min(context.measureText(title).width, width - 4) / 2;
  const middle = Math.min(picture.left + picture.width / 2, width - 2 - half);
  write(context, title, [middle, picture.top / 2], 'center', 2 * half);
}

/** In the place of a picture. */
export function drawRemark(
  context: CanvasRenderingContext2D,
  { picture }: Arrangement,
  text: string,
  theme: Theme,
): void {
  const { left, top, width, height } = picture;
  Object.assign(context, { fillStyle: theme.axis, strokeStyle: theme.grid, font: `12px ${theme.font}` });
  context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
  write(context, text, [left + width / 2, top + height / 2], 'center', width);
}

export function drawBar(
  context: CanvasRenderingContext2D,
  { picture, isBarBelow, height: whole }: Arrangement,
  scale: Parameters<typeof drawColourBar>[2],
  theme: Theme,
): void {
  const length = Math.min(isBarBelow ? picture.width - 16 : picture.height - 10, LONGEST_BAR);
  const place = isBarBelow
    ? {
        left: picture.left + (picture.width - length) / 2,
        top: whole - 30,
        width: length,
        height: BAR_THICKNESS,
      }
    : {
        left: picture.left + picture.width + 8,
        top: picture.top + (picture.height - length) / 2,
        width: BAR_THICKNESS,
        height: length,
      };
  drawColourBar(context, place, scale, theme);
}

/** The ticks and names of a flat grid's two axes. */
export function drawAxes(
  context: CanvasRenderingContext2D,
  { picture: { left, top, width, height } }: Arrangement,
  { axes }: Shape,
  { centre, scale }: View,
  theme: Theme,
): void {
  Object.assign(context, { fillStyle: theme.text, font: `11px ${theme.font}` });
  let widest = 0;
  [width, height].forEach((length, k) => {
    const [low, high] = [-1, 1].map(
      (side) => axes[k].origin + axes[k].scale * (centre[k] + (side * length) / 2 / scale),
    );
    for (const { fraction, label } of roundTicks(low, high, length / (k === 0 ? 50 : 32))) {
      const [x, y] =
        k === 0 ? [left + fraction * width, top + height] : [left - 3, top + (1 - fraction) * height];
      if (k === 1) widest = Math.max(widest, context.measureText(label).width);
      context.fillRect(Math.round(x), Math.round(y), k === 0 ? 1 : 3, k === 0 ? 3 : 1);
      write(
        context,
        label,
        k === 0 ? [x, y + 11] : [x - 3, y],
        k === 0 ? 'center' : 'right',
        k === 0 ? 50 : left - 18,
      );
    }
  });
  context.font = `12px ${theme.font}`;
  write(context, axes[0].name, [left + width / 2, top + height + 22], 'center');
  context.save();
  context.translate(Math.max(left - widest - 17, 6), top + height / 2);
  context.rotate(-Math.PI / 2);
  write(context, axes[1].name, [0, 0], 'center');
  context.restore();
}

/** Three lines in the corner that show how the axes of a body lie. */
export function drawTriad(
  context: CanvasRenderingContext2D,
  { picture }: Arrangement,
  { axes }: Shape,
  { right, up }: View,
  theme: Theme,
): void {
  const [x, y] = [picture.left + TRIAD_LENGTH, picture.top + picture.height - TRIAD_LENGTH];
  const tip = (k: number, length: number): [number, number] => [x + length * right[k], y - length * up[k]];
  Object.assign(context, {
    fillStyle: theme.text,
    strokeStyle: theme.axis,
    lineWidth: 1.2,
    font: `11px ${theme.font}`,
  });
  axes.forEach(({ name }, k) => {
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(...tip(k, TRIAD_LENGTH));
    context.stroke();
    write(context, name.replace('index ', 'i'), tip(k, TRIAD_LENGTH + 7), 'center');
  });
}

/** The place whose curve over time is shown. */
export function drawMarker(
  context: CanvasRenderingContext2D,
  { picture }: Arrangement,
  [x, y]: number[],
): void {
  if (!(x >= 0 && y >= 0 && x <= picture.width && y <= picture.height)) return;
  ring(context, picture.left + x, picture.top + y, 5, '#ffffff', 4);
  ring(context, picture.left + x, picture.top + y, 5, '#d81b60', 2);
}
