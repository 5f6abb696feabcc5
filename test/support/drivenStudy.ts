import { zipSync } from 'fflate';
import { Random } from '../../src/numerics/random';
import { linspace, range } from '../../src/numerics/vector';
import { npy, writeStudy } from './studies';

export const STEP = 0.1;
export const PLACES = Array.from(linspace(0, 1, 12));

/** Levels from 0 to 2, which jump at a few of the steps. */
export function staircase(seed, steps) {
  const [random, times, levels] = [new Random(seed, 'staircase'), [], []];
  for (let n = 0; n < steps;) {
    const [level, end] = [2 * random.uniform(), Math.min(n + 3 + Math.floor(12 * random.uniform()), steps)];
    times.push(n * STEP, (n = end) * STEP);
    levels.push(level, level);
  }
  return { times, values: { load: levels } };
}

/**
 * Two modes from rest: da/dt = -k a + u - stiffening a³, and db/dt = a - 3 b. The field is 300 + a cos x + b x².
 * The history must be constant over each step.
 */
export function response({ k }, { times, values: { load } }, stiffening = 0) {
  const [steps, states] = [Math.round(times.at(-1) / STEP), [[0, 0]]];
  for (const n of range(steps)) {
    const u = load[times.findIndex((time) => time > (n + 0.5) * STEP)];
    const rate = ([a, b]) => [u - k * a - stiffening * a ** 3, a - 3 * b];
    let state = states[n];
    for (let part = 0, h = STEP / 200; part < 200; part++) {
      const [now, first] = [state, rate(state)];
      const middle = rate(now.map((value, j) => value + (h / 2) * first[j]));
      state = now.map((value, j) => value + h * middle[j]);
    }
    states.push(state);
  }
  return states.map(([a, b]) => PLACES.map((x) => 300 + a * Math.cos(x) + b * x * x));
}

export const tableOf = ({ times, values: { load } }, header = 't,load [W]') =>
  [header, ...times.map((time, n) => `${time},${load[n]}`)].join('\n');

/** Five cases of different lengths. Returns the config's path. */
export function writeDrivenStudy(folder, stiffening = 0, config = {}) {
  const cases = [1, 2, 1.5, 1.2, 1.8].map((k, i) => ({ k, history: staircase(i, 50 + 5 * i) }));
  const files = cases.flatMap(({ k, history }, i) => {
    const states = response({ k }, history, stiffening);
    return [
      [`case${i}.npz`, zipSync({ 'T.npy': npy(states), 't.npy': npy(states.map((_, n) => n * STEP)) })],
      [`load${i}.csv`, tableOf(history)],
    ];
  });
  const rows = [
    { file: '', inputs: '', k: '1/s' },
    ...cases.map(({ k }, i) => ({ file: `case${i}.npz`, inputs: `load${i}.csv`, k })),
  ];
  const outputs = {
    peak: { field: 'T', space: 'max' },
    mean: { field: 'T', space: 'mean', time: 'mean' },
    tip: { field: 'T', at: [11], time: 'max' },
  };
  return writeStudy(
    folder,
    rows,
    Object.fromEntries(files),
    { inputs: ['load'] },
    { autoencoder: {}, dynamics: {}, outputs, ...config },
  );
}
