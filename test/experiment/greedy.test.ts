import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { at, fromRows } from '../../src/numerics/matrix';
import { range, sum } from '../../src/numerics/vector';
import { cornerPoints } from '../../src/parameters/lattices';
import { pointKey, unitCoordinates } from '../../src/parameters/ranges';
import { covariances, GaussianProcess } from '../../src/regress/gaussianProcess';
import { errorsFrom1 } from '../../src/runs/migrations';
import { openCandidates } from '../../src/sampling/candidates';
import { foresee, marginFrom, overshootsOf } from '../../src/sampling/foresight';
import { greedyRound } from '../../src/sampling/greedy';
import { initialPoints } from '../../src/sampling/initialSamples';
import { Posterior } from '../../src/sampling/posterior';
import { scratchFolder, smallConfig } from '../support/helpers';

const scratch = scratchFolder();

const CORNERS = cornerPoints(smallConfig().parameters);
const INNER = [
  { a: 0.75, w: 0.95 },
  { a: 0.85, w: 1.05 },
];
const kernelOf = (...lengths) => ({
  metric: lengths.map((length, i) => lengths.map((_, j) => (i === j ? 1 / length : 0))),
  noise: 1e-8,
  trendPrecision: 1,
});
const own = (parameters, ...settings) =>
  smallConfig(
    `problem=${JSON.stringify({ type: 'command', template: 'case', solve: ['run'] })}`,
    `parameters=${JSON.stringify(parameters)}`,
    'sampling={}',
    ...settings,
  );

/** A round of a model whose process and folds are given. */
function round({
  config = smallConfig(),
  samples = CORNERS as any[],
  failed = [],
  subset = 1000,
  residual = undefined,
  error = (() => 1) as any,
  ratio = (() => 1) as any,
  lengths = [0.5, 0.5],
  overshoots = [0.5, 0.5],
}) {
  const unit = (point) => unitCoordinates(config.parameters, point);
  const relative = { floors: samples.map(() => 0), ratios: samples.map(ratio), floorSpread: 3, spread: 2 };
  const model: any = {
    ranges: config.parameters,
    samples: fromRows(samples.map(unit)),
    failures: failed.map(unit),
    errors: { leading: 'relative', process: { type: 'gp', ...kernelOf(...lengths) }, relative },
  };
  const score = async (points) =>
    points.map((point) => ({
      indicator: residual?.(point) ?? 1,
      error: error(point) / 2,
      low: 0,
      high: error(point),
    }));
  return greedyRound({
    config,
    model,
    hasResidual: !!residual,
    taken: [...samples, ...failed],
    subset,
    score,
    margin: marginFrom(overshoots),
  });
}
const picksOf = async (options) => (await round(options)).picks.map(({ parameters }) => parameters) as any[];

it('knows by how much a sample lowers the squared variances, as a process with that sample does', () => {
  const kernel = kernelOf(0.4, 0.9);
  const samples = range(6).map((k) => [k / 5, ((3 * k) % 7) / 6]);
  const [candidates, tests] = [
    [
      [0.3, 0.1],
      [0.9, 0.7],
    ],
    [
      [0.5, 0.5],
      [0.85, 0.6],
    ],
  ];
  const squares = (points) =>
    sum(tests.map((test) => new GaussianProcess(fromRows(points), kernel).deviation(test) ** 4));
  const all = covariances(fromRows([...tests, ...candidates, ...samples]), kernel);
  const prior = { covariance: (i, k) => at(all, i, k), noise: kernel.noise };
  const posterior = new Posterior(prior, { tests: 2, candidates: 2, samples: 6 });
  posterior.take(0);
  const gain = Math.log(squares([...samples, candidates[0]]) / squares([...samples, ...candidates]));
  // The two differ in their priors on the mean.
  expect(posterior.gainOf(1, [1, 1]) / gain).toBeCloseTo(1, 1);
});

