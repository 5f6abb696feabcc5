import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { claimed, shareOut } from '../../src/numerics/sharing';
import { range } from '../../src/numerics/vector';

const helperOf = (work) => async (shared, keep) => {
  for (const [index, input] of claimed(shared)) keep(index, await setImmediate().then(() => work(input)));
};

it('works on each input once, and gives the outputs in order', async () => {
  const [here, elsewhere] = [[], []];
  const outputs = await shareOut(
    range(30),
    (k) => here.push(k) && k * k,
    2,
    helperOf((k) => elsewhere.push(k) && k * k),
  );
  expect(outputs).toEqual(range(30).map((k) => k * k));
  expect([...here, ...elsewhere].sort((a, b) => a - b)).toEqual(range(30));
  expect([here[0], elsewhere.length > 0]).toEqual([0, true]);
});

it('does not wait for a helper that never starts', async () => {
  const never = () => new Promise<void>(() => undefined);
  expect(await shareOut([1, 2, 3], (k) => -k, 1, never)).toEqual([-1, -2, -3]);
  expect(await shareOut([], (k) => k, 1, never)).toEqual([]);
});

it.each([0, 1])('takes no more inputs once the one at %d has failed', async (bad) => {
  const seen = [];
  const work = (k) => {
    seen.push(k);
    if (k === bad) throw new Error('bad input');
  };
  await expect(shareOut(range(30), work, 1, helperOf(work))).rejects.toThrow('bad input');
  for (let turn = 0; turn < 30; turn++) await setImmediate();
  expect(seen.length).toBeLessThan(4);
});
