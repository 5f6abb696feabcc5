// Where on the mesh an aligned prediction is in doubt: how far it moves when one of the samples that weigh most is left out.
import { alignedBlend } from '../models/aligned/predictor';
import { row, selectRows, zeros, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { unitCoordinates, type Point } from '../parameters/ranges';
import { weightFunction } from '../regress/interpolation';
import { modelTimes } from '../space/dataset';
import { remoteness } from '../validate/estimate';
import type { Model } from './model';

/** Each costs a prediction. */
const LEFT_OUT = 2;

/** Gives [times, values] of half-widths in the data's units. Only a model that aligns fronts has this. */
export function frontDoubt(model: Model): ((point: Point, times?: Float64Array) => Matrix) | undefined {
  const { surrogate: fronts, samples, errors } = model;
  if (fronts.kind !== 'aligned' || !errors) return undefined;
  const [all, { process, gapPower = 1 }] = [range(samples.rows), errors];
  const designs = new Map<number, Matrix>();
  return (point, times = model.times) => {
    const [position, wanted] = [unitCoordinates(model.ranges, point), modelTimes(model, times)];
    const weights = weightFunction(fronts.interpolation, samples)(position);
    const whole = alignedBlend(fronts, weights)(wanted);
    const doubt = zeros(whole.rows, whole.columns);
    for (const out of all.toSorted((a, b) => weights[b] - weights[a]).slice(0, LEFT_OUT)) {
      const rest = designs.get(out) ?? selectRows(samples, all.toSpliced(out, 1));
      designs.set(out, rest);
      const without = Array.from(weightFunction(fronts.interpolation, rest)(position)).toSpliced(out, 0, 0);
      // As in the estimate, the gap that leaving it out makes is brought down to the real one.
      const share =
        (remoteness(process, samples, position) / remoteness(process, rest, position)) ** gapPower || 0;
      const { data } = alignedBlend(fronts, Float64Array.from(without))(wanted);
      for (let k = 0; k < data.length; k++)
        doubt.data[k] += (share * (data[k] - whole.data[k])) ** 2 / LEFT_OUT;
    }
    const { scale } = fronts.scaling;
    for (let n = 0; n < doubt.rows; n++)
      row(doubt, n).forEach((square, j, own) => (own[j] = Math.sqrt(square) * scale[j]));
    return doubt;
  };
}
