import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { SolveCache, withCache } from '../../src/problems/builtIn/solveCache';
import { randomMatrix, scratchFolder } from '../support/helpers';

const scratch = scratchFolder();
const solution = randomMatrix(10, 100);
const open = (name, limitBytes = 1e6, identity = 'solver') =>
  new SolveCache({ folder: scratch(name), limitBytes }, identity);
const files = (name) => readdirSync(scratch(name)).map((file) => join(scratch(name), file));

it('solves once for each point and solver', async () => {
  const solve = vi.fn(() => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20), solution));
  const cached = (identity) => withCache({ solve } as any, open('once', 1e6, identity));
  await cached('one').solve({ a: 1 });
  expect(await cached('one').solve({ a: 1 })).toEqual(solution);
  expect(solve).toHaveBeenCalledTimes(1);
  await cached('one').solve({ a: 2 });
  await cached('two').solve({ a: 1 });
  expect(solve).toHaveBeenCalledTimes(3);
});

it('stays within its limit by dropping old entries, and never other files', () => {
  mkdirSync(scratch('limit'));
  writeFileSync(scratch('limit', 'mine.npy'), 'precious');
  for (const a of [1, 2]) open('limit', 20_000).write({ a }, solution);
  for (const file of files('limit')) utimesSync(file, 1000, 1000);
  const cache = open('limit', 20_000);
  cache.read({ a: 1 });
  cache.write({ a: 3 }, solution);
  expect([1, 2, 3].map((a) => cache.read({ a }) !== undefined)).toEqual([true, false, true]);
  cache.write({ a: 4 }, solution);
  expect(files('limit')).toHaveLength(3);
  expect(files('limit')).toContain(scratch('limit', 'mine.npy'));
});

it('takes a damaged entry for a miss', () => {
  open('damaged').write({ a: 1 }, solution);
  writeFileSync(files('damaged')[0], 'junk');
  expect(open('damaged').read({ a: 1 })).toBeUndefined();
});
