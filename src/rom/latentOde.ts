import { row, zeros, type Matrix } from '../numerics/matrix';
import { rungeKutta4, type RateFunction } from '../numerics/rungeKutta';
import { clamp, norm, type Vector } from '../numerics/vector';
import { termEvaluator, type Library } from './library';

/** The longest RK4 step, times the size of the coefficients (which bounds a linear system's fastest rate). */
const STEP_TIMES_RATE = 0.3;
/** Bounds the work that hopelessly stiff coefficients can cause; they then diverge. */
const MAX_SUBSTEPS = 16;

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

/** [times, latent]: the solution from `start` at the first time. A diverging one holds non-finite values. */
export function integrateLatent(
  library: Library,
  coefficients: Matrix,
  start: Vector,
  times: Vector,
): Matrix {
  const step = rungeKutta4(library.size, latentRate(library, coefficients));
  const longestStep = STEP_TIMES_RATE / norm(coefficients.data.subarray(library.size));
  const trajectory = zeros(times.length, library.size);
  const z = Float64Array.from(start);
  trajectory.data.set(z);
  for (let n = 1; n < times.length; n++) {
    const interval = times[n] - times[n - 1];
    const substeps = clamp(Math.ceil(interval / longestStep) || 1, 1, MAX_SUBSTEPS);
    for (let k = 0; k < substeps; k++) step(z, interval / substeps);
    row(trajectory, n).set(z);
  }
  return trajectory;
}
