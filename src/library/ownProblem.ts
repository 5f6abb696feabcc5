import { formatPoint } from '../config/wording';
import { timesComplaint, type Trajectory } from '../data/trajectory';
import { fromRows } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { findArrangement } from '../problems/files/findLayout';
import type { Problem as EngineProblem } from '../problems/problem';
import type { MixedPoint, Problem, Solution } from './types';

function toTrajectory({ times, states }: Solution, point: MixedPoint, shape?: number[]): Trajectory {
  const ragged = states.findIndex(({ length }) => length !== states[0].length);
  const complaint =
    timesComplaint(times) ??
    (states.length !== times.length
      ? `there are ${times.length} times and ${states.length} states.`
      : undefined) ??
    (ragged >= 0
      ? `state ${ragged} has ${states[ragged].length} values, and the first has ${states[0].length}.`
      : undefined);
  if (complaint) throw new Error(`In the solution at ${formatPoint(point)}, ${complaint}`);
  const snapshots = fromRows(states);
  const { fields, grid, isInterleaved } = findArrangement(snapshots, [snapshots.columns], shape);
  const layout = {
    fields: range(fields).map((k) => (fields > 1 ? `u${k + 1}` : 'u')),
    axes: grid.map((count, k) => ({ name: `index ${k + 1}`, count, first: 0, last: count - 1 })),
    isInterleaved,
  };
  return { ...snapshots, times: Float64Array.from(times), layout };
}

/** A user's problem, with plain arrays, as the engine wants it. */
export function adaptProblem<P extends MixedPoint>(own: Problem<P>): EngineProblem<P> {
  const [initialState, residual] = [own.initialState?.bind(own), own.residual?.bind(own)];
  return {
    solve: async (point): Promise<Trajectory> => toTrajectory(await own.solve(point), point, own.shape),
    ...(initialState && { initialState: (point: P): Float64Array => Float64Array.from(initialState(point)) }),
    ...(residual && { residual: (...step): Float64Array => Float64Array.from(residual(...step)) }),
  };
}
