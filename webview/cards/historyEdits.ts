// A history, dragged into shape.
import type { PlainHistory } from '../../src/protocol/dashboardMessages';
import { clamp, range } from '../../src/protocol/shared';
import type { Place } from '../plot/plot';

/** A stroke sets an input at the nearest of so many even steps over the history, and at every row between them. */
export const STROKE_STEPS = 80;

/** From that time on, if the history jumps there. */
export function valueAtTime({ times, values }: PlainHistory, input: number, time: number): number {
  const below = clamp(
    times.findLastIndex((own) => own <= time),
    0,
    times.length - 2,
  );
  const share = clamp((time - times[below]) / (times[below + 1] - times[below]) || 0, 0, 1);
  return values[input][below] + share * (values[input][below + 1] - values[input][below]);
}

/** One input on the line between two places. It is joined to the rest within a step on each side. */
export function withStroke(history: PlainHistory, input: number, from: Place, to: Place): PlainHistory {
  const [start, end] = [history.times[0], history.times[history.times.length - 1]];
  const timeAt = (step: number): number =>
    start + ((end - start) * clamp(step, 0, STROKE_STEPS)) / STROKE_STEPS;
  const [left, right] = (from.x <= to.x ? [from, to] : [to, from]).map(({ x, y }) => ({
    step: clamp(Math.round((STROKE_STEPS * (x - start)) / (end - start)), 0, STROKE_STEPS),
    y,
  }));
  const knots = range(right.step - left.step + 3).map((k) => timeAt(left.step - 1 + k));
  const added = [...new Set(knots)].filter((time) => !history.times.includes(time));
  const rows = [
    ...history.times.map((time, n) => ({ time, line: history.values.map((own) => own[n]) })),
    ...added.map((time) => ({ time, line: history.values.map((_, j) => valueAtTime(history, j, time)) })),
  ].sort((a, b) => a.time - b.time);
  const [before, first, last, after] = [left.step - 1, left.step, right.step, right.step + 1].map(timeAt);
  const shape = {
    times: [before, first, last, after],
    values: [
      [
        valueAtTime(history, input, before),
        first < last ? left.y : to.y,
        first < last ? right.y : to.y,
        valueAtTime(history, input, after),
      ],
    ],
  };
  for (const { time, line } of rows)
    if (time >= first && time <= last)
      line[input] = first < last ? left.y + ((right.y - left.y) * (time - first)) / (last - first) : to.y;
    else if (time > before && time < after) line[input] = valueAtTime(shape, 0, time);
  return {
    times: rows.map(({ time }) => time),
    values: history.values.map((_, j) => rows.map(({ line }) => line[j])),
  };
}
