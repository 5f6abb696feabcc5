import { outerProduct, stack } from '../../numerics/matrix';
import { linspace } from '../../numerics/vector';
import { backwardEuler, type Discretisation } from './timeScheme';

/** Of the implicit step, relative to the pulse's height: far below any model's error. */
const TOLERANCE = 1e-11;
const MAX_SWEEPS = 100_000;

/**
 * u_t + u · ∇u = Δu / Re on [-3, 3]², zero on the boundary, both components from a exp(-|x|² / w²).
 * Backward differences, central diffusion and backward Euler. A state is [component, y, x].
 */
export function burgers2d(n: number): Discretisation {
  const x = linspace(-3, 3, n);
  const h = x[1] - x[0];
  const cells = n * n;

  const rateOf = (viscosity: number, state: Float64Array, rate: Float64Array): void => {
    rate.fill(0);
    for (let offset = 0; offset <= cells; offset += cells) {
      for (let j = 1; j < n - 1; j++) {
        for (let node = j * n + 1; node < (j + 1) * n - 1; node++) {
          const k = offset + node;
          const transport =
            state[node] * (state[k] - state[k - 1]) + state[cells + node] * (state[k] - state[k - n]);
          const curvature = state[k - 1] + state[k + 1] + state[k - n] + state[k + n] - 4 * state[k];
          rate[k] = (viscosity * curvature) / (h * h) - transport / h;
        }
      }
    }
  };

  // One nonlinear Gauss-Seidel sweep along the flow, with c = dt / h and d = dt / (Re h²).
  // Upwinding makes the system nearly triangular, so a few sweeps converge. Returns the largest change.
  const sweep = (c: number, d: number, previous: Float64Array, next: Float64Array): number => {
    let change = 0;
    for (let j = 1; j < n - 1; j++) {
      for (let p = j * n + 1; p < (j + 1) * n - 1; p++) {
        const q = cells + p;
        const fromLeft = c * next[p] + d;
        const fromBelow = c * next[q] + d;
        const inverse = 1 / (1 + fromLeft + fromBelow + 2 * d);
        const u =
          inverse *
          (previous[p] + fromBelow * next[p - n] + d * (next[p + 1] + next[p + n]) + fromLeft * next[p - 1]);
        const v =
          inverse *
          (previous[q] + fromBelow * next[q - n] + d * (next[q + 1] + next[q + n]) + fromLeft * next[q - 1]);
        const moved = Math.abs(u - next[p]) + Math.abs(v - next[q]);
        if (moved > change) change = moved;
        next[p] = u;
        next[q] = v;
      }
    }
    return change;
  };

  const isInterior = (i: number): boolean => i > 0 && i < n - 1;

  return {
    duration: 1,
    layout: {
      fields: ['u', 'v'],
      axes: ['y', 'x'].map((name) => ({ name, count: n, first: x[0], last: x[n - 1] })),
    },
    initialState({ a, w }): Float64Array {
      const profile = x.map((position, i) => (isInterior(i) ? Math.exp(-((position / w) ** 2)) : 0));
      const component = outerProduct(
        profile.map((value) => a * value),
        profile,
      );
      return stack([component, component]).data;
    },
    polynomial: { degree: 2, parameters: ['Re'] },
    scheme: ({ a, Re }, dt) =>
      backwardEuler(
        (state, rate) => rateOf(1 / Re, state, rate),
        dt,
        (previous, next) => {
          next.set(previous);
          for (let count = 0; sweep(dt / h, dt / (Re * h * h), previous, next) > TOLERANCE * a; count++) {
            if (count === MAX_SWEEPS)
              throw new Error('The implicit step did not converge. Raise problem.steps.');
          }
        },
      ),
  };
}
