import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CasePreview } from '../../src/analysis/viewer/casePreview';
import { readCasesTable } from '../../src/config/casesTable';
import { loadConfig } from '../../src/config/loadConfig';
import { experimentFromData } from '../../src/experiment/fromData/experimentFromData';
import { train } from '../../src/experiment/train';
import { encodeNpy } from '../../src/formats/numpy/npy';
import { linspace } from '../../src/numerics/vector';
import { scratchFolder } from '../support/helpers';
import * as make from '../support/solverFiles';

const scratch = scratchFolder();
let count = 0;

function study(files: make.Files) {
  const folder = make.writeFiles(scratch(`study${count++}`), files);
  const [configPath, table] = [join(folder, 's.wglasdi.json'), join(folder, 'cases.csv')];
  return {
    folder,
    configPath,
    table,
    add: (more: make.Files) => make.writeFiles(folder, more),
    points: () => readCasesTable(table).cases.map(({ point }) => point),
    init: async (answers = {}, more = {}) =>
      ((await experimentFromData({ folder, configPath, answers, ...more })) as any).notes.join('\n'),
  };
}
const meshes = (...names: string[]) =>
  Object.fromEntries(names.map((name, k) => [`${name}.vtu`, make.vtu(make.bar({ k: 1 + k }), 1)]));
const vectors = (...names: string[]) =>
  Object.fromEntries(
    names.map((name, k) => [`${name}.npy`, encodeNpy({ shape: [9], data: linspace(1, 2 + k, 9) })]),
  );

describe('numbered files', () => {
  it.each(['c_L=A_H=B', 'LA_HB', 'c_L_A_H_B', 'LA/HB'])('named like %s are steady cases', async (form) => {
    const points = [
      [80, 8],
      [80, 10],
      [90, 8],
      [90, 10],
      [85, 12.5],
    ].map(([L, H]) => ({ L, H }));
    const user = study(meshes(...points.map(({ L, H }) => form.replace('A', `${L}`).replace('B', `${H}`))));
    await user.init({ steady: true });
    expect([user.points().length, user.points()]).toEqual([5, expect.arrayContaining(points)]);
  });

  it.each(['kA/out_B', 'kA_iter_B', 'kA_B'])('named like %s are the iterations of one', async (form) => {
    const user = study(
      meshes(...['1', '2'].flatMap((k) => ['0', '137'].map((n) => form.replace('A', k).replace('B', n)))),
    );
    await user.init({ steady: true });
    expect(user.points()).toEqual([{ k: 1 }, { k: 2 }]);
  });

  it('are shown one by one if they are too few for a series, or the table lists them', async () => {
    const { folder } = study(meshes('fin_1', 'fin_2', 'fin_3'));
    expect((await CasePreview.open(folder)).cases.cases).toHaveLength(3);
    const listed = study({ ...meshes('out_0', 'out_1'), 'cases.csv': 'file,k\nout_0.vtu,1\nout_1.vtu,2' });
    expect((await CasePreview.open(join(listed.folder, 'out_0.vtu'))).cases.cases[0].label).toBe('out_0.vtu');
  });
});

it('finds the parameters in the lists of setFieldsDict, less what follows from them', async () => {
  const cases = [
    [1, 3, 300],
    [2, 5, 310],
    [4, 4, 350],
    [3, 7, 305],
    [5, 3.5, 320],
  ];
  const foam = cases.map(([W, H, T], n) =>
    make.inFolder(`run${n}`, {
      ...make.foamDomain(make.bar({ steps: 9, k: W })),
      'system/setFieldsDict': make.foamFile(
        'dictionary',
        `regions ( boxToCell { box (0 0 -1) (${W} ${H} 1); fieldValues ( volScalarFieldValue T ${T} ); } sphereToCell { centre (${W / 2} 0 0); radius 1; } );`,
      ),
    }),
  );
  const user = study(Object.assign({}, ...foam));
  await user.init();
  expect(user.points()).toEqual(cases.map(([W, H, T]) => ({ box_max_x: W, box_max_y: H, fieldValues_T: T })));
});

