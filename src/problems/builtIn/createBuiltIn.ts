import { BUILT_IN_PROBLEMS, parametersOf, type BuiltInType } from '../../config/builtInProblems';
import { isBuiltIn, type BuiltInConfig } from '../../config/problemSchema';
import type { Config } from '../../config/schema';
import type { Point } from '../../parameters/ranges';
import { advection } from './advection';
import { burgers1d } from './burgers1d';
import { burgers2d } from './burgers2d';
import { marchingProblem, type Discretisation, type MarchingProblem } from './timeScheme';
import { vlasov } from './vlasov';

const DISCRETISATIONS: Record<BuiltInType, (resolution: number) => Discretisation> = {
  burgers1d,
  burgers2d,
  advection,
  vlasov,
};

export function createBuiltIn({ type, resolution, steps, fixed }: BuiltInConfig): MarchingProblem {
  const defaults = Object.entries(parametersOf(type)).map(
    ([name, parameter]) => [name, parameter.default] as const,
  );
  return marchingProblem(
    DISCRETISATIONS[type](resolution ?? BUILT_IN_PROBLEMS[type].resolution),
    steps ?? BUILT_IN_PROBLEMS[type].steps,
    { ...Object.fromEntries(defaults), ...fixed },
  );
}

/** Gives the problem's own initial state, if it is a built-in one. That runs nothing of the user's. */
export function builtInInitialState({ problem }: Config): ((point: Point) => Float64Array) | undefined {
  const builtIn = isBuiltIn(problem) ? createBuiltIn(problem) : undefined;
  return builtIn && ((point): Float64Array => builtIn.initialState(point));
}
