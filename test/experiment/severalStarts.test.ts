import { describe, expect, it } from 'vitest';
import { Random } from '../../src/numerics/random';
import { sum } from '../../src/numerics/vector';
import { scratchFolder } from '../support/helpers';
import { relativeMiss, SPAN, TIMES, trained, writeArrays, X } from '../support/studies';

const scratch = scratchFolder();
const STARTS = [
  [1, 0.2, 0],
  [0.3, 1, -0.2],
  [0.2, -0.3, 1],
  [1, -0.8, 0.5],
];

/** Three modes of the heat equation. */
const heat = (weights, k = 0.4) =>
  TIMES.map((t) =>
    X.map((x) =>
      sum(weights.map((w, n) => w * Math.exp(-k * t * (n + 1) ** 2) * Math.sin(Math.PI * (n + 1) * x))),
    ),
  );
const truth = heat([0.6, 0.4, 0.5]);

describe('several starts at one point', () => {
  it('need no parameter, and a test case is predicted from its own start', async () => {
    const points = [...STARTS.map(() => ({ split: 'train' })), { split: 'test' }];
    const { record, rom } = await trained(
      writeArrays(scratch('alone'), points, (_, k) => heat(STARTS[k] ?? [-1, 1, 1]), SPAN),
    );
    expect(relativeMiss(rom.predict({}, { initial: truth[0] }), truth)).toBeLessThan(0.005);
    expect(record.measuredMaxScaledError).toBeLessThan(0.005);
    expect(rom.assess({}, { initial: truth[0] }).warnings).toEqual([]);
    expect(rom.assess({}).warnings).toEqual([expect.stringMatching(/starts from their mean/)]);
    expect(relativeMiss(rom.predict({}), heat([0.625, 0.025, 0.325]))).toBeLessThan(0.005);
  });

  it('go together with a parameter that varies', async () => {
    const points = [0.3, 0.45, 0.6].flatMap((k) => STARTS.map(() => ({ k })));
    const { rom } = await trained(
      writeArrays(scratch('mixed'), points, ({ k }, i) => heat(STARTS[i % 4], k), SPAN),
    );
    expect(relativeMiss(rom.predict({ k: 0.4 }, { initial: truth[0] }), truth)).toBeLessThan(0.005);
  });

  it.each([0, 0.02])('must differ by more than a noise of %s', async (noise) => {
    const random = new Random(0, 'starts');
    const noisy = (_, k) =>
      heat(STARTS[k % 3], k === 3 ? 0.6 : 0.4).map((state) => state.map((u) => u + noise * random.normal()));
    const config = writeArrays(
      scratch(`same ${noise}`),
      STARTS.map(() => ({})),
      noisy,
      SPAN,
    );
    await expect(trained(config)).rejects.toThrow(/cases\.csv:5: .*duplicate of line 2.*same start/);
  });
});
