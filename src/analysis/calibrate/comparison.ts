import { assess, type Assessment } from '../../messages/predictions';
import { maximum, range, rootMeanSquare } from '../../numerics/vector';
import { plausibleTruths } from '../../outputs/plausibleTruths';
import { missSize, plausibleValues } from '../../outputs/outputRanges';
import type { Start } from '../../outputs/probes';
import { byReading, readingPredictor } from '../../outputs/readOutputs';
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
  const [predict, probes] = [readingPredictor(model, series), series.flatMap((one) => one.probes)];
  const startAt = (point: Point): Start => (initialState ? { initialState } : surrogate.startAt(point));
  const inputsAt = (point: Point): ReturnType<typeof predict> => predict(point, startAt(point));
  const truthsAt = plausibleTruths(
    model,
    probes,
    probes.every(({ gauge }) => gauge.projection),
  );
  const less = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value - b[i]);
  return {
    residualsAt: (point) =>
      inputsAt(point).map((inputs, k) => less(series[k].read(inputs, point), series[k].values)),
    inspect(point): Inspection {
      const [inputs, assessment] = [inputsAt(point), assess(model, point, { initialState })];
      const [size, values] = [
        Math.min(missSize(assessment.estimate), 1) || 0,
        series.map((one, k) => one.read(inputs[k], point)),
      ];
      const truthsOf = truthsAt(point, startAt(point));
      const truths = byReading(
        series,
        inputs.flat().map((own, j) => truthsOf(j, own, size)),
      );
      const bySeries = series.map((one, k) =>
        plausibleValues(one, truths[k], point).map((other) => less(values[k], other)),
      );
      const misses = range(maximum(bySeries.map(({ length }) => length))).map((m) =>
        bySeries.map((all) => all[m % all.length]),
      );
      return {
        ...assessment,
        residuals: values.map((own, k) => less(own, series[k].values)),
        misses,
        modelErrors: series.map((_, k) => rootMeanSquare(misses.map((miss) => rootMeanSquare(miss[k]))) || 0),
      };
    },
  };
}
