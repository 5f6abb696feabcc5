import { InputError, messageOf } from '../config/inputError';
import { isBuiltIn } from '../config/problemSchema';
import { ownFolder } from '../experiment/ownRuns';
import type { Point } from '../parameters/ranges';
import { openProblem } from '../problems/createProblem';
import type { RunFolder } from '../runs/runFolder';
import { interruptibleRuntime, interruption } from './exit';

/** The problem's own initial states, where it has them and this user trained the run. Otherwise they are interpolated, unless they are `demanded`. */
export async function ownInitialStates(
  run: RunFolder,
  points: Point[],
  demanded: boolean,
): Promise<(point: Point) => Float64Array | undefined> {
  const config = run.readConfig();
  if (!isBuiltIn(config.problem) && !(config.problem.type === 'command' && config.problem.initial)) {
    if (demanded)
      throw InputError.at(
        '--start own',
        'this problem has no initial states of its own. Give one with --initial.',
      );
    return () => undefined;
  }
  const folder = ownFolder(run);
  try {
    if (folder === undefined)
      throw new Error('This run was not trained here, so its "initial" command is not run.');
    const problem = openProblem(config, {
      folder,
      signal: isBuiltIn(config.problem) ? undefined : interruptibleRuntime().signal,
    });
    await problem.batch?.loadInitialStates(points);
    return (point) => problem.initialState?.(point);
  } catch (error) {
    interruption.signal.throwIfAborted();
    if (demanded) throw error;
    // A run must still predict where its solver is gone.
    console.error(`warning: the initial state is interpolated. ${messageOf(error)}`);
    return () => undefined;
  }
}
