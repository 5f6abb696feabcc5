import type { LatentPredictor } from '../data/sampleSet';
import { adjoin, combine, rowRange, type Matrix } from '../numerics/matrix';

/** The predictor of several fields, each with `width` coordinates and a predictor of its own. See `SurrogateKind.predictor`. */
export function fieldByField(
  fields: { width: number; predictor: (readout?: Matrix) => LatentPredictor }[],
  readout?: Matrix,
): LatentPredictor {
  let end = 0;
  const predictors = fields.map(({ width, predictor }) =>
    predictor(readout && rowRange(readout, end, (end += width))),
  );
  if (predictors.length === 1) return predictors[0];
  return (position, query) => {
    const all = predictors.map((predict) => predict(position, query));
    return readout
      ? combine(
          all.map(() => 1),
          all,
        )
      : adjoin(all);
  };
}
