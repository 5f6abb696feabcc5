import { formatEquations } from '../../messages/equations';
import { describeOde } from '../../messages/modelNames';
import type { Surrogate } from '../../models/kinds';
import { atRate, integrateLatent } from '../../models/stateSpace/integrate';
import { odeAt, type LatentOde } from '../../models/stateSpace/latentOde';
import { evaluateLibrary, withMemory } from '../../models/stateSpace/library';
import { applyNetwork } from '../../models/stateSpace/network';
import { columnsOf, rowsOf, selectRows, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { spreadIndices, type Vector } from '../../numerics/vector';
import { strongOperators } from '../../numerics/weakForm';
import type { Design } from '../../parameters/ranges';
import type { LatentCurves, LatentRecord } from '../../runs/records';
import type { Dataset } from '../../space/dataset';

/** Enough for a chart; they keep the run's file small. */
export const MAX_CHARTED_TIMES = 201;
const MAX_CHARTED_VARIABLES = 8;

/**
 * The trajectory of an ODE at a position from `start`, beside the encoder's if the coordinates at all the
 * `times` are known. Times are the ODE's; rates and equations are per unit of the data's time.
 */
export function compareTrajectories(
  ode: LatentOde,
  frame: Design & { timeUnit: number },
  position: Vector,
  times: Float64Array,
  start: Float64Array,
  coordinates?: Matrix,
): LatentCurves {
  const series = (values: Matrix, unit: number = 1): number[][] =>
    columnsOf(values)
      .slice(0, MAX_CHARTED_VARIABLES)
      .map((line) => Array.from(line, (value) => Number((value / unit).toPrecision(6))));
  const [here, { library }, { timeUnit }] = [odeAt(ode, frame, position), ode, frame];
  const identified = integrateLatent(here, start, times);
  const encoded = coordinates && applyNetwork(ode.encoder, coordinates);
  return {
    ...(encoded && {
      encoder: series(encoded),
      encoderRate: series(multiply(strongOperators(times).derivatives, encoded), timeUnit),
    }),
    identified: series(identified),
    identifiedRate: series(
      multiply(evaluateLibrary(library, withMemory(library, identified, times)), here.coefficients),
      timeUnit,
    ),
    equations: formatEquations(library, atRate(library, here.coefficients, 1 / timeUnit)),
  };
}

/** At every sample of a study, each from its first snapshot. An ODE on trial has seen only the samples of its `design`. */
export function sampleTrajectories(
  surrogate: Surrogate,
  ode: LatentOde,
  design: Design,
  { set, frame }: Dataset,
): LatentRecord {
  const kept = spreadIndices(0, set.times.length - 1, MAX_CHARTED_TIMES);
  const times = Float64Array.from(kept, (n) => set.times[n]);
  return {
    description: describeOde(surrogate, ode, set.ranges),
    times: Array.from(times, (time) => frame.times[0] + time * frame.timeUnit),
    samples: rowsOf(set.samples).map((position, i) => {
      const coordinates = selectRows(set.coordinates[i], kept);
      const start = applyNetwork(ode.encoder, selectRows(coordinates, [0])).data;
      return compareTrajectories(
        ode,
        { ...design, timeUnit: frame.timeUnit },
        position,
        times,
        start,
        coordinates,
      );
    }),
  };
}
