// The error range of an output: each of the folds' misses is scaled to the error that is estimated at the point, taken
// off the prediction, and the output read again.
import type { ErrorRange } from '../data/errorMeasures';
import { maximum, rootMeanSquare } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import { appraise } from '../rom/assess';
import type { Model } from '../rom/model';
import { plausibleTruths } from './plausibleTruths';
import { inputPredictor, type Start } from './probes';
import { timesFor, valueFrom, type Output, type OutputValue } from './readOutputs';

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

/** Gives the range of each output at a point, for the same times and start as `outputReader`. */
export function rangeReader(
  model: Model,
  outputs: Output[],
  asked: Float64Array = model.times,
): (point: Point, start?: Start) => OutputRange[] {
  const probes = outputs.map((output) => ({ gauge: output.gauge, times: timesFor(output, asked) }));
  const [inputsAt, truthsAt] = [inputPredictor(model, probes), plausibleTruths(model, probes)];
  return (point, start) => {
    const truthsOf = truthsAt(point, start);
    return inputsAt(point, start).map((inputs, k) => {
      const [output, { times }] = [outputs[k], probes[k]];
      const size = missSize(
        appraise(model, point, { ...start, times: Float64Array.of(maximum(times)) }).estimate,
      );
      const values = [valueFrom(output, times, inputs)].flat();
      const others = truthsOf(k, inputs, size).map((mended) => [valueFrom(output, times, mended)].flat());
      const ends = (sign: number): OutputValue => {
        const all = values.map((value, n) => {
          const deviation = rootMeanSquare(others.map((other) => other[n] - value));
          const end = value + sign * NINE_IN_TEN * (Number.isNaN(deviation) ? Infinity : deviation);
          // A magnitude is never negative.
          return output.parts.length > 1 ? Math.max(end, 0) : end;
        });
        return output.time === undefined ? all : all[0];
      };
      return { low: ends(-1), high: ends(1) };
    });
  };
}
