import { assess, type Assessment } from '../../messages/predictions';
import { range, rootMeanSquare } from '../../numerics/vector';
import { missRemover } from '../../outputs/misses';
import { missSize } from '../../outputs/outputRanges';
import { inputPredictor } from '../../outputs/probes';
import { foldMissesOf } from '../../outputs/standInMisses';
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
  const [predict, folds] = [inputPredictor(model, series), foldMissesOf(model)];
  const inputsAt = (point: Point): ReturnType<typeof predict> =>
    predict(point, initialState ? { initialState } : surrogate.startAt(point));
  const isLinear = series.every(({ gauge }) => gauge.projection);
  const removers = series.map((one) => missRemover(folds, one, isLinear));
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
      const bySeries = series.map((one, k) =>
        removers[k](inputs[k], size).map((mended) => less(values[k], one.read(mended))),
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
