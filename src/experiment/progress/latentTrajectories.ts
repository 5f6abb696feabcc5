import { columnsOf, row, selectRows, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { spreadIndices } from '../../numerics/vector';
import { strongOperators } from '../../numerics/weakForm';
import { formatEquations } from '../../rom/equations';
import { integrateLatent } from '../../rom/latentOde';
import { evaluateLibrary } from '../../rom/library';
import type { LatentModel } from '../../rom/model';
import { applyNetwork } from '../../rom/network';
import type { LatentRecord, Trajectories } from '../../runs/records';
import type { Dataset } from '../../preprocess/dataset';

/** Enough for a chart; it keeps the run's file small. */
export const MAX_CHARTED_TIMES = 201;

/**
 * The identified ODE's trajectory from `start`, beside the encoder's if the coordinates at
 * all the `times` are known. Times are the ODE's; rates are per unit of the data's time.
 */
export function compareTrajectories(
  model: LatentModel,
  coefficients: Matrix,
  times: Float64Array,
  start: Float64Array,
  coordinates?: Matrix,
): Trajectories {
  const series = (values: Matrix, unit: number = 1): number[][] =>
    columnsOf(values).map((line) => Array.from(line, (value) => Number((value / unit).toPrecision(6))));
  const identified = integrateLatent(model.library, coefficients, start, times);
  const encoded = coordinates && applyNetwork(model.encoder, coordinates);
  return {
    ...(encoded && {
      encoder: series(encoded),
      encoderRate: series(multiply(strongOperators(times).derivatives, encoded), model.timeUnit),
    }),
    identified: series(identified),
    identifiedRate: series(
      multiply(evaluateLibrary(model.library, identified), coefficients),
      model.timeUnit,
    ),
    equations: formatEquations(model.library, {
      ...coefficients,
      data: coefficients.data.map((value) => value / model.timeUnit),
    }),
  };
}

export function sampleTrajectories(model: LatentModel, dataset: Dataset): LatentRecord {
  const kept = spreadIndices(0, dataset.times.length - 1, MAX_CHARTED_TIMES);
  const times = Float64Array.from(kept, (n) => dataset.times[n]);
  return {
    times: Array.from(times, (time) => model.times[0] + time * model.timeUnit),
    samples: dataset.coordinates.map((all, i) =>
      compareTrajectories(model, model.coefficients[i], times, row(model.starts, i), selectRows(all, kept)),
    ),
  };
}
