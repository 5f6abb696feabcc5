import { tabulate } from '../../numerics/matrix';
import { linspace } from '../../numerics/vector';
import { explicitRungeKutta, type Discretisation } from './timeScheme';

/** Cells that the stencil reaches beyond the domain. */
const GHOSTS = 3;

/** 60 h times the fifth-order upwind derivative at k. `step` is the index offset of the next cell downwind. */
function upwindDifference(u: Float64Array, k: number, step: number): number {
  return (
    -2 * u[k - 3 * step] +
    15 * u[k - 2 * step] -
    60 * u[k - step] +
    20 * u[k] +
    30 * u[k + step] -
    3 * u[k + 2 * step]
  );
}

/**
 * u_t + v · ∇u = 0 on [-1, 1]², v = (π/2) (1 - x1²)² (1 - x2²)² (x2, -x1), from sin(w1 x1) sin(w2 x2).
 * Fifth-order upwind differences on cell centres, and RK4. A state is [x2, x1].
 */
export function advection(n: number): Discretisation {
  const h = 2 / n;
  const x = linspace(-1 + h / 2, 1 - h / 2, n);
  const swirl = (j: number, i: number): number => (Math.PI / 2) * (1 - x[i] ** 2) ** 2 * (1 - x[j] ** 2) ** 2;
  const v1 = tabulate(n, n, (j, i) => swirl(j, i) * x[j]).data;
  const v2 = tabulate(n, n, (j, i) => -swirl(j, i) * x[i]).data;

  const width = n + 2 * GHOSTS;
  const padded = new Float64Array(width * width);
  // The flow vanishes at the walls, so ghost cells only need to be close: they repeat the nearest cell.
  const nearest = Int32Array.from({ length: width }, (_, i) => Math.min(Math.max(i - GHOSTS, 0), n - 1));

  const rateOf = (u: Float64Array, rate: Float64Array): void => {
    for (let j = 0; j < width; j++) {
      const source = nearest[j] * n;
      for (let i = 0; i < width; i++) padded[j * width + i] = u[source + nearest[i]];
    }
    const factor = -1 / (60 * h);
    for (let j = 0; j < n; j++) {
      for (let cell = j * n, k = (j + GHOSTS) * width + GHOSTS; cell < (j + 1) * n; cell++, k++) {
        const along1 = Math.abs(v1[cell]) * upwindDifference(padded, k, v1[cell] > 0 ? 1 : -1);
        const along2 = Math.abs(v2[cell]) * upwindDifference(padded, k, v2[cell] > 0 ? width : -width);
        rate[cell] = factor * (along1 + along2);
      }
    }
  };

  return {
    duration: 3,
    layout: {
      fields: ['u'],
      axes: ['x2', 'x1'].map((name) => ({ name, count: n, first: x[0], last: x[n - 1] })),
    },
    initialState: ({ w1, w2 }) => tabulate(n, n, (j, i) => Math.sin(w1 * x[i]) * Math.sin(w2 * x[j])).data,
    polynomial: { degree: 1, parameters: [] },
    // |v1| + |v2| stays below 0.55, so a step of 2h is stable.
    scheme: (_, dt) => explicitRungeKutta(n * n, rateOf, dt, 2 * h),
  };
}
