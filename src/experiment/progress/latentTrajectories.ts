import { columnsOf, row, rowsOf, selectRows, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { spreadIndices, type Vector } from '../../numerics/vector';
import { strongOperators } from '../../numerics/weakForm';
import { dataTimes, type SampleSet } from '../../preprocess/sampleSet';
import { describeModel } from '../../rom/description';
import { formatEquations } from '../../rom/equations';
import { atRate, integrateLatent } from '../../rom/latentOde';
import { evaluateLibrary, withMemory } from '../../rom/library';
import type { LatentModel } from '../../rom/model';
import { applyNetwork } from '../../rom/network';
import { odeAt } from '../../rom/predict';
import type { LatentRecord, Trajectories } from '../../runs/records';

/** Enough for a chart; they keep the run's file small. */
export const MAX_CHARTED_TIMES = 201;
const MAX_CHARTED_VARIABLES = 8;

/**
 * The trajectory of the model's ODE at a position from `start`, beside the encoder's if the coordinates at all the
 * `times` are known. Times are the ODE's; rates and equations are per unit of the data's time.
 */
export function compareTrajectories(
  model: LatentModel,
  position: Vector,
  times: Float64Array,
  start: Float64Array,
  coordinates?: Matrix,
): Trajectories {
  const series = (values: Matrix, unit: number = 1): number[][] =>
    columnsOf(values)
      .slice(0, MAX_CHARTED_VARIABLES)
      .map((line) => Array.from(line, (value) => Number((value / unit).toPrecision(6))));
  const [ode, { library, timeUnit }] = [odeAt(model, position), model];
  const identified = integrateLatent(ode, start, times);
  const encoded = coordinates && applyNetwork(model.encoder, coordinates);
  return {
    ...(encoded && {
      encoder: series(encoded),
      encoderRate: series(multiply(strongOperators(times).derivatives, encoded), timeUnit),
    }),
    identified: series(identified),
    identifiedRate: series(
      multiply(evaluateLibrary(library, withMemory(library, identified, times)), ode.coefficients),
      timeUnit,
    ),
    equations: formatEquations(library, atRate(library, ode.coefficients, 1 / timeUnit)),
  };
}

/** At every sample of the set. A model on trial has seen only some of them, and starts each from its first snapshot. */
export function sampleTrajectories(model: LatentModel, set: SampleSet): LatentRecord {
  const kept = spreadIndices(0, set.times.length - 1, MAX_CHARTED_TIMES);
  const times = Float64Array.from(kept, (n) => set.times[n]);
  const hasAll = model.samples.rows === set.points.length;
  return {
    description: describeModel(model),
    times: Array.from(dataTimes(set, times)),
    samples: rowsOf(set.frame.samples).map((position, i) => {
      const coordinates = selectRows(set.coordinates[i], kept);
      const start = hasAll
        ? row(model.starts, i)
        : applyNetwork(model.encoder, selectRows(coordinates, [0])).data;
      return compareTrajectories(model, position, times, start, coordinates);
    }),
  };
}
