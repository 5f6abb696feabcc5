/** What a config may say about each built-in problem. The solvers themselves are in problems/. */

export interface ProblemParameter {
  /** The value used when the config neither varies nor fixes the parameter. */
  default: number;
  /** Whether only values above zero make sense. */
  positive?: boolean;
}

export interface BuiltInProblem {
  description: string;
  parameters: Record<string, ProblemParameter>;
  /** Axes of the grid. */
  dimensions: number;
  /** Grid points along each axis, at the paper's size. */
  resolution: number;
  /** Intervals between snapshots, at the paper's size. */
  steps: number;
}

const GAUSSIAN_PULSE = { a: { default: 0.8, positive: true }, w: { default: 1, positive: true } };

export const BUILT_IN_PROBLEMS = {
  burgers1d: {
    description: 'Inviscid Burgers equation on a periodic line, from a pulse of height a and width w.',
    parameters: GAUSSIAN_PULSE,
    dimensions: 1,
    resolution: 1001,
    steps: 1000,
  },
  burgers2d: {
    description:
      'Viscous Burgers equation on a square at Reynolds number Re, from a pulse of height a and width w.',
    parameters: { ...GAUSSIAN_PULSE, Re: { default: 10000, positive: true } },
    dimensions: 2,
    resolution: 60,
    steps: 200,
  },
  advection: {
    description: 'Radial advection of sin(w1 x1) sin(w2 x2) in a vortex.',
    parameters: { w1: { default: 1.75 }, w2: { default: 2.25 } },
    dimensions: 2,
    resolution: 96,
    steps: 300,
  },
  vlasov: {
    description: 'Two-stream instability in 1D-1V Vlasov-Poisson, at temperature T and wave number k.',
    parameters: { T: { default: 1, positive: true }, k: { default: 1.1 } },
    dimensions: 2,
    resolution: 64,
    steps: 250,
  },
} satisfies Record<string, BuiltInProblem>;

export type BuiltInType = keyof typeof BUILT_IN_PROBLEMS;

export const BUILT_IN_TYPES = Object.keys(BUILT_IN_PROBLEMS) as BuiltInType[];

export function parametersOf(type: BuiltInType): Record<string, ProblemParameter> {
  return BUILT_IN_PROBLEMS[type].parameters;
}