describe('a pick', () => {
  const square = { a: { min: 0.7, max: 0.9 }, w: { min: 0.9, max: 1.1 } };
  const samples = [...CORNERS, { a: 0.8, w: 1 }];

  it("is the largest residual under the paper's rule, and keeps its distance under ours", async () => {
    const residual = ({ a, w }) => 2 * a + w;
    expect(await picksOf({ residual, config: smallConfig('sampling.spacing=0') })).toEqual([
      { a: 0.9, w: 1.05 },
    ]);
    const [{ a, w }] = await picksOf({ residual });
    expect(Math.hypot(a - 0.8, w - 1)).toBeLessThan(0.08);
  });

  it.each([1, -1])('goes where the folds or the residual find the model weak (%d)', async (side) => {
    const weakness = ({ a }) => Math.exp(side * 30 * (a - 0.8));
    for (const evidence of [{ ratio: weakness }, { residual: weakness }]) {
      const [{ a }] = await picksOf({ config: own(square), samples, ...evidence });
      expect(Math.sign(a - 0.8)).toBe(side);
    }
  });

  it('fills the gaps of the parameter that matters, but does not dismiss the other', async () => {
    const config = own(square, 'problem.parallel=6');
    const start = initialPoints(config);
    const picks = await picksOf({ config, samples: start, lengths: [0.3, 100] });
    const widestGap = (name) => {
      const values = [...start, ...picks].map((point) => point[name] as number).sort((x, y) => x - y);
      return Math.max(...values.slice(1).map((value, k) => (value - values[k]) / 0.2));
    };
    expect(widestGap('a')).toBeLessThan(0.3);
    expect(widestGap('w')).toBeLessThan(0.4);
  });

  it('mends a diverged prediction first', async () => {
    const { picks } = await round({ residual: ({ a, w }) => (a === 0.8 && w === 0.9 ? Infinity : 1) });
    expect(picks).toEqual([{ parameters: { a: 0.8, w: 0.9 }, origin: 'greedy', indicator: Infinity }]);
  });

  it('is one of a batch that fills "parallel" and spreads out', async () => {
    const picks = await picksOf({ config: own(square, 'problem.parallel=5') });
    const gaps = picks.flatMap((p, k) =>
      picks.slice(0, k).map((q) => Math.hypot(p.a - q.a, p.w - q.w) / 0.2),
    );
    expect(picks).toHaveLength(5);
    expect(Math.min(...gaps)).toBeGreaterThan(0.15);
    expect(await picksOf({ config: own(square, 'problem.launcher=slurm'), samples })).toHaveLength(3);
  });

  it('of a built-in problem is one of half as many again, unless each round trains networks', async () => {
    const countWith = async (hidden) =>
      (await picksOf({ config: smallConfig(`autoencoder.hidden=${hidden}`), samples })).length;
    expect([await countWith('[]'), await countWith('[8]')]).toEqual([3, 1]);
  });

  it('keeps away from a failed solve', async () => {
    const config = own(square, 'problem.parallel=6');
    const picks = await picksOf({ config, samples: CORNERS.slice(0, 3), failed: CORNERS.slice(3) });
    expect(picks.filter(({ a, w }) => a > 0.8 && w > 1)).toEqual([]);
  });

  it('is made by ratio along a range of decades, unless its points are counted', async () => {
    const pick = async (span) => {
      const config = own({ k: { min: 1, max: 10_001, ...span } });
      return (await picksOf({ config, samples: cornerPoints(config.parameters), lengths: [0.5] }))[0].k;
    };
    expect(await pick({})).toBeCloseTo(100, 1);
    expect(await pick({ scale: 'linear' })).toBe(5001);
    expect(await pick({ points: 11 })).toBe(5001);
  });
});

it('scores a seeded subset of the unsampled candidates', async () => {
  const scored = async (seed) =>
    (await round({ subset: 6, config: smallConfig(`seed=${seed}`) })).round.candidates;
  expect(await scored(0)).toHaveLength(6);
  expect(await scored(0)).toEqual(await scored(0));
  expect(await scored(0)).not.toEqual(await scored(1));
  expect((await round({})).round.candidates.filter((index) => [0, 4, 20, 24].includes(index))).toEqual([]);
});

it('grows the subset while it meets the target, and stops only when the top of every range does', async () => {
  const given = {
    config: smallConfig('sampling.targetError=0.5'),
    samples: [...CORNERS, ...INNER],
    subset: 1,
    ratio: () => 0.01,
  };
  const oneBad = await round({ ...given, error: ({ a, w }) => (a === 0.8 && w === 1 ? 0.6 : 0) });
  expect(oneBad.subset).toBeGreaterThan(1);
  expect(oneBad.picks).toHaveLength(1);
  const allGood = await round({ ...given, error: () => 0.4 });
  expect([allGood.isTargetMet, allGood.picks, allGood.round.candidates.length]).toEqual([true, [], 19]);
  // Where the gaps make most of the error, the same ranges do not suffice.
  expect((await round({ ...given, error: () => 0.4, ratio: () => 1 })).isTargetMet).toBe(false);
  for (const [overshoots, isMet] of [
    [[0.1], false],
    [[0.1, 1.3, 0.1], false],
    [[1.3, 1.2, 0.1, 0.1, 0.1], true],
  ] as any)
    expect((await round({ ...given, error: () => 0.4, overshoots })).isTargetMet).toBe(isMet);
});

