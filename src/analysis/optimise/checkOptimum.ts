// One solve at an optimum, to see whether the model was right there.
import { InputError } from '../../config/inputError';
import { formatNumber, formatPoint } from '../../config/wording';
import { locateProblem } from '../../experiment/ownRuns';
import { lastOf } from '../../numerics/vector';
import type { OutputValue } from '../../outputs/readOutputs';
import { openProblem } from '../../problems/createProblem';
import type { Problem, ProblemContext } from '../../problems/problem';
import { leadingOf } from '../../rom/model';
import { inMeasure } from '../../runs/headline';
import type { RunFolder } from '../../runs/runFolder';
import { recordSolve } from '../../runs/solves';
import { POOR_ERROR } from '../../validate/errorModel';
import { measureBySolve, solvedOutputs } from '../measureBySolve';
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

/** A miss below this share of a value is rounding. */
const ROUNDING = 1e-6;
/** A 90 % range is missed one time in ten, so it takes this many times its reach to refute it. */
const CLEAR_MISS = 2;

/** What the solver's values say against an optimum: a limit is broken, or what was optimised is not as predicted. */
function objectionsTo(
  { limits, outputs, outputRanges }: Optimum,
  objective: string,
  solved: Record<string, OutputValue>,
): string[] {
  const given = (name: string): string =>
    `the solver gives ${name} = ${formatNumber(Number(solved[name]), 6)}`;
  const broken = limits
    .filter(({ name }) => Object.hasOwn(solved, name))
    .filter((limit) => excessOver(limit, Number(solved[limit.name])) > ROUNDING * Math.abs(limit.value))
    .map((limit) => `${given(limit.name)}, which breaks ${formatLimit(limit)}`);
  if (!Object.hasOwn(solved, objective)) return broken;
  const [truth, predicted, { low, high }] = [
    Number(solved[objective]),
    Number(outputs[objective]),
    outputRanges[objective],
  ];
  const reach = (CLEAR_MISS * (Number(high) - Number(low))) / 2;
  const allowed = Math.max(reach, ROUNDING * Math.abs(truth));
  const isNear = Math.abs(truth - predicted) <= Math.min(allowed, POOR_ERROR * Math.abs(truth) || allowed);
  return isNear
    ? broken
    : [...broken, `${given(objective)}, where the model predicted ${formatNumber(predicted, 6)}`];
}

/** Solves at an optimum of `objective`. The solve is recorded in the run, and so counts toward its verdict. */
export async function checkOptimum(
  surrogate: ModelWithOutputs,
  optimum: Optimum,
  solver: Problem,
  { run, objective = '' }: { run: RunFolder; objective?: string },
): Promise<CheckedOptimum> {
  const { model } = surrogate;
  const { solution, measurement } = await measureBySolve(run, model, solver, optimum.parameters);
  const [end, wanted] = [lastOf(solution.times), lastOf(model.times)];
  if (wanted - end > 1e-6 * (wanted - model.times[0]))
    throw new Error(
      `The solution at ${formatPoint(optimum.parameters)}: it ends at time ${formatNumber(end, 6)}, and the model at ${formatNumber(wanted, 6)}.`,
    );
  const solved = solvedOutputs(surrogate, solution, optimum.parameters);
  const objections = objectionsTo(optimum, objective, solved);
  const refutation = objections.length > 0 ? objections.join(', and ') : undefined;
  recordSolve(run, model, { ...measurement, purpose: 'optimum', refutation });
  return {
    ...optimum,
    solved,
    measuredError: inMeasure(leadingOf(model), measurement).error,
    isRefuted: refutation !== undefined,
    warnings: [
      ...(refutation ? [`the check refutes this optimum: ${refutation}.`] : []),
      ...optimum.warnings,
    ],
  };
}
