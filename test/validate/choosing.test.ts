import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/numerics/vector';
import { simplestOf } from '../../src/validate/choices';
import { foldsForChoices } from '../../src/validate/folds';
import { race } from '../../src/validate/race';

/** Races folds of one test sample each, and tells which were run. */
function raced(losses, rival, shares) {
  const [folds, run] = [losses.map((_, k) => ({ k, test: { samples: { rows: 1 } } })), []];
  return { ...race(folds, ({ k }) => (run.push(k), losses[k]), rival, shares), run };
}

describe('a race', () => {
  it('runs every fold of a winner, and gives its exact error', () => {
    const { error, foldShares, run } = raced([1, 6, 2, 3], 2, [0.1, 0.2, 0.6, 0.1]);
    expect(error).toBe(Math.sqrt(3));
    expect(run).toEqual([2, 1, 0, 3]);
    expect(foldShares).toEqual([1 / 12, 6 / 12, 2 / 12, 3 / 12]);
  });

  it('stops a loser at the hardest fold, and scales its loss by that share', () => {
    expect(raced([1, 8, 1, 1], 1, [0.2, 0.5, 0.2, 0.1])).toMatchObject({
      run: [1],
      error: expect.closeTo(2, 12),
    });
  });

  it('gives no figure to one that is hopeless or diverges', () => {
    expect(raced([20, 1, 1, 1], 1, undefined)).toMatchObject({ run: [0], error: Infinity });
    expect(raced([1, Infinity, 1], Infinity, undefined)).toMatchObject({ run: [0, 1], error: Infinity });
  });

  it('chooses as if all folds had been run', () => {
    const losses = fc.array(fc.double({ min: 0.1, max: 3, noNaN: true }), { minLength: 4, maxLength: 4 });
    fc.assert(
      fc.property(losses, losses, (own, ofRival) => {
        const rival = raced(ofRival, Infinity, undefined);
        const wins = (option) => simplestOf([option, rival]) === option;
        expect(wins(raced(own, rival.error, rival.foldShares))).toBe(wins(raced(own, Infinity, undefined)));
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('the folds that choices rest on', () => {
  const foldsOf = (groups) => groups.map((members) => ({ test: { members } }));
  const every = (step, first, count) => range(count).map((k) => first + k * step);

  it('are all of them in a small study', () => {
    const folds = foldsOf(range(5).map((k) => every(5, k, 8)));
    expect(foldsForChoices(folds)).toBe(folds);
  });

  it('are the first few in a large one', () => {
    const folds = foldsOf(range(5).map((k) => every(5, k, 30)));
    expect(foldsForChoices(folds)).toEqual(folds.slice(0, 2));
  });

  it('test every parameter of a grid', () => {
    const [rows, columns] = [range(3).map((k) => every(1, 50 * k, 50)), range(3).map((k) => every(3, k, 50))];
    expect(foldsForChoices(foldsOf([...rows, ...columns]))).toEqual(foldsOf([rows[0], columns[0]]));
  });
});
