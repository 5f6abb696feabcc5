import { InputError } from '../config/inputError';
import type { Config } from '../config/schema';
import { createBuiltIn } from './builtIn/createBuiltIn';
import { commandProblem } from './command/commandProblem';
import { dataProblem } from './files/dataProblem';
import type { Problem, ProblemContext } from './problem';
import { withResults } from './results/withResults';
import { cacheSettings, SolveCache, withCache } from './builtIn/solveCache';

/** Raise this when a solver's output changes, so that cached solutions are not reused. */
const SOLVER_VERSION = 1;

/** The configured problem. A built-in one keeps its solutions in the user's cache. */
export function openProblem({ problem, parameters }: Config, context: ProblemContext): Problem {
  if (problem.type === 'data')
    return withResults(dataProblem(problem, parameters, context), problem, context);
  if (problem.type === 'command')
    return withResults(commandProblem(problem, parameters, context), problem, context);
  if (problem.type === 'library')
    throw InputError.at(
      undefined,
      'a problem of type "library" can be solved only by the program that defines it.',
    );
  return withCache(
    createBuiltIn(problem),
    new SolveCache(cacheSettings(), JSON.stringify([SOLVER_VERSION, problem])),
  );
}
