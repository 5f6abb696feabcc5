// Problems with closed-form solutions that are unlike the built-in ones, to show that the defaults carry over.
import { row, tabulate } from '../../src/numerics/matrix';
import { linspace } from '../../src/numerics/vector';

function analytic(ranges, field, { fields = 1, nodes = 200, steps = 200, duration = 1 } = {}) {
  const times = linspace(0, duration, steps + 1);
  const states = (point, count) =>
    tabulate(count, fields * nodes, (n, j) =>
      field(point, times[n] / duration, (j % nodes) / (nodes - 1), Math.floor(j / nodes)),
    );
  const parameters = Object.fromEntries(
    Object.entries(ranges).map(([name, [min, max]]: any) => [name, { min, max, points: 9 }]),
  );
  const problem = {
    times,
    layout: { fields, shape: [nodes] },
    initialState: (point) => row(states(point, 1), 0),
    solve: (point) => states(point, steps + 1),
    residual: () => {
      throw new Error('This problem has no residual.');
    },
  };
  return { parameters, problem };
}

const { sin, cos, exp, tanh, PI } = Math;

export const analyticProblems = {
  // The parameter is in the equation, and every case starts from the same state.
  diffusion: analytic({ k: [0.02, 0.1] }, ({ k }, t, x) =>
    [1, 2, 3, 5].reduce((u, m) => u + (sin(m * PI * x) * exp(-k * (m * PI) ** 2 * t)) / m, 0),
  ),
  // Many periods, at a frequency that depends on the parameter.
  oscillation: analytic(
    { f: [5, 7] },
    ({ f }, t, x) =>
      exp(-0.3 * t) * (sin(PI * x) * cos(2 * PI * f * t) + 0.8 * sin(2 * PI * x) * sin(2 * PI * f * t)),
    { steps: 400 },
  ),
  front: analytic(
    { c: [0.4, 0.6], w: [0.04, 0.06] },
    ({ c, w }, t, x) => 0.5 + 0.5 * tanh((0.2 + c * t - x) / w),
  ),
  // Three parameters, fields of size 1e5 and 1, and times in thousands of seconds.
  twoFields: analytic(
    { a: [0.8, 1.2], b: [1, 2], c: [0.3, 0.5] },
    ({ a, b, c }, t, x, f) =>
      f === 0 ? 1e5 * (1 + 0.3 * a * exp(-b * t) * cos(PI * x)) : exp(-(((x - c - 0.2 * t) / 0.2) ** 2)),
    { fields: 2, duration: 5000 },
  ),
};
