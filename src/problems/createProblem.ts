import { BUILT_IN_PROBLEMS, parametersOf, type BuiltInType } from '../config/builtInProblems';
import { InputError } from '../config/inputError';
import type { BuiltInConfig } from '../config/problemSchema';
import type { Config } from '../config/schema';
import { advection } from './builtIn/advection';
import { burgers1d } from './builtIn/burgers1d';
import { burgers2d } from './builtIn/burgers2d';
import { commandProblem } from './command/commandProblem';
import { dataProblem } from './files/dataProblem';
import type { Problem, ProblemContext } from './problem';
import { cacheSettings, SolveCache, withCache } from './builtIn/solveCache';
import { marchingProblem, type Discretisation, type MarchingProblem } from './builtIn/timeScheme';
import { vlasov } from './builtIn/vlasov';

/** Raise this when a solver's output changes, so that cached solutions are not reused. */
const SOLVER_VERSION = 1;

const DISCRETISATIONS: Record<BuiltInType, (resolution: number) => Discretisation> = {
  burgers1d,
  burgers2d,
  advection,
  vlasov,
};

export function createProblem({ type, resolution, steps, fixed }: BuiltInConfig): MarchingProblem {
  const defaults = Object.entries(parametersOf(type)).map(
    ([name, parameter]) => [name, parameter.default] as const,
  );
  return marchingProblem(
    DISCRETISATIONS[type](resolution ?? BUILT_IN_PROBLEMS[type].resolution),
    steps ?? BUILT_IN_PROBLEMS[type].steps,
    { ...Object.fromEntries(defaults), ...fixed },
  );
}

/** The configured problem. A built-in one keeps its solutions in the user's cache. */
export function openProblem({ problem, parameters }: Config, context: ProblemContext): Problem {
  if (problem.type === 'data') return dataProblem(problem, Object.keys(parameters), context);
  if (problem.type === 'command') return commandProblem(problem, context);
  if (problem.type === 'library')
    throw InputError.at(
      undefined,
      'a problem of type "library" can be solved only by the program that defines it.',
    );
  return withCache(
    createProblem(problem),
    new SolveCache(cacheSettings(), JSON.stringify([SOLVER_VERSION, problem])),
  );
}