it('measures by how much a pick overshot the range that was estimated for it', () => {
  const frame = {
    ranges: { k: { min: 0, max: 1, points: 3 } },
    times: Float64Array.of(0),
    layout: { fields: ['u'], axes: [{ name: 'x', count: 1, first: 0, last: 0 }] },
    timeUnit: 1,
    space: { stages: [], basis: { mean: Float64Array.of(0), scale: Float64Array.of(1) } },
  };
  const through = (places, values): any => {
    const model = { ...frame, samples: fromRows(places.map((place) => [place])) };
    const errors = errorsFrom1(model, [{ error: 0.05, low: 0.025, high: 0.1 }]);
    const field = { interpolation: { type: 'rbf' }, values: values.map((value) => fromRows([[value]])) };
    return { ...model, surrogate: { kind: 'steady', fields: [field] }, errors };
  };
  const [before, after] = [through([0, 1], [1, 2]), through([0, 1, 0.5], [1, 2, 2])];
  const foreseen = foresee(before, [{ k: 0.5 }, { k: 0.9 }]);
  expect(overshootsOf(foreseen, before, after, [{ k: 0.5 }])).toEqual([expect.closeTo(0.25 / 0.1)]);
});

describe('the start', () => {
  const spans = (count) =>
    Object.fromEntries(range(count).map((j) => [`p${j}`, { min: 1, max: j ? 2 : 1000 }]));

  const valuesOf = (points, name) => points.map((point) => point[name]).sort((x, y) => x - y);

  it.each([3, 5, 12])(
    'has two samples more than its %d parameters, toward both ends of the right axes',
    (count) => {
      const config = own(spans(count));
      const points = initialPoints(config) as any[];
      expect(new Set(points.map(pointKey)).size).toBe(count + 2);
      const [byRatio, even] = [valuesOf(points, 'p0'), valuesOf(points, 'p1')];
      expect([byRatio[0], byRatio.at(-1)]).toEqual([
        expect.closeTo(1000 ** 0.05, 1),
        expect.closeTo(1000 ** 0.95, -1),
      ]);
      expect([even[0], even.at(-1)]).toEqual([1.05, 1.95]);
      expect(even.filter((value) => value > 1.3 && value < 1.7)).toHaveLength(count % 2);
      expect(config.sampling.samples).toBeLessThanOrEqual(10 * count);
      const scored = openCandidates(config, points).slice(0, config.sampling.subset);
      expect(new Set(scored.map(({ p1 }) => p1)).size).toBeGreaterThan(20);
    },
  );

  it("spreads all of a small budget evenly, unless a residual or the paper's rule guides the picks", () => {
    const config = own(spans(2), 'sampling.samples=6');
    const corners = cornerPoints(config.parameters);
    expect(valuesOf(initialPoints(config), 'p1')).toEqual([1, 1.2, 1.4, 1.6, 1.8, 2]);
    expect(initialPoints(config, undefined, [], true)).toEqual(corners);
    expect(initialPoints(own(spans(2), 'sampling.samples=6', 'sampling.spacing=0'))).toEqual(corners);
    expect(initialPoints(own(spans(2), 'sampling.samples=9'))).toEqual(corners);
  });

  it('is kept when a small budget is raised, so that no solve is wasted', async () => {
    const solved = new Set();
    const solve = (point) => {
      solved.add(pointKey(point));
      const layout = { fields: ['u'], axes: [{ name: 'x', count: 8, first: 0, last: 7 }] };
      const values = fromRows([range(8).map((x) => Math.sin(point.a + (point.w * x) / 4))]);
      return { ...values, times: Float64Array.of(0), layout };
    };
    const parameters = { a: { min: 1, max: 2 }, w: { min: 1, max: 2 } };
    const trained = (samples, resume) => {
      const text = JSON.stringify({
        problem: { type: 'library' },
        parameters,
        sampling: { samples },
        method: 'pod',
      });
      const request = {
        config: parseConfig(text, 'x'),
        configPath: scratch('x.wglasdi.json'),
        out: scratch('run'),
      };
      return train({ ...request, resume, problem: { solve } }, () => undefined);
    };
    await trained(6, false);
    const { record } = await trained(7, true);
    expect(record.samples.map(({ origin }) => origin)).toEqual([...Array(6).fill('initial'), 'greedy']);
    expect(solved.size).toBe(7);
  });

  it('fits a small budget, covers each category, and tops up a short table', () => {
    expect(initialPoints(own(spans(5), 'sampling.samples=7'))).toHaveLength(7);
    expect(() => own(spans(5), 'sampling.samples=5')).toThrow(/it takes 6/);
    const mixed = initialPoints(own({ ...spans(3), metal: { values: ['tin', 'zinc'] } }));
    expect(mixed.map(({ metal }) => metal).join()).toBe('tin,tin,tin,tin,zinc,zinc,zinc,zinc');
    const points = initialPoints(smallConfig(), undefined, [{ a: 0.71, w: 0.9 }]);
    expect(points.map(pointKey).sort()).toEqual(
      [{ a: 0.71, w: 0.9 }, ...CORNERS.slice(1)].map(pointKey).sort(),
    );
  });
});
