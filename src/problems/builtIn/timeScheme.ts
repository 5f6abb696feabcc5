import type { StateLayout } from '../../data/stateLayout';
import type { Trajectory } from '../../data/trajectory';
import { row, zeros } from '../../numerics/matrix';
import { rungeKutta4, type RateFunction } from '../../numerics/rungeKutta';
import { linspace } from '../../numerics/vector';
import type { NumericPoint, Point } from '../../parameters/ranges';
import type { Problem } from '../problem';

/** Takes a state from one snapshot to the next, and says how far a pair of states is from such a step. */
export interface TimeScheme {
  advance(previous: Float64Array, next: Float64Array): void;
  residual(previous: Float64Array, current: Float64Array): Float64Array;
}

/** A PDE discretised in space, on times from zero to `duration`. */
export interface Discretisation {
  duration: number;
  layout: StateLayout;
  initialState(point: NumericPoint): Float64Array;
  scheme(point: NumericPoint, dt: number): TimeScheme;
  polynomial?: Problem['polynomialResidual'];
}

/** Backward Euler, r = u_n - u_(n-1) - dt f(u_n), given a routine that solves r = 0. */
export function backwardEuler(rateOf: RateFunction, dt: number, advance: TimeScheme['advance']): TimeScheme {
  return {
    advance,
    residual(previous, current): Float64Array {
      const rate = new Float64Array(current.length);
      rateOf(current, rate);
      for (let i = 0; i < rate.length; i++) rate[i] = current[i] - previous[i] - dt * rate[i];
      return rate;
    },
  };
}

/** RK4 in as many equal substeps as keep each within `longestStep`; r = u_n - RK4(u_(n-1)). */
export function explicitRungeKutta(
  size: number,
  rateOf: RateFunction,
  dt: number,
  longestStep: number,
): TimeScheme {
  const step = rungeKutta4(size, rateOf);
  const substeps = Math.ceil(dt / longestStep - 1e-9);
  const advance: TimeScheme['advance'] = (previous, next) => {
    next.set(previous);
    for (let k = 0; k < substeps; k++) step(next, dt / substeps);
  };
  return {
    advance,
    residual(previous, current): Float64Array {
      const stepped = new Float64Array(size);
      advance(previous, stepped);
      for (let i = 0; i < size; i++) stepped[i] = current[i] - stepped[i];
      return stepped;
    },
  };
}

/** A built-in problem, of which everything is known without solving it. */
export interface MarchingProblem extends Problem, Pick<Trajectory, 'times' | 'layout'> {
  solve(point: Point): Trajectory;
  initialState(point: Point): Float64Array;
  residual(point: Point, previous: Float64Array, current: Float64Array): Float64Array;
}

/** The problem of marching a discretisation through `steps` equal intervals. `fixed` completes each point. */
export function marchingProblem(pde: Discretisation, steps: number, fixed: NumericPoint): MarchingProblem {
  // A config cannot give a built-in problem categories.
  const completed = (point: Point): NumericPoint => ({ ...fixed, ...point }) as NumericPoint;
  const initialState = (point: Point): Float64Array => pde.initialState(completed(point));
  const schemeAt = (point: Point): TimeScheme => pde.scheme(completed(point), pde.duration / steps);
  const domain = { times: linspace(0, pde.duration, steps + 1), layout: pde.layout };
  return {
    ...domain,
    isNoiseFree: true,
    polynomialResidual: pde.polynomial,
    initialState,
    solve(point): Trajectory {
      const [start, scheme] = [initialState(point), schemeAt(point)];
      const snapshots = zeros(steps + 1, start.length);
      snapshots.data.set(start);
      for (let n = 1; n <= steps; n++) scheme.advance(row(snapshots, n - 1), row(snapshots, n));
      return { ...snapshots, ...domain };
    },
    residual: (point, previous, current) => schemeAt(point).residual(previous, current),
  };
}
