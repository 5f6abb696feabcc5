import { messageOf } from '../config/inputError';
import { isBuiltIn } from '../config/problemSchema';
import type { Point } from '../config/schema';
import { formatShape } from '../config/wording';
import { ownFolder } from '../experiment/ownRuns';
import { FormatError } from '../formats/formatError';
import { norm, product } from '../numerics/vector';
import { openProblem } from '../problems/createProblem';
import { longAxes } from '../problems/files/findVariables';
import { checkFinite, ROUND_OFF, withDataFile } from '../problems/files/readTrajectory';
import { snapshotShape, stateSize, type StateLayout } from '../rom/stateLayout';
import type { RunFolder } from '../runs/runFolder';
import { interruptibleRuntime, interruption } from './exit';

/** The one array of a data file that has the size of a state, or one array for each field, named after it. */
export function readInitialState(path: string, layout: StateLayout): Promise<Float64Array> {
  const shape = snapshotShape(layout).slice(layout.isComplex ? 1 : 0);
  const size = product(shape);
  return withDataFile(path, (file) => {
    const whole = file.variables.filter((variable) => product(variable.shape) === size);
    const byField = layout.fields.flatMap((field) =>
      file.variables.filter(
        ({ name, shape: own }) => name === field && product(own) * layout.fields.length === size,
      ),
    );
    const parts =
      byField.length === layout.fields.length
        ? byField
        : whole.length > 1
          ? whole.filter(({ name }) => !/^[xyzt]$/i.test(name))
          : whole;
    if (parts.length === 0 || (parts !== byField && parts.length > 1)) {
      const held = file.variables
        .map((variable) => `"${variable.name}" (${formatShape(variable.shape)})`)
        .join(', ');
      throw new FormatError(
        `an initial state is one array of ${size} values (${formatShape(shape)}), but this file holds ${held || 'none'}.`,
      );
    }
    const state = new Float64Array(stateSize(layout));
    parts.forEach(({ name }, k) => {
      const array = file.read(name);
      checkFinite(file, name, array);
      const [own, wanted] = [longAxes(array.shape), longAxes(shape).slice(parts.length > 1 ? 1 : 0)];
      if (own.length > 1 && wanted.length > 1 && String(own) !== String(wanted))
        throw new FormatError(`"${name}" is ${formatShape(own)}, but a state is ${formatShape(wanted)}.`);
      if (array.imaginary && !layout.isComplex && norm(array.imaginary) > ROUND_OFF * norm(array.data))
        throw new FormatError(`"${name}" is complex, but the model's field is real.`);
      state.set(array.data, k * array.data.length);
      if (array.imaginary && layout.isComplex) state.set(array.imaginary, size);
    });
    return state;
  });
}

/** The problem's own initial states, where it has them and this user trained the run. Otherwise they are interpolated. */
export async function ownInitialStates(
  run: RunFolder,
  points: Point[],
): Promise<(point: Point) => Float64Array | undefined> {
  const config = run.readConfig();
  if (!isBuiltIn(config.problem) && !(config.problem.type === 'command' && config.problem.initial))
    return () => undefined;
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
    // A run must still predict where its solver is gone.
    console.error(`warning: the initial state is interpolated. ${messageOf(error)}`);
    return () => undefined;
  }
}
