// What the dashboard shows of a driven model: free runs of the cases that were left out, and the equations.

import { variableIndices } from '../../data/stateLayout';
import { describeDrivenOde, drivenEquations } from '../../messages/drivenModels';
import { columnsOf, selectRows } from '../../numerics/matrix';
import { centred } from '../../numerics/statistics';
import { minimumBy, norm, range, spreadIndices } from '../../numerics/vector';
import type { FreeRuns } from '../../runs/records';
import type { DrivenObservation } from '../../space/drivenDataset';
import { decodeStates, spaceAt } from '../../space/space';
import type { DrivenFit, LeftOutRun } from '../../training/fitDrivenModel';

/** Of a long case, the chart has its last steps, since thinning would alias them. */
const [MOST_RUNS, MOST_TIMES, MOST_CURVES] = [12, 600, 4];
/** A variable of so few values is a set of sensors. Of a larger one, this many are looked at to find the one that moves most. */
const [SENSORS, SURVEYED_VALUES] = [4, 2000];

const brief = (values: ArrayLike<number>): number[] =>
  Array.from(values, (value) => Number(value.toPrecision(7)));

function curvesOf(
  { model: { layout, space } }: DrivenFit,
  { data, predicted }: LeftOutRun,
  rows: number[],
): FreeRuns['runs'][number]['curves'] {
  const at = (indices: number[], coordinates: typeof data): Float64Array[] =>
    columnsOf(decodeStates(spaceAt(space, indices), selectRows(coordinates, rows)));
  const places = variableIndices(layout)
    .slice(0, MOST_CURVES)
    .flatMap(({ name, indices }) => {
      if (indices.length <= SENSORS)
        return Array.from(indices, (index, k) => ({
          name: indices.length > 1 ? `${name}[${k}]` : name,
          index,
        }));
      const some = spreadIndices(0, indices.length - 1, SURVEYED_VALUES).map((k) => indices[k]);
      const motions = at(some, data).map((values) => norm(centred(values)));
      return {
        name: `${name}, where it moves most`,
        index: some[minimumBy(range(some.length), (k) => -motions[k])],
      };
    });
  return places.slice(0, MOST_CURVES).map(({ name, index }) => ({
    name,
    data: brief(at([index], data)[0]),
    predicted: brief(at([index], predicted)[0]),
  }));
}

export function freeRunsOf(fit: DrivenFit, observations: DrivenObservation[]): FreeRuns {
  const { model, leftOut } = fit;
  const runs = leftOut
    .toSorted((a, b) => b.error - a.error)
    .slice(0, MOST_RUNS)
    .map((run) => {
      const [{ history }, rows] = [observations[run.sample], range(run.times.length).slice(-MOST_TIMES)];
      const times = rows.map((n) => history.times[0] + model.timeUnit * run.times[n]);
      return { sample: run.sample, error: run.error, times, curves: curvesOf(fit, run, rows) };
    });
  return { description: describeDrivenOde(model.surrogate), equations: drivenEquations(model), runs };
}
