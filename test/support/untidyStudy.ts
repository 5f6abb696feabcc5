import { zipSync } from 'fflate';
import { npy, TIMES, X } from './studies';

export const RATES = [1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4];

/** A file for each rate. `damage` changes the snapshots of some, by their rates. */
export function decays(damage = {}, stem = 'rod') {
  const files = RATES.map((k) => {
    const sound = TIMES.map((t) => X.map((x) => Math.exp(-k * t) * Math.sin(3 * x + 1)));
    const states = damage[k]?.(sound) ?? sound;
    return [
      `${stem}_k${k}.npz`,
      zipSync({ 'temperature.npy': npy(states), 't.npy': npy(TIMES.slice(0, states.length)) }),
    ];
  });
  return Object.fromEntries(files);
}

export const tableOfDecays = (...more) =>
  ['file,k,split', ...RATES.map((k) => `rod_k${k}.npz,${k},`), ...more].join('\n');

export const DAMAGE = {
  notFinite: (states) => states.with(9, states[9].with(3, Infinity)),
  stoppedEarly: (states) => states.slice(0, 12),
  tooShort: (states) => states.slice(0, 3),
  neverSolved: (states) => states.map(() => states[0]),
  otherMesh: (states) => states.map((state) => state.slice(2)),
};
