import { clamp } from '../../src/protocol/shared';
import { formatTick, type ColourScale } from './figure';
import { COLOUR_SCALES, type Theme } from './theme';

/** Pixels between the labels of a bar that stands, and of one that lies. */
const [ROW_SPACING, COLUMN_SPACING] = [22, 52];
const LABEL_WIDTH = 50;

/** At most about `most` round values between the limits, and at least two, each with the digits that tell it from the next. */
export function roundTicks(low: number, high: number, most: number): { fraction: number; label: string }[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / Math.max(most, 2)));
  const countAt = (step: number): number => Math.floor(high / step + 1e-9) - Math.ceil(low / step - 1e-9) + 1;
  const steps = [0.5, 1, 2, 5, 10].map((factor) => factor * decade).filter((size) => countAt(size) >= 2);
  const step = steps.find((size) => (high - low) / size <= most) ?? steps.at(-1);
  if (!step) return [];
  const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.max(-low, high) / step)) + 1, 1), 15);
  return Array.from({ length: countAt(step) }, (_, k) => {
    const value = (Math.ceil(low / step - 1e-9) + k) * step;
    return { fraction: (value - low) / (high - low), label: formatTick(value, digits) };
  });
}

/** The CSS colour of a value. */
export function colourAt({ limits: [low, high], scale }: ColourScale, value: number): string {
  const entry = 4 * Math.round(255 * Math.min(Math.max((value - low) / (high - low), 0), 1));
  return `rgb(${COLOUR_SCALES[scale].subarray(entry, entry + 3).join()})`;
}

/** Its labels are to its right if it stands, and beneath it if it lies. */
export function drawColourBar(
  context: CanvasRenderingContext2D,
  { left, top, width, height }: Record<'left' | 'top' | 'width' | 'height', number>,
  { limits, scale }: ColourScale,
  theme: Theme,
): void {
  const isLying = width > height;
  const gradient = isLying
    ? context.createLinearGradient(left, 0, left + width, 0)
    : context.createLinearGradient(0, top + height, 0, top);
  for (let k = 0; k <= 32; k++) gradient.addColorStop(k / 32, colourAt({ limits: [0, 32], scale }, k));
  Object.assign(context, { fillStyle: gradient, strokeStyle: theme.axis, lineWidth: 1 });
  context.fillRect(left, top, width, height);
  context.strokeRect(left, top, width, height);
  Object.assign(context, {
    fillStyle: theme.text,
    font: `11px ${theme.font}`,
    textAlign: isLying ? 'center' : 'left',
    textBaseline: 'middle',
  });
  const ticks = roundTicks(...limits, Math.min(isLying ? width / COLUMN_SPACING : height / ROW_SPACING, 8));
  const room = Math.max(...ticks.map(({ label }) => (isLying ? context.measureText(label).width + 6 : 11)));
  const isCrowded =
    ticks.length > 2 && (ticks[1].fraction - ticks[0].fraction) * Math.max(width, height) < room;
  for (const { fraction, label } of ticks.filter((_, k) => !isCrowded || k % 2 === 0)) {
    const [x, y] = isLying
      ? [left + fraction * width, top + height]
      : [left + width, top + (1 - fraction) * height];
    context.fillRect(x - (isLying ? 0.5 : 0), y - (isLying ? 0 : 0.5), isLying ? 1 : 3, isLying ? 3 : 1);
    // A label at the end of a bar stays on its canvas.
    const half = context.measureText(label).width / 2;
    context.fillText(
      label,
      isLying ? clamp(x, left - 10 + half, left + width + 10 - half) : x + 5,
      isLying ? y + 11 : y,
      LABEL_WIDTH,
    );
  }
}
