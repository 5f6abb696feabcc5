import { range, spreadIndices } from '../../numerics/vector';
import { readingPredictor } from '../../outputs/readOutputs';
import type { Point } from '../../parameters/ranges';
import type { ModelWithOutputs } from '../outputs/surrogate';
import type { Measurements } from './measurements';

const MAX_DRAWN = 500;

/** The fit over the measurements of one output, or of one variable of a case along the model's first mode. */
export interface FitChart {
  name: string;
  kind: 'curve' | 'profile' | 'number' | 'first mode';
  /** A number has no times, and those of a profile are distances. */
  measured: { times: number[]; values: number[] };
  /** Over the model's whole span, so that it also runs through the gaps. */
  fitted: { times: number[]; values: number[] };
}

export function fitCharts(
  surrogate: ModelWithOutputs,
  { series, initialState }: Measurements,
  point: Point,
): FitChart[] {
  const { model } = surrogate;
  const drawn = (count: number): number[] => spreadIndices(0, count - 1, MAX_DRAWN);
  const span = Float64Array.from(drawn(model.times.length), (n) => model.times[n]);
  const spans = series.map(({ distances }) => (distances ? Float64Array.from(distances) : span));
  const readings = series.map((one, k) => one.readingAt?.(spans[k]) ?? one);
  const inputs = readingPredictor(model, readings)(
    point,
    initialState ? { initialState } : surrogate.startAt(point),
  );
  return series.map((one, k) => {
    const { name, isCurve, outside, times, values, width } = one;
    const [rows, fitted] = [drawn(values.length / width), readings[k].read(inputs[k], point)];
    return {
      name,
      kind: outside ? 'first mode' : one.distances ? 'profile' : isCurve ? 'curve' : 'number',
      measured: {
        times: isCurve ? rows.map((n) => times[n]) : [],
        values: rows.map((n) => values[n * width]),
      },
      fitted: {
        times: isCurve ? Array.from(spans[k]) : [],
        values: range(isCurve ? spans[k].length : 1).map((n) => fitted[n * width]),
      },
    };
  });
}