it('leaves a time axis that it could only guess out of the config', async () => {
  const user = study({ 'k1.npy': encodeNpy({ shape: [12, 9], data: linspace(0, 1, 108) }) });
  expect(await user.init({ time: { start: 0, end: 1 } }, { cannotAsk: true })).toMatch(
    /warning: .*axis 0 is assumed/,
  );
  expect(readFileSync(user.configPath, 'utf8')).not.toMatch(/"timeAxis":/);
});

describe('init again', () => {
  it('adds the new cases in the style of the table, and keeps every edit', async () => {
    const user = study(vectors('k1', 'k2', 'k3', 'k4'));
    await user.init();
    const edited =
      'My study\r\nFile;Rate;hours;split\r\nk1.npy;0,5;"3";train\r\nk2.npy;1;7;test\r\nk4.npy;2;4;train\r\n';
    writeFileSync(user.table, edited);
    const config = `// mine\n${readFileSync(user.configPath, 'utf8').replace('"k"', '"Rate"')}`;
    writeFileSync(user.configPath, config);
    user.add(vectors('k5', 'test_k7', 'u', 'predicted_k6'));
    expect(await user.init()).toMatch(/Added 2 cases[^]*stay out: "k3.npy"[^]*not named like/);
    await user.init({}, { configPath: join(user.folder, 'other.wglasdi.json'), mayBeRenamed: true });
    expect(readFileSync(user.table, 'utf8')).toBe(`${edited}k5.npy;2,5;;train\r\ntest_k7.npy;3,5;;test\r\n`);
    expect(readFileSync(user.configPath, 'utf8')).toBe(config);
    expect(existsSync(join(user.folder, 'other.wglasdi.json'))).toBe(false);
  });

  it('adds a parameter or a category that is new', async () => {
    const names = ['steel_k1_h2', 'steel_k2_h2', 'iron_k1_h2', 'iron_k2_h2'];
    const rows = names.map((name) => `${name}.npy,${name.split('_')[0]},${name.at(-4)}`);
    const user = study({ ...vectors(...names), 'cases.csv': ['file,metal,k', ...rows].join('\n') });
    await user.init();
    user.add(vectors('gold_k1_h3'));
    await user.init();
    expect(user.points().slice(3)).toEqual([
      { metal: 'iron', k: 2, h: 2 },
      { metal: 'gold', k: 1, h: 3 },
    ]);
    expect(loadConfig(user.configPath).parameters).toMatchObject({
      metal: { values: ['steel', 'iron', 'gold'] },
      h: { max: 3 },
    });
  });

  it('leaves a cell empty rather than guess it', async () => {
    const user = study({
      ...vectors('run1', 'run2', 'run3'),
      'cases.csv': 'file,k\nrun1.npy,1\nrun2.npy,2\nrun3.npy,3\n',
    });
    await user.init();
    user.add(vectors('run4'));
    expect(await user.init()).toMatch(/warning: nothing tells the new cases' "k"/);
    expect(() => loadConfig(user.configPath)).toThrow(/cases.csv:5: .*empty/);
  });

  it('leads to a run in the same folder, beside the earlier one', async () => {
    const user = study(vectors('k1', 'k2', 'k3'));
    const { configPath } = user;
    const trained = async () => {
      await user.init();
      const out = join(user.folder, 'run');
      return (
        await train({ config: loadConfig(configPath, ['method=pod']), configPath, out }, () => undefined)
      ).record.samples;
    };
    await trained();
    user.add(vectors('k1', 'k2', 'k3', 'k4'));
    expect(await trained()).toHaveLength(4);
    expect(existsSync(join(user.folder, 'run-old', 'model.npz'))).toBe(true);
    await expect(trained()).rejects.toThrow(/already holds a run/);
  });
});
