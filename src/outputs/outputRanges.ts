// The error range of an output: each of the folds' misses is scaled to the error that is estimated at the point, taken
// off the prediction, and the output read again.
import type { ErrorRange } from '../data/errorMeasures';
import type { Matrix } from '../numerics/matrix';
import { maximum, range, rootMeanSquare } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { appraise } from '../rom/assess';
import type { Model } from '../rom/model';
import { firstCrossing } from './overTime';
import { plausibleTruths } from './plausibleTruths';
import type { Start } from './probes';
import { asOutputValue, readingOf, readingPredictor } from './readOutputs';
import type { Output, OutputValue, Reading } from './readOutputs';
import { isMagnitude } from './recipeTypes';

/** The true value should lie between these nine times in ten. A curve has one of each for every time. */
export interface OutputRange {
  low: OutputValue;
  high: OutputValue;
}

/** So many deviations each way hold 90 % of a normal distribution. */
export const NINE_IN_TEN = 1.645;

/** The size to give a miss. The estimate is itself unsure, so this lies midway, by ratio, between it and its upper end. */
export function missSize({ error, high }: ErrorRange): number {
  return Math.sqrt(error * high);
}

/** What an output might as well have been, from the plausible inputs of each of its probes. One miss goes into all of them. */
export function plausibleValues({ read }: Reading, truths: Matrix[][], point: Point): Float64Array[] {
  return range(maximum([1, ...truths.map(({ length }) => length)])).map((m) =>
    read(
      truths.map((own) => own[m % own.length]),
      point,
    ),
  );
}

/** `shifted` are values under further errors, each independent. A time that is never reached is infinite, and has no deviation. */
function endsOf(value: number, others: number[], shifted: number[]): [low: number, high: number] {
  if (Math.abs(value) === Infinity) return [Math.min(value, ...others), Math.max(value, ...others)];
  const [misses, shifts] = [others, shifted].map((all) =>
    all.filter((other) => Math.abs(other) !== Infinity).map((other) => other - value),
  );
  const deviation = Math.hypot(rootMeanSquare(misses), ...shifts);
  const reach = NINE_IN_TEN * (Number.isNaN(deviation) ? Infinity : deviation);
  return [
    others.includes(-Infinity) ? -Infinity : value - reach,
    others.includes(Infinity) ? Infinity : value + reach,
  ];
}

/** Gives the range of each output at a point, for the same times and start as `outputReader`. */
export function rangeReader(
  model: Model,
  outputs: Output[],
  asked: Float64Array = model.times,
): (point: Point, start?: Start) => OutputRange[] {
  // A threshold is crossed between the times when the two ends of its curve's range cross it.
  const sorted = asked.toSorted();
  const read = outputs.map((one) => (typeof one.time === 'object' ? { ...one, time: undefined } : one));
  const readings = read.map((one, k) => readingOf(model, one, one === outputs[k] ? asked : sorted));
  const inputsAt = readingPredictor(model, readings);
  // Probes of one output take the same misses, so that their errors may cancel.
  const groups = [true, false].map((takesAll) => {
    const probes = readings
      .filter((one) => one.probes.every(({ gauge }) => gauge.projection) === takesAll)
      .flatMap((one) => one.probes);
    return { probes, truthsAt: probes.length > 0 ? plausibleTruths(model, probes, takesAll) : undefined };
  });
  return (point, start) => {
    const [truthsOf, sizes] = [
      groups.map(({ truthsAt }) => truthsAt?.(point, start)),
      new Map<number, number>(),
    ];
    const sizeBy = (time: number): number => {
      if (!sizes.has(time))
        sizes.set(
          time,
          missSize(appraise(model, point, { ...start, times: Float64Array.of(time) }).estimate),
        );
      return sizes.get(time) ?? NaN;
    };
    return inputsAt(point, start).map((inputs, k) => {
      const [reading, { time }] = [readings[k], outputs[k]];
      const group = groups.findIndex(({ probes }) => probes.includes(reading.probes[0]));
      const truths = reading.probes.map(
        (probe, j) =>
          truthsOf[group]?.(groups[group].probes.indexOf(probe), inputs[j], sizeBy(maximum(probe.times))) ??
          [],
      );
      const [others, least] = [plausibleValues(reading, truths, point), isMagnitude(read[k]) ? 0 : -Infinity];
      const shifted = (reading.shifted ?? []).map((readShifted) => readShifted(inputs, point));
      const ends = Array.from(reading.read(inputs, point), (value, n) =>
        endsOf(
          value,
          others.map((other) => other[n]),
          shifted.map((other) => other[n]),
        ),
      );
      const [low, high] = [0, 1].map((side) => ends.map((both) => Math.max(both[side], least)));
      if (typeof time !== 'object')
        return { low: asOutputValue(outputs[k], low), high: asOutputValue(outputs[k], high) };
      const crossings = [low, high].map((curve) => firstCrossing(time, sorted, curve));
      return { low: Math.min(...crossings), high: Math.max(...crossings) };
    });
  };
}
