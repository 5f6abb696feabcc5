import { expect, it } from 'vitest';
import { cornerPoints } from '../../src/config/parameterSpace';
import { greedyRound } from '../../src/sampling/greedy';
import { smallConfig } from '../support/helpers';

const round = (indicatorAt, subset, ...settings) => {
  const config = smallConfig(...settings);
  return greedyRound(config, cornerPoints(config.parameters), subset, async (points) =>
    points.map(indicatorAt).map((indicator) => ({ indicator, error: indicator })),
  );
};

it("picks the largest indicator under the paper's rule, and keeps its distance under ours", async () => {
  const risingToCorner = ({ a, w }) => 2 * a + w;
  expect((await round(risingToCorner, 100, 'sampling.spacing=0')).pick.parameters).toEqual({
    a: 0.9,
    w: 1.05,
  });
  expect((await round(risingToCorner, 100)).pick.parameters).toEqual({ a: 0.9, w: 1 });
});

it('ranks a diverged candidate worst', async () => {
  const { pick } = await round(({ a, w }) => (a === 0.8 && w === 0.9 ? Infinity : 1), 100);
  expect(pick).toEqual({ parameters: { a: 0.8, w: 0.9 }, origin: 'greedy', indicator: Infinity });
});

it('scores a seeded subset of the unsampled candidates', async () => {
  const scored = async (seed) => (await round(() => 1, 6, `seed=${seed}`)).round.candidates;
  expect(await scored(0)).toHaveLength(6);
  expect(await scored(0)).toEqual(await scored(0));
  expect(await scored(0)).not.toEqual(await scored(1));
  expect(
    (await round(() => 1, 100)).round.candidates.filter((index) => [0, 4, 20, 24].includes(index)),
  ).toEqual([]);
});

it('grows the subset while it meets the target, and stops only when every candidate does', async () => {
  const oneBad = await round(({ a, w }) => (a === 0.8 && w === 1 ? 1 : 0), 1, 'sampling.targetError=0.5');
  expect(oneBad.subset).toBeGreaterThan(1);
  expect(oneBad.pick.parameters).toEqual({ a: 0.8, w: 1 });
  const allGood = await round(() => 0.1, 2, 'sampling.targetError=0.5');
  expect([allGood.pick, allGood.round.candidates.length]).toEqual([undefined, 21]);
});
