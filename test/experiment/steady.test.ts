import { describe, expect, it } from 'vitest';
import { Explorer } from '../../src/analysis/explorer';
import { experimentFromData } from '../../src/experiment/fromData/experimentFromData';
import { centred } from '../../src/numerics/statistics';
import { distance, norm } from '../../src/numerics/vector';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { bar, inFolder, writeFiles } from '../support/solverFiles/bar';
import { foamDomain } from '../support/solverFiles/foam';
import { vtu } from '../support/solverFiles/vtk';
import { inPython, npy, relativeMiss, SPAN, trained, writeArrays, writeStudy, X } from '../support/studies';

const scratch = scratchFolder();
const fin = (m) => X.map((x) => Math.cosh(m * (1 - x)) / Math.cosh(m));
const RATES = [1, 1.5, 2, 2.5, 3];

describe('steady cases', () => {
  it('are interpolated from the rows of one matrix', async (context) => {
    const all = [...RATES, 1.7];
    const rows = all.map((m) => ({ file: 'fins.npy', m, split: m === 1.7 ? 'test' : 'train' }));
    const { run, record, rom } = await trained(
      writeStudy(scratch('matrix'), rows, { 'fins.npy': npy(all.map(fin)) }),
    );
    expect(record.model).toMatch(/^POD with /);
    expect(relativeMiss(rom.predict({ m: 1.85 }), [fin(1.85)])).toBeLessThan(0.002);
    const miss = distance(rom.predict({ m: 1.7 })[0], fin(1.7));
    expect(record.measuredMaxScaledError).toBeCloseTo(miss / norm(centred(fin(1.7))), 9);
    expect(() => rom.predict({ m: 2 }, { until: 1 })).toThrow(/steady/);

    const explorer = new Explorer(run, {});
    expect(explorer.layout({ m: 1.85 }).times).toEqual([0]);
    const { layers } = explorer.frame({ point: { m: 1.85 }, stop: 0, quantity: '', range: 'point' });
    expect(relativeMiss([layers[0].values], [fin(1.85)])).toBeLessThan(0.002);
    restNeedsPython(context);
    expect(
      relativeMiss(rom.predict({ m: 1.85 }), inPython(run, 'rom.predict({"m": 1.85}).tolist()')),
    ).toBeLessThan(1e-9);
  });

  it('may be numbered .vtu files', async () => {
    const files = [1, 2, 3, 4].map((k) => [`bar_k${k}.vtu`, vtu(bar({ k }), 1)]);
    const [folder, configPath] = [
      writeFiles(scratch('vtu'), Object.fromEntries(files)),
      scratch('vtu', 'a.wglasdi.json'),
    ];
    await experimentFromData({ folder, configPath, answers: { steady: true, variable: 'T' } });
    const [state] = (await trained(configPath)).rom.predict({ k: 2.5 });
    expect(state[11]).toBeCloseTo(bar({ k: 2.5 }).T(1)[11], 1);
  });

  it('are the last times of OpenFOAM cases, if the config says so', async () => {
    const rows = [1, 2, 3].map((k) => ({ file: `k${k}`, k }));
    const files = Object.assign({}, ...rows.map(({ file, k }) => inFolder(file, foamDomain(bar({ k })))));
    await expect(trained(writeStudy(scratch('foam'), rows, files))).rejects.toThrow(
      /too few.*"problem.steady"/,
    );
    const { rom } = await trained(writeStudy(scratch('foam'), rows, {}, { steady: true, variable: 'U' }));
    expect(relativeMiss(rom.predict({ k: 2 }), bar({ k: 2 }).U(2))).toBeLessThan(0.002);
  });

  it('are not assumed of an array that could be a trajectory', async () => {
    const file = `${writeFiles(scratch('plate'), { 'u.npy': npy(X.map((x) => fin(1 + x))) })}/u.npy`;
    expect((await readTrajectory({ file }, SPAN)).rows).toBe(16);
    await expect(readTrajectory({ file }, {})).rejects.toThrow(/holds no times.*"problem.steady"/);
    expect(await readTrajectory({ file }, { steady: true })).toMatchObject({ rows: 1, columns: 256 });
  });

  it('must differ in a parameter', async () => {
    const config = writeArrays(scratch('twice'), [{ m: 1 }, { m: 2 }, { m: 2 }], (_, k) => fin(k + 1));
    await expect(trained(config)).rejects.toThrow(/cases\.csv:4: m = 2 is a duplicate of line 3/);
  });
});
