import { columnsOf, stack } from '../numerics/matrix';
import { maximum } from '../numerics/vector';
import { inputsAt, type History } from './history';

/** What the training histories covered of one input, in the data's units. */
export interface InputRange {
  name: string;
  units?: string;
  min: number;
  max: number;
  /** Its largest change within one step of the model. */
  change: number;
}

/** Visits the change of each input over the `step` that ends, and the one that begins, at each row of a history. */
export function forEachChange(
  history: History,
  step: number,
  visit: (time: number, input: number, change: number) => void,
): void {
  const [{ times, values }, other] = [history, new Float64Array(history.values.columns)];
  for (let n = 0; n < times.length; n++)
    for (let side = -1; side <= 1; side += 2) {
      const time = times[n] + side * step;
      inputsAt(history, time, other);
      for (let j = 0; j < other.length; j++)
        visit(Math.min(time, times[n]), j, Math.abs(other[j] - values.data[n * other.length + j]));
    }
}

export function inputRanges(names: string[], histories: History[], step: number): InputRange[] {
  const ranges = columnsOf(stack(histories.map(({ values }) => values))).map((all, j) => ({
    name: names[j],
    ...(histories[0].units?.[j] && { units: histories[0].units[j] }),
    min: -maximum(all.map((value) => -value)),
    max: maximum(all),
    change: 0,
  }));
  for (const history of histories)
    forEachChange(history, step, (_, j, change) => (ranges[j].change = Math.max(ranges[j].change, change)));
  return ranges;
}

/** An input as a model sees it: from -1 to 1 over its range. */
export function scaledInput({ min, max }: InputRange, value: number): number {
  return (2 * value - min - max) / (max - min);
}

/** Without the round-off of scaling, so that a solver is given what the user wrote. */
const tidy = (value: number, size: number): number =>
  Math.abs(value) < 1e-13 * size ? 0 : Number(value.toPrecision(13));

/** The way back. */
export function unscaledHistory(
  { times, values }: History,
  inputs: InputRange[],
  origin: number,
  timeUnit: number,
): History {
  const valueOf = ({ min, max }: InputRange, scaled: number): number =>
    tidy((min + max + scaled * (max - min)) / 2, max - min);
  return {
    times: times.map((time) => tidy(origin + time * timeUnit, timeUnit)),
    values: { ...values, data: values.data.map((value, k) => valueOf(inputs[k % values.columns], value)) },
  };
}

/** A history as a model sees it, with `origin` as its time 0. */
export function scaledHistory(
  { times, values }: History,
  inputs: InputRange[],
  origin: number,
  timeUnit: number,
): History {
  return {
    times: times.map((time) => (time - origin) / timeUnit),
    values: {
      ...values,
      data: values.data.map((value, k) => scaledInput(inputs[k % values.columns], value)),
    },
  };
}
