import { expect, it } from 'vitest';
import { load } from '../../src/library/main';
import { linspace } from '../../src/numerics/vector';

it.each([1, 40, 1001, 30_001])('gives %i snapshots the same in pieces as in one array', (count) => {
  const rom = load('test/fixtures/run-format-3/run');
  const [point, times] = [{ a: 0.8, w: 1 }, Array.from(linspace(0, rom.times.at(-1), count))];
  const snapshots = rom.predict(point, { times });
  const into = new Float64Array(count * snapshots[0].length);
  rom.predict(point, { times, into });
  expect(snapshots).toHaveLength(count);
  expect(snapshots.at(-1)).toHaveLength(snapshots[0].length);
  const misses = snapshots.map((one, n) =>
    Math.max(...one.map((value, j) => Math.abs(value - into[n * one.length + j]))),
  );
  expect(misses.every((miss) => miss < 1e-12)).toBe(true);
  expect(into.some((value) => value > 0.5)).toBe(true);
});
