import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { simplestOf } from '../../src/validate/choices';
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
