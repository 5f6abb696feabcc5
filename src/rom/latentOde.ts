import { exponential } from '../numerics/exponential';
import { linearSolver } from '../numerics/linearSystems';
import { at, tabulate, zeros, type Matrix } from '../numerics/matrix';
import { continuedTimes, intervalOf, resample, RESAMPLING_REACH } from '../numerics/resampling';
import { rungeKutta4, type RateFunction, type Stepper } from '../numerics/rungeKutta';
import { clamp, lastOf, linspace, maximum, norm, type Vector } from '../numerics/vector';
import { isLinear, memorySize, termCount, termEvaluator, type Library } from './library';

/** dz/dt = Θ(z) Ξ: equation (6) of the paper. */
export interface LatentOde {
  library: Library;
  /** Ξ, [terms, latent]. */
  coefficients: Matrix;
  /** The times to step between. Past the last, its step goes on. */
  times: Float64Array;
  /** A linear ODE that was fitted by the trapezoid rule at these times is stepped by that rule. */
  isTrapezoidal?: boolean;
}

/** The longest RK4 step, times the size of the coefficients (which bounds a linear system's fastest rate). */
const STEP_TIMES_RATE = 0.3;
/** Bounds the work that hopelessly stiff coefficients can cause; they then diverge. */
const MAX_SUBSTEPS = 16;
/** Where the snapshots are much denser than steps this short, they are read off those steps, to about single precision. */
const AMPLE_STEP_TIMES_RATE = 0.05;
const MIN_AMPLE_STEPS = 64;

/** What a clock that runs `rate` times as fast multiplies each term by. A memory term is itself an integral over time, and takes it twice. */
export function rateFactors(library: Library, rate: number): Float64Array {
  const terms = termCount(library);
  return new Float64Array(terms).fill(rate).fill(rate * rate, terms - memorySize(library));
}

/** Ξ with such a clock folded in. */
export function atRate(library: Library, coefficients: Matrix, rate: number): Matrix {
  if (rate === 1) return coefficients;
  const factors = rateFactors(library, rate);
  return tabulate(coefficients.rows, coefficients.columns, (k, j) => factors[k] * at(coefficients, k, j));
}

/** The rate of the state: Θ Ξ for z, and (1, z) for its memory. */
export function latentRate(library: Library, coefficients: Matrix): RateFunction {
  const evaluate = termEvaluator(library);
  const terms = new Float64Array(coefficients.rows);
  const { data, columns } = coefficients;
  return (state, rate) => {
    evaluate(state, terms);
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < terms.length; k++) total += terms[k] * data[k * columns + j];
      rate[j] = total;
    }
    for (let j = columns; j < state.length; j++) rate[j] = terms[j - columns];
  };
}

/** Gives what `prepare` makes of a step's length. Even steps differ by round-off, and share one result. */
function perInterval<T>(prepare: (interval: number) => T): (interval: number) => T {
  let known: { interval: number; value: T } | undefined;
  return (interval) => {
    if (!known || Math.abs(interval - known.interval) > 1e-9 * interval)
      known = { interval, value: prepare(interval) };
    return known.value;
  };
}

/** Exact for a linear library: its terms (1, z, memory) advance by the exponential of their own generator. */
function exactStepper(coefficients: Matrix): Stepper {
  const { rows: terms, columns: size } = coefficients;
  const generator = tabulate(terms, terms, (k, j) =>
    j > size ? Number(k === j - size - 1) : j === 0 ? 0 : at(coefficients, k, j - 1),
  );
  const before = new Float64Array(terms - 1);
  const flowOver = perInterval((interval) => exponential(generator, interval).data);
  return (state, interval) => {
    const flow = flowOver(interval);
    before.set(state);
    for (let j = 1; j < terms; j++) {
      let total = flow[j];
      for (let k = 1; k < terms; k++) total += before[k - 1] * flow[k * terms + j];
      state[j - 1] = total;
    }
  };
}

/**
 * The trapezoid rule for dz/dt = b + z A + t c + y B, with y = ∫z. The mean m of z over a step of length h solves
 * m (I - h A / 2 - h² B / 4) = z + h (b + (t + h / 2) c + y B) / 2.
 */
function trapezoidStepper({ memory }: Library, coefficients: Matrix): Stepper {
  const { rows: terms, columns: size, data } = coefficients;
  const solverFor = perInterval((h) =>
    linearSolver(
      tabulate(
        size,
        size,
        (j, k) =>
          Number(j === k) -
          (h / 2) * at(coefficients, 1 + k, j) -
          (memory ? ((h * h) / 4) * at(coefficients, size + 2 + k, j) : 0),
      ),
    ),
  );
  const middle = new Float64Array(size);
  return (state, h) => {
    for (let j = 0; j < size; j++) middle[j] = state[j] + (h / 2) * data[j];
    for (let k = size + 1; k < terms; k++) {
      const weight = (h / 2) * (state[k - 1] + (k === size + 1 ? h / 2 : 0));
      for (let j = 0; j < size; j++) middle[j] += weight * data[k * size + j];
    }
    solverFor(h)(middle);
    for (let j = 0; j < size; j++) state[j] = 2 * middle[j] - state[j];
    for (let j = size; j < state.length; j++) state[j] += h * (j === size ? 1 : middle[j - size - 1]);
  };
}

function rungeKuttaStepper(library: Library, coefficients: Matrix): Stepper {
  const step = rungeKutta4(library.size + memorySize(library), latentRate(library, coefficients));
  const longestStep = STEP_TIMES_RATE / norm(coefficients.data.subarray(library.size));
  return (state, interval) => {
    const substeps = clamp(Math.ceil(interval / longestStep) || 1, 1, MAX_SUBSTEPS);
    for (let k = 0; k < substeps; k++) step(state, interval / substeps);
  };
}

function stepperOf({ library, coefficients, isTrapezoidal }: LatentOde): Stepper {
  if (!isLinear(library)) return rungeKuttaStepper(library, coefficients);
  return isTrapezoidal ? trapezoidStepper(library, coefficients) : exactStepper(coefficients);
}

function steppedTimes({ library, coefficients, times }: LatentOde): Float64Array {
  if (isLinear(library)) return times;
  const span = lastOf(times) - times[0];
  const ample = Math.max(
    Math.ceil((span * norm(coefficients.data)) / AMPLE_STEP_TIMES_RATE),
    MIN_AMPLE_STEPS,
  );
  return 2 * ample < times.length ? linspace(times[0], lastOf(times), ample + 1) : times;
}

/** [wanted times, latent]: the solution from `start` at the ODE's first time. A diverging one holds non-finite values. */
export function integrateLatent(ode: LatentOde, start: Vector, wanted: Vector = ode.times): Matrix {
  const [advance, end] = [stepperOf(ode), maximum(wanted)];
  const stepped = steppedTimes(ode);
  const all = wanted === stepped ? stepped : continuedTimes(stepped, end, RESAMPLING_REACH);
  const times = all.subarray(0, intervalOf(all, end) + RESAMPLING_REACH + 1);
  const { size } = ode.library;
  const trajectory = zeros(times.length, size);
  const state = new Float64Array(size + memorySize(ode.library));
  state.set(start);
  for (let n = 0; n < times.length; n++) {
    if (n > 0) advance(state, times[n] - times[n - 1]);
    for (let j = 0; j < size; j++) trajectory.data[n * size + j] = state[j];
  }
  return resample(trajectory, times, wanted);
}
