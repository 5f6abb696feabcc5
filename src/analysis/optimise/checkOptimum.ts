// One solve at an optimum, to see whether the model was right there.
import { InputError } from '../../config/inputError';
import { formatNumber, formatPoint } from '../../config/wording';
import { locateProblem } from '../../experiment/ownRuns';
import { layoutMismatch, testCaseMismatch } from '../../experiment/workers/snapshotSizes';
import { solveChecked } from '../../experiment/workers/tasks';
import { pointUnder } from '../../experiment/solveUnder';
import { lastOf } from '../../numerics/vector';
import { byName, valueInStates } from '../../outputs/readOutputs';
import { openProblem } from '../../problems/createProblem';
import type { Problem, ProblemContext } from '../../problems/problem';
import { leadOf } from '../../rom/forecast';
import { valueCount } from '../../rom/model';
import type { RunFolder } from '../../runs/runFolder';
import type { ModelWithOutputs } from '../outputs/surrogate';
import { excessOver, formatLimit } from './limits';
import type { CheckedOptimum, Optimum } from './optimise';

/** The run's solver. `configPath` vouches for a run that this user did not train. */
export function solverOf(
  run: RunFolder,
  configPath: string | undefined,
  context: Omit<ProblemContext, 'folder'>,
): Problem {
  if (run.readConfig().problem.type === 'data')
    throw InputError.at(
      run.path,
      'this run was trained on data, and has no solver to check an optimum with.',
    );
  const { config, folder } = locateProblem(run, configPath, true);
  return openProblem(config, { ...context, folder });
}

export async function checkOptimum(
  { model, outputs }: ModelWithOutputs,
  optimum: Optimum,
  solver: Problem,
): Promise<CheckedOptimum> {
  const solution = await solveChecked(solver, pointUnder(solver, model, optimum.parameters));
  const refuse = (cause: string): Error =>
    new Error(`The solution at ${formatPoint(optimum.parameters)}: ${cause}`);
  const mismatch =
    solution.columns === valueCount(model)
      ? testCaseMismatch(solution.layout, model.layout)
      : layoutMismatch(solution.layout, model.layout, 'the model');
  if (mismatch) throw refuse(mismatch);
  const [end, wanted] = [lastOf(solution.times), lastOf(model.times)];
  if (wanted - end > 1e-6 * (wanted - model.times[0]))
    throw refuse(`it ends at time ${formatNumber(end, 6)}, and the model at ${formatNumber(wanted, 6)}.`);
  const known = outputs.filter(({ time }) => typeof time !== 'number' || leadOf(model, time) === 0);
  const solved = byName(
    known,
    known.map((output) => valueInStates(output, solution, model.times)),
  );
  const broken = optimum.limits
    .filter((limit) => Object.hasOwn(solved, limit.name) && excessOver(limit, Number(solved[limit.name])) > 0)
    .map(
      (limit) =>
        `the solver gives ${limit.name} = ${formatNumber(Number(solved[limit.name]), 6)}, which breaks ${formatLimit(limit)}.`,
    );
  return { ...optimum, solved, warnings: [...optimum.warnings, ...broken] };
}
