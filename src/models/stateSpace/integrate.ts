import { withScaledRows, zeros, type Matrix } from '../../numerics/matrix';
import { continuedTimes, intervalOf, resample, RESAMPLING_REACH } from '../../numerics/resampling';
import { rungeKutta4, type RateFunction } from '../../numerics/rungeKutta';
import { clamp, lastOf, linspace, maximum, norm, type Vector } from '../../numerics/vector';
import { addRows, inWorkspace, place, reserve, workspace } from '../../numerics/workspace';
import { isLinear, memorySize, termCount, termEvaluator, type Library } from './library';
import { exactSteps, trapezoidSteps } from './linearSteps';

/** dz/dt = Θ(z) Ξ: equation (7) of the paper. */
export interface Ode {
  library: Library;
  /** Ξ, [terms, latent]. */
  coefficients: Matrix;
  /** The times to step between. Past the last, its step goes on. */
  times: Float64Array;
  /** A linear ODE that was fitted by the trapezoid rule at these times is stepped by that rule. */
  isTrapezoidal?: boolean;
}

/**
 * The longest RK4 step, times the norm of the coefficients, which bounds a linear system's fastest rate. RK4 is
 * stable up to about 2.8; the rest is room for accuracy and for nonlinear terms.
 */
export const STEP_TIMES_RATE = 0.3;
/** Bounds the work that hopelessly stiff coefficients can cause; they then diverge. */
export const MAX_SUBSTEPS = 16;
/**
 * RK4 steps this short are accurate to about single precision. Where the snapshots are over twice as dense, the
 * ODE takes such steps, and the snapshots are interpolated from them.
 */
export const AMPLE_STEP_TIMES_RATE = 0.05;
/** The coefficients understate the rates of a nonlinear ODE, so small ones still get this many steps. */
export const MIN_AMPLE_STEPS = 64;

/** What a clock that runs `rate` times as fast multiplies each term by. A memory term is itself an integral over time, and takes it twice. */
export function rateFactors(library: Library, rate: number): Float64Array {
  const terms = termCount(library);
  return new Float64Array(terms).fill(rate).fill(rate * rate, terms - memorySize(library));
}

/** Ξ with such a clock folded in. */
export function atRate(library: Library, coefficients: Matrix, rate: number): Matrix {
  if (rate === 1) return coefficients;
  const factors = rateFactors(library, rate);
  return withScaledRows(coefficients, factors);
}

/** The ODE's right-hand side: Θ Ξ for z, and (1, z) for the memory terms (t, ∫z). It serves until the caller's `inWorkspace` ends. */
export function latentRate(library: Library, { rows, columns, data }: Matrix): RateFunction {
  const [evaluate, terms] = [termEvaluator(library), new Float64Array(rows)];
  const [xi, theta, product] = [place(data), reserve(rows), reserve(columns)];
  return (state, rate) => {
    const space = workspace();
    evaluate(state, terms);
    for (let k = 0; k < rows; k++) space[theta + k] = terms[k];
    for (let j = 0; j < columns; j++) space[product + j] = 0;
    addRows(product, columns, 1, theta, 1, xi, columns, rows);
    for (let j = 0; j < columns; j++) rate[j] = space[product + j];
    for (let j = columns; j < state.length; j++) rate[j] = terms[j - columns];
  };
}

/** [times, latent], for a library that is not linear. */
function rungeKuttaSteps({ library, coefficients }: Ode, start: Vector, times: Vector): Matrix {
  const step = rungeKutta4(library.size + memorySize(library), latentRate(library, coefficients));
  const longestStep = STEP_TIMES_RATE / norm(coefficients.data.subarray(library.size));
  const { size } = library;
  const [trajectory, state] = [zeros(times.length, size), new Float64Array(size + memorySize(library))];
  state.set(start);
  trajectory.data.set(start);
  for (let n = 1; n < times.length; n++) {
    const interval = times[n] - times[n - 1];
    const substeps = clamp(Math.ceil(interval / longestStep) || 1, 1, MAX_SUBSTEPS);
    // A diverged state takes the most substeps, and stays as it is.
    for (let k = 0; k < substeps && !Number.isNaN(state[0]); k++) step(state, interval / substeps);
    for (let j = 0; j < size; j++) trajectory.data[n * size + j] = state[j];
  }
  return trajectory;
}

/** The times to step between: the ODE's own, or fewer where those are needlessly dense for RK4. */
function steppedTimes({ library, coefficients, times }: Ode): Float64Array {
  if (isLinear(library)) return times;
  const span = lastOf(times) - times[0];
  const ample = Math.max(
    Math.ceil((span * norm(coefficients.data)) / AMPLE_STEP_TIMES_RATE),
    MIN_AMPLE_STEPS,
  );
  return 2 * ample < times.length ? linspace(times[0], lastOf(times), ample + 1) : times;
}

/** [wanted times, latent]: the solution from `start` at the ODE's first time. A diverging one holds non-finite values. */
export function integrateLatent(ode: Ode, start: Vector, wanted: Vector = ode.times): Matrix {
  const [stepped, end] = [steppedTimes(ode), maximum(wanted)];
  const all = wanted === stepped ? stepped : continuedTimes(stepped, end, RESAMPLING_REACH);
  const times = all.subarray(0, intervalOf(all, end) + RESAMPLING_REACH + 1);
  const trajectory = isLinear(ode.library)
    ? (ode.isTrapezoidal ? trapezoidSteps : exactSteps)(ode.coefficients, start, times)
    : inWorkspace(() => rungeKuttaSteps(ode, start, times));
  return resample(trajectory, times, wanted);
}
