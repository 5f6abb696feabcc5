import { pointKey } from '../../config/parameterSpace';
import type { CommandConfig } from '../../config/problemSchema';
import type { Point } from '../../config/schema';
import { formatPoint } from '../../config/wording';
import { lazy } from '../../formats/series/series';
import { allFinite } from '../../numerics/vector';
import type { Trajectory } from '../../rom/trajectory';
import { readTrajectory } from '../files/readTrajectory';
import { givenMesh } from '../files/survey';
import type { Problem, ProblemContext, ResidualBatch } from '../problem';
import { ExternalSolver } from './externalSolver';

/** The user's own solver as a problem. */
export function commandProblem(config: CommandConfig, { folder, signal, note }: ProblemContext): Problem {
  const mesh = lazy(() => givenMesh(config, folder));
  const read = async (file: string): Promise<Trajectory> =>
    readTrajectory({ file, isSolverOutput: true, mesh: await mesh() }, config);
  const solver = new ExternalSolver(config, {
    folder,
    signal,
    note: (message): void => note?.(message),
    check: async (file): Promise<void> => void (await read(file)),
  });
  const starts = new Map<string, Float64Array>();

  const loadInitialStates = async (points: Point[]): Promise<void> => {
    const missing = config.initial ? points.filter((point) => !starts.has(pointKey(point))) : [];
    if (missing.length === 0) return;
    (await solver.initialStates(missing)).forEach(({ data, imaginary }, k) => {
      const state = imaginary ? Float64Array.from([...data, ...imaginary]) : data;
      if (!allFinite(state))
        throw new Error(`The "initial" command gave NaN or infinity at ${formatPoint(missing[k])}.`);
      starts.set(pointKey(missing[k]), state);
    });
  };
  const initialState = (point: Point): Float64Array => {
    const state = starts.get(pointKey(point));
    if (!state) throw new Error(`The initial state at ${formatPoint(point)} has not been loaded.`);
    return state;
  };
  const residualNorms = (batch: ResidualBatch): Promise<number[][]> =>
    solver.residualNorms({
      points: batch.points,
      times: batch.steps,
      stateShape: batch.shape,
      statesAt: (k) => batch.pairsAt(k).data,
    });

  return {
    async solve(point): Promise<Trajectory> {
      await solver.ensureSolved([point]);
      return read(solver.resultFile(point));
    },
    ...(config.initial && { initialState }),
    batch: {
      solveAll: (points, onDone) => solver.ensureSolved(points, onDone),
      loadInitialStates,
      ...(config.residual && { residualNorms }),
    },
    fingerprints: () => ({ 'a file that the "solve" command names': solver.identity }),
  };
}
