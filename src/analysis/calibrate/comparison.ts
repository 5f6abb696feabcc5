import { assess, type Assessment } from '../../messages/predictions';
import { range, rootMeanSquare } from '../../numerics/vector';
import { plausibleTruths } from '../../outputs/plausibleTruths';
import { missSize } from '../../outputs/outputRanges';
import { inputPredictor, type Start } from '../../outputs/probes';
import type { Point } from '../../parameters/ranges';
import type { ModelWithOutputs } from '../outputs/surrogate';
import type { Measurements } from './measurements';

/** The model against the measurements at one point. Each list has an entry for every series. */
export interface Inspection extends Assessment {
  /** The model less the measurement. */
  residuals: Float64Array[];
  /** [misses][series]: what each of the folds' misses adds to the residuals, at the size that is estimated here. */
  misses: Float64Array[][];
  /** The root mean square of those. */
  modelErrors: number[];
}

export interface Comparison {
  residualsAt(point: Point): Float64Array[];
  inspect(point: Point): Inspection;
}

export function comparisonOf(
  surrogate: ModelWithOutputs,
  { series, initialState }: Measurements,
): Comparison {
  const { model } = surrogate;
  const predict = inputPredictor(model, series);
  const startAt = (point: Point): Start => (initialState ? { initialState } : surrogate.startAt(point));
  const inputsAt = (point: Point): ReturnType<typeof predict> => predict(point, startAt(point));
  const truthsAt = plausibleTruths(
    model,
    series,
    series.every(({ gauge }) => gauge.projection),
  );
  const less = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value - b[i]);
  return {
    residualsAt: (point) =>
      inputsAt(point).map((inputs, k) => less(series[k].read(inputs), series[k].values)),
    inspect(point): Inspection {
      const [inputs, assessment] = [inputsAt(point), assess(model, point, { initialState })];
      const [size, values] = [
        Math.min(missSize(assessment.estimate), 1) || 0,
        series.map((one, k) => one.read(inputs[k])),
      ];
      const truthsOf = truthsAt(point, startAt(point));
      const bySeries = series.map((one, k) =>
        truthsOf(k, inputs[k], size).map((mended) => less(values[k], one.read(mended))),
      );
      const misses = range(bySeries[0].length).map((m) => bySeries.map((all) => all[m]));
      return {
        ...assessment,
        residuals: values.map((own, k) => less(own, series[k].values)),
        misses,
        modelErrors: series.map((_, k) => rootMeanSquare(misses.map((miss) => rootMeanSquare(miss[k]))) || 0),
      };
    },
  };
}
