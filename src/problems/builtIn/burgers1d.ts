import { linspace } from '../../numerics/vector';
import { backwardEuler, type Discretisation } from './timeScheme';

/** Of the implicit step: near round-off, so that the solver's own residual is zero. */
const TOLERANCE = 1e-14;

/**
 * u_t + u u_x = 0 on the periodic interval [-3, 3], from a exp(-x² / 2w²).
 * Upwind differences and backward Euler. The last node repeats the first.
 */
export function burgers1d(nodes: number): Discretisation {
  const x = linspace(-3, 3, nodes);
  const dx = x[1] - x[0];
  const last = nodes - 1;

  const rateOf = (u: Float64Array, rate: Float64Array): void => {
    for (let i = 0; i < nodes; i++) rate[i] = (-u[i] * (u[i] - u[i === 0 ? last - 1 : i - 1])) / dx;
  };

  // Given its left neighbour, a node's equation c u² + (1 - c left) u = previous is a quadratic. One sweep
  // solves them all but for the periodic wrap, so sweeping goes on round until values stop changing.
  const implicitStep = (c: number, previous: Float64Array, next: Float64Array): void => {
    let left = previous[last - 1];
    for (let visit = 0, i = 0; ; visit++, i = i + 1 === last ? 0 : i + 1) {
      const b = 1 - c * left;
      const root = Math.sqrt(b * b + 4 * c * previous[i]);
      left = b > 0 ? (2 * previous[i]) / (b + root) : (root - b) / (2 * c);
      if (visit >= last && !(Math.abs(left - next[i]) > TOLERANCE * left)) break;
      next[i] = left;
    }
    next[last] = next[0];
  };

  return {
    duration: 1,
    layout: { fields: ['u'], axes: [{ name: 'x', count: nodes, first: x[0], last: x[last] }] },
    initialState: ({ a, w }) => x.map((position) => a * Math.exp(-(position ** 2) / (2 * w * w))),
    polynomial: { degree: 2, parameters: [] },
    scheme: (_, dt) => backwardEuler(rateOf, dt, (previous, next) => implicitStep(dt / dx, previous, next)),
  };
}
