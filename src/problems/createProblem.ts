import { BUILT_IN_PROBLEMS, parametersOf, type ProblemType } from '../config/builtInProblems';
import type { ProblemConfig } from '../config/schema';
import { advection } from './advection';
import { burgers1d } from './burgers1d';
import { burgers2d } from './burgers2d';
import type { Problem } from './problem';
import { cacheSettings, SolveCache, withCache } from './solveCache';
import { marchingProblem, type Discretisation } from './timeScheme';
import { vlasov } from './vlasov';

/** Raise this when a solver's output changes, so that cached solutions are not reused. */
const SOLVER_VERSION = 1;

const DISCRETISATIONS: Record<ProblemType, (resolution: number) => Discretisation> = {
  burgers1d,
  burgers2d,
  advection,
  vlasov,
};

export function createProblem({ type, resolution, steps, fixed }: ProblemConfig): Problem {
  const defaults = Object.entries(parametersOf(type)).map(
    ([name, parameter]) => [name, parameter.default] as const,
  );
  return marchingProblem(
    DISCRETISATIONS[type](resolution ?? BUILT_IN_PROBLEMS[type].resolution),
    steps ?? BUILT_IN_PROBLEMS[type].steps,
    { ...Object.fromEntries(defaults), ...fixed },
  );
}

/** The configured problem, with its solutions kept in the user's cache. */
export function openProblem(config: ProblemConfig): Problem {
  return withCache(
    createProblem(config),
    new SolveCache(cacheSettings(), JSON.stringify([SOLVER_VERSION, config])),
  );
}
