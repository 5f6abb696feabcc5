import { FourierTransform } from '../../numerics/fourier';
import { outerProduct } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { explicitRungeKutta, type Discretisation } from './timeScheme';

const V_MAX = 7;
/** The paper's time step at its 64 points; finer grids take proportionally shorter ones. */
const STEP_TIMES_POINTS = 0.005 * 64;
const GHOSTS = 3;
const WENO_EPSILON = 1e-6;

/**
 * Fifth-order WENO (Jiang and Shu) for flow toward higher indices. `line` has three ghost cells at each
 * end; faces[i] becomes the value on the upwind face of cell i.
 */
function reconstructFaces(line: Float64Array, faces: Float64Array): void {
  // prettier-ignore
  let a = line[0], b = line[1], c = line[2], d = line[3];
  for (let i = 0; i < faces.length; i++) {
    const e = line[i + 4];
    const rough0 = WENO_EPSILON + (13 / 12) * (a - 2 * b + c) ** 2 + 0.25 * (a - 4 * b + 3 * c) ** 2;
    const rough1 = WENO_EPSILON + (13 / 12) * (b - 2 * c + d) ** 2 + 0.25 * (b - d) ** 2;
    const rough2 = WENO_EPSILON + (13 / 12) * (c - 2 * d + e) ** 2 + 0.25 * (3 * c - 4 * d + e) ** 2;
    // The weights (1, 6, 3) / rough², over a common denominator to save two divisions.
    const w0 = (rough1 * rough2) ** 2;
    const w1 = 6 * (rough0 * rough2) ** 2;
    const w2 = 3 * (rough0 * rough1) ** 2;
    faces[i] =
      (w0 * (2 * a - 7 * b + 11 * c) + w1 * (5 * c - b + 2 * d) + w2 * (2 * c + 5 * d - e)) /
      (6 * (w0 + w1 + w2));
    a = b;
    b = c;
    c = d;
    d = e;
  }
}

/** Returns a function from f[v, x] to the electric field, with dE/dx = ∫ f dv less its mean. */
function electricFieldSolver(n: number, dv: number): (f: Float64Array) => Float64Array {
  const fourier = new FourierTransform(n);
  const spectrum = new Float64Array(2 * n);
  const field = new Float64Array(n);
  return (f) => {
    spectrum.fill(0);
    for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) spectrum[2 * i] += f[j * n + i] * dv;
    fourier.forward(spectrum);
    for (let m = 0; m < n; m++) {
      const inverseWave = m === 0 ? 0 : 1 / (m <= n / 2 ? m : m - n);
      const real = spectrum[2 * m];
      spectrum[2 * m] = spectrum[2 * m + 1] * inverseWave;
      spectrum[2 * m + 1] = -real * inverseWave;
    }
    fourier.inverse(spectrum);
    for (let i = 0; i < n; i++) field[i] = spectrum[2 * i];
    return field;
  };
}

/**
 * f_t + (v f)_x + (E f)_v = 0, periodic on x in [0, 2π) and zero beyond |v| = 7, from two warm streams.
 * WENO5 and RK4. A state is [v, x].
 */
export function vlasov(n: number): Discretisation {
  const dx = (2 * Math.PI) / n;
  const dv = (2 * V_MAX) / n;
  const electricField = electricFieldSolver(n, dv);
  const line = new Float64Array(n + 2 * GHOSTS);
  const faces = new Float64Array(n + 1);

  // Subtracts speed * df/ds along one grid line, with speed in cells per unit time. The line is read in the
  // direction of the flow, so one reconstruction serves both signs.
  const transport = (
    f: Float64Array,
    rate: Float64Array,
    first: number,
    stride: number,
    speed: number,
    periodic: boolean,
  ): void => {
    const start = speed > 0 ? first : first + (n - 1) * stride;
    const step = speed > 0 ? stride : -stride;
    for (let i = 0; i < n; i++) line[GHOSTS + i] = f[start + i * step];
    for (let g = 0; g < GHOSTS; g++) {
      line[g] = periodic ? line[n + g] : 0;
      line[n + GHOSTS + g] = periodic ? line[GHOSTS + g] : 0;
    }
    reconstructFaces(line, faces);
    const pace = Math.abs(speed);
    for (let i = 0; i < n; i++) rate[start + i * step] -= pace * (faces[i + 1] - faces[i]);
  };

  const rateOf = (f: Float64Array, rate: Float64Array): void => {
    rate.fill(0);
    const field = electricField(f);
    for (let j = 0; j < n; j++) transport(f, rate, j * n, 1, (j * dv - V_MAX) / dx, true);
    for (let i = 0; i < n; i++) transport(f, rate, i, n, field[i] / dv, false);
  };

  return {
    duration: 5,
    layout: {
      fields: ['f'],
      axes: [
        { name: 'v', count: n, first: -V_MAX, last: V_MAX - dv },
        { name: 'x', count: n, first: 0, last: 2 * Math.PI - dx },
      ],
    },
    initialState({ T, k }): Float64Array {
      const streams = range(n)
        .map((j) => j * dv - V_MAX)
        .map((v) => Math.exp(-((v - 2) ** 2) / (2 * T)) + Math.exp(-((v + 2) ** 2) / (2 * T)));
      const density = range(n).map(
        (i) => (8 / Math.sqrt(2 * Math.PI * T)) * (1 + 0.1 * Math.cos(k * i * dx)),
      );
      return outerProduct(streams, density).data;
    },
    scheme: (_, dt) => explicitRungeKutta(n * n, rateOf, dt, STEP_TIMES_POINTS / n),
  };
}
