import { zipSync } from 'fflate';
import { describe, expect, it, vi } from 'vitest';
import { latinHypercube } from '../../src/numerics/latinHypercube';
import { addToDiagonal, cholesky } from '../../src/numerics/linearSystems';
import { Random } from '../../src/numerics/random';
import { centred } from '../../src/numerics/statistics';
import { allFinite, clamp, distance, norm, range, sum } from '../../src/numerics/vector';
import { errorProfiles } from '../../src/runs/errorProfile';
import { readKnownErrors } from '../../src/runs/knownErrors';
import { readModel } from '../../src/runs/storedModels';
import { expectClose, scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { inPython, npy, trained, writeArrays, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const { sin, exp, tanh, PI } = Math;
const NODES = range(60).map((j) => j / 59);

/** Scattered points, with each parameter between its two ends, by ratio if they are two decades apart. */
function scattered(count, ends, seed = 0) {
  return latinHypercube(count, ends.length, new Random(seed, 'points')).map((shares) =>
    Object.fromEntries(
      ends.map(([low, high], j) => [
        `p${j}`,
        high >= 100 * low && low > 0 ? low * (high / low) ** shares[j] : low + (high - low) * shares[j],
      ]),
    ),
  );
}

const steadyStudy = (name, points, fieldAt, config = {}) =>
  trained(writeArrays(scratch(name), points, fieldAt, { steady: true }, config));

function scaledMiss(rom, point, fieldAt) {
  const truth = fieldAt(point);
  return distance(rom.predict(point)[0], truth) / norm(centred(truth));
}

describe('heat flow through three materials, each over two decades', () => {
  /** -(k T′)′ = 1 with both ends at 300, which has a closed form: k T′ = c - x. */
  const temperature = ({ p0, p1, p2 }) => {
    const rise = (c, x) =>
      sum(
        [p0, p1, p2].map((k, m) => {
          const [from, to] = [m / 3, clamp(x, m / 3, (m + 1) / 3)];
          return (c * (to - from) - (to * to - from * from) / 2) / k;
        }),
      );
    const c = rise(0, 1) / (rise(0, 1) - rise(1, 1));
    return NODES.map((x) => 300 + 100 * rise(c, x));
  };
  const points = scattered(24, [
    [1, 100],
    [1, 100],
    [1, 100],
  ]);
  const corner = { p0: 90, p1: 1.2, p2: 90 };

  it('is found as an affine operator, which holds in a corner where interpolation does not', async (context) => {
    const [found, interpolated] = [
      await steadyStudy('operator', points, temperature),
      await steadyStudy('pod', points, temperature, { method: 'pod' }),
    ];
    expect(found.record.model).toBe('affine operator identification');
    expect(scaledMiss(found.rom, corner, temperature)).toBeLessThan(0.01);
    expect(scaledMiss(interpolated.rom, corner, temperature)).toBeGreaterThan(0.05);
    const [{ operators }] = (readModel(found.run).surrogate as any).fields;
    for (const operator of operators)
      expect(allFinite(cholesky(addToDiagonal(operator, 1e-9)).data)).toBe(true);
    restNeedsPython(context);
    expectClose(
      inPython(found.run, `rom.predict(${JSON.stringify(corner)})[0].tolist()`),
      found.rom.predict(corner)[0],
      1e-6,
    );
  });

  it.for(['auto', 'pod'])(
    'has ranges that hold in the corners, where no sample is, under %s',
    async (method, context) => {
      const { run, rom } = await steadyStudy(
        `corners ${method}`,
        scattered(40, Array(3).fill([1, 100])),
        temperature,
        { method },
      );
      const corners = range(8).map((k) =>
        Object.fromEntries(range(3).map((j) => [`p${j}`, (k >> j) % 2 ? 94 : 1.07])),
      );
      for (const point of corners)
        expect(scaledMiss(rom, point, temperature)).toBeLessThan(rom.assess(point).estimate.high);
      restNeedsPython(context);
      const asked = [...corners, { p0: 300, p1: 0.7, p2: 10 }];
      const tops = inPython(
        run,
        `[rom.assess(point)["estimate"]["high"] for point in ${JSON.stringify(asked)}]`,
      );
      expectClose(
        tops.map((top, k) => top / rom.assess(asked[k]).estimate.high),
        asked.map(() => 1),
        1e-4,
      );
    },
  );

  it.each([0, 1, 2, 3])(
    'is found so from eleven samples, where a fold has one or two (seed %i)',
    async (seed) => {
      const few = scattered(11, Array(3).fill([1, 100]), seed);
      const { record } = await steadyStudy(`few ${seed}`, few, temperature);
      expect(record.model).toBe('affine operator identification');
    },
  );
});

it('an offset changes no estimate', async () => {
  const points = [0.2, 0.35, 0.5, 0.8].map((m) => ({ m }));
  const estimateWith = async (offset) => {
    const { rom } = await steadyStudy(`offset ${offset}`, points, ({ m }) =>
      NODES.map((x) => offset + 10 * exp(-(((x - m) / 0.15) ** 2))),
    );
    return rom.assess({ m: 0.65 }).estimate.error;
  };
  expect((await estimateWith(300)) / (await estimateWith(0))).toBeCloseTo(1, 1);
});

it('takes forty parameters, on a space-filling set of candidates, and names those that do not matter', async () => {
  const fieldAt = (point) =>
    NODES.map((x) => sum(range(38).map((j) => point[`p${j}`] * sin((1 + (j % 5)) * PI * x))));
  const [ends, names] = [range(40).map(() => [-1, 2]), ['p38', 'p39']];
  const { run, record, rom } = await steadyStudy('forty', scattered(60, ends), fieldAt);
  expect(scaledMiss(rom, scattered(3, ends, 1)[0], fieldAt)).toBeLessThan(1e-3);
  expect(run.readEstimates().points).toHaveLength(1024);
  expect(record.findings).toEqual([
    {
      code: 'idleParameters',
      severity: 'note',
      message: expect.stringContaining(`${names.join(', ')} do not matter`),
    },
  ]);
  expect([...errorProfiles(readKnownErrors(run)).values()].every(({ worst }) => allFinite(worst))).toBe(true);
});

it('categories share what they have in common', async () => {
  const [stiffness, shape] = [
    { steel: 1, brass: 1.9, tin: 4 },
    { point: (x) => x * x * (3 - x), even: (x) => x * x * (6 - 4 * x + x * x), end: (x) => x * x },
  ];
  const fieldAt = ({ metal, load, force }) =>
    NODES.map((x) => sin(stiffness[metal] * x) + force * stiffness[metal] * shape[load](x));
  const points = Object.keys(stiffness).flatMap((metal) =>
    Object.keys(shape).flatMap((load) => [1, 3].map((force) => ({ metal, load, force }))),
  );
  const { rom } = await steadyStudy('categories', points, fieldAt);
  const misses = points.map(({ metal, load }) => scaledMiss(rom, { metal, load, force: 1.8 }, fieldAt));
  expect(Math.max(...misses)).toBeLessThan(0.01);
});

it.each([1, -1, 2])('between the only two values of a parameter, its power %d is found', async (power) => {
  const fieldAt = ({ k, m }) => NODES.map((x) => k ** power * m * sin(3 * x));
  const points = [1, 3].flatMap((k) => [2, 2.5, 3, 3.5].map((m) => ({ k, m })));
  const { rom } = await steadyStudy(`power ${power}`, points, fieldAt);
  expect(scaledMiss(rom, { k: 1.8, m: 2.5 }, fieldAt)).toBeLessThan(0.01);
});

describe('a field keeps to what its cases show', () => {
  const between = range(9).map((k) => ({ m: 0.23 + 0.06 * k }));
  const extremesOver = (rom) => {
    const values = between.flatMap((point) => Array.from<number>(rom.predict(point)[0]));
    return [Math.min(...values), Math.max(...values)];
  };
  const points = range(7).map((k) => ({ m: 0.2 + 0.1 * k }));

  it('a volume fraction stays between 0 and 1', async () => {
    const fraction = ({ m }) => NODES.map((x) => 0.5 + 0.5 * tanh(200 * (x - m)));
    const [held, free] = [
      await steadyStudy('fraction', points, fraction),
      await steadyStudy('free', points, fraction, { refinements: { transform: false, alignment: false } }),
    ];
    expectClose(extremesOver(held.rom), [0, 1], 1e-9);
    expect(extremesOver(free.rom)[0]).toBeLessThan(-0.02);
  });

  it('a rate that spans decades stays positive, and keeps its small values', async () => {
    const rate = ({ m }) => NODES.map((x) => 1e3 * exp(-30 * (x - m) ** 2));
    const { rom } = await steadyStudy('rate', points, rate);
    expectClose(
      rom.predict(between[3])[0].map((value, j) => value / rate(between[3])[j]),
      NODES.map(() => 1),
      0.05,
    );
  });
});

it('a poor field is named, and the others are not called poor', async () => {
  const points = range(6).map((k) => ({ m: 0.2 + 0.12 * k }));
  const arrays = ({ m }) => ({
    'U.npy': npy(NODES.map((x) => m * sin(PI * x))),
    'flame.npy': npy(NODES.map((x) => tanh(60 * (x - m)))),
  });
  const files = Object.fromEntries(points.map((point, k) => [`${k}.npz`, zipSync(arrays(point))]));
  const rows = points.map((point, k) => ({ file: `${k}.npz`, ...point }));
  const trainedWith = (alignment) =>
    trained(
      writeStudy(
        scratch(`two ${alignment}`),
        rows,
        files,
        { steady: true, variable: ['U', 'flame'] },
        { refinements: { alignment } },
      ),
    );
  const { record, rom } = await trainedWith(false);
  expect(record.diagnosis.warning).toMatch(
    /^this model is poor for flame: .* The other fields are better: U /,
  );
  const { error, fields } = rom.assess({ m: 0.5 }).estimate;
  expect([fields.U.error < 1e-3, fields.flame.error]).toEqual([true, error]);

  // Moving the flame mends it, and must not drag the smooth field along.
  const aligned = (await trainedWith(true)).rom.predict({ m: 0.5 })[0];
  expectClose(
    aligned.slice(0, NODES.length),
    NODES.map((x) => 0.5 * sin(PI * x)),
    1e-5,
  );
  expectClose(
    aligned.slice(NODES.length),
    NODES.map((x) => tanh(60 * (x - 0.5))),
    0.1,
  );
});

it('the library warns once of a parameter outside the trained range', async () => {
  const points = [1, 2, 3, 4].map((m) => ({ m }));
  const { rom } = await steadyStudy('outside', points, ({ m }) => NODES.map((x) => m * x));
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  for (const m of [2.5, 5, 6]) rom.predict({ m });
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining('m = 5 is outside the trained range'), 'WglasdiWarning'],
  ]);
  warn.mockRestore();
});
