import { exponential } from '../numerics/exponential';
import { at, selectRows, tabulate, zeros, type Matrix } from '../numerics/matrix';
import { resample } from '../numerics/resampling';
import { rungeKutta4, type RateFunction, type Stepper } from '../numerics/rungeKutta';
import { clamp, linspace, maximum, norm, type Vector } from '../numerics/vector';
import { termEvaluator, type Library } from './library';

/** The longest RK4 step, times the size of the coefficients (which bounds a linear system's fastest rate). */
const STEP_TIMES_RATE = 0.3;
/** Bounds the work that hopelessly stiff coefficients can cause; they then diverge. */
const MAX_SUBSTEPS = 16;
/** Where the snapshots are much denser than steps this short, they are read off those steps, to about single precision. */
const AMPLE_STEP_TIMES_RATE = 0.05;
const MIN_AMPLE_STEPS = 64;

/** dz/dt = Θ(z) Ξ, with Ξ [terms, latent]. */
export function latentRate(library: Library, coefficients: Matrix): RateFunction {
  const evaluate = termEvaluator(library);
  const terms = new Float64Array(coefficients.rows);
  const { data, columns } = coefficients;
  return (z, rate) => {
    evaluate(z, terms);
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < terms.length; k++) total += terms[k] * data[k * columns + j];
      rate[j] = total;
    }
  };
}

/** Exact for a linear library: (1, z) advances by the exponential of Ξ with a column of zeros before it. */
function exactStepper(coefficients: Matrix): Stepper {
  const size = coefficients.columns;
  const generator = tabulate(size + 1, size + 1, (k, j) => (j === 0 ? 0 : at(coefficients, k, j - 1)));
  const before = new Float64Array(size);
  let known = { interval: NaN, flow: generator.data };
  return (z, interval) => {
    // Even steps differ by round-off, and share one exponential.
    if (!(Math.abs(interval - known.interval) <= 1e-9 * interval))
      known = { interval, flow: exponential(generator, interval).data };
    const { flow } = known;
    for (let k = 0; k < size; k++) before[k] = z[k];
    for (let j = 0; j < size; j++) {
      let total = flow[j + 1];
      for (let k = 0; k < size; k++) total += before[k] * flow[(k + 1) * (size + 1) + j + 1];
      z[j] = total;
    }
  };
}

function rungeKuttaStepper(library: Library, coefficients: Matrix): Stepper {
  const step = rungeKutta4(library.size, latentRate(library, coefficients));
  const longestStep = STEP_TIMES_RATE / norm(coefficients.data.subarray(library.size));
  return (z, interval) => {
    const substeps = clamp(Math.ceil(interval / longestStep) || 1, 1, MAX_SUBSTEPS);
    for (let k = 0; k < substeps; k++) step(z, interval / substeps);
  };
}

function march(advance: Stepper, start: Vector, times: Vector): Matrix {
  const trajectory = zeros(times.length, start.length);
  const z = Float64Array.from(start);
  for (let n = 0; n < times.length; n++) {
    if (n > 0) advance(z, times[n] - times[n - 1]);
    for (let j = 0; j < z.length; j++) trajectory.data[n * z.length + j] = z[j];
  }
  return trajectory;
}

/**
 * [times, latent]: the solution from `start` at the first time, at all the times or those with the `wanted` indices.
 * A diverging one holds non-finite values.
 */
export function integrateLatent(
  library: Library,
  coefficients: Matrix,
  start: Vector,
  times: Float64Array,
  wanted?: number[],
): Matrix {
  const isLinear = library.degree === 1 && !library.trigonometric;
  const advance = isLinear ? exactStepper(coefficients) : rungeKuttaStepper(library, coefficients);
  const [first, last] = [times[0], times[times.length - 1]];
  const ampleSteps = Math.max(
    Math.ceil(((last - first) * norm(coefficients.data)) / AMPLE_STEP_TIMES_RATE),
    MIN_AMPLE_STEPS,
  );
  if (!isLinear && 2 * ampleSteps < times.length) {
    const fewer = linspace(first, last, ampleSteps + 1);
    return resample(march(advance, start, fewer), fewer, wanted?.map((n) => times[n]) ?? times);
  }
  return wanted
    ? selectRows(march(advance, start, times.subarray(0, maximum(wanted) + 1)), wanted)
    : march(advance, start, times);
}
