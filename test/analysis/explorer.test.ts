import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { Explorer } from '../../src/analysis/explorer';
import { CasePreview } from '../../src/analysis/viewer/casePreview';
import { loadConfig } from '../../src/config/loadConfig';
import { channelMesh } from '../../src/experiment/fromData/example/channelMesh';
import { heatedFlow } from '../../src/experiment/fromData/example/heatedFlow';
import { experimentFromData } from '../../src/experiment/fromData/experimentFromData';
import { train } from '../../src/experiment/train';
import { spotInTable } from '../../src/extension/editor/tableOutline';
import { measuresOf } from '../../src/mesh/measures';
import { linspace, maximum, sum } from '../../src/numerics/vector';
import { arrayOf, writeNpz } from '../support/dataFiles';
import { expectClose, scratchFolder } from '../support/helpers';

const scratch = scratchFolder();
const [config, table] = [scratch('rod', 'rod.wglasdi.json'), scratch('rod', 'cases.csv')];
const rod = (k, t, j) => 300 + 20 * Math.exp(-k * t) * Math.sin((Math.PI * j) / 19);
const request = (point, stop) => ({ point, stop, quantity: 'u', range: 'point' as const });
const frameOf = async (preview, index) => preview.frame(request({ case: index }, 11));

beforeAll(() => {
  mkdirSync(scratch('rod'));
  for (const k of [1, 1.5, 2, 2.5, 3, 1.75])
    writeNpz(scratch('rod', `${k === 1.75 ? 'test' : 'run'}_k${k}.npz`), {
      t: arrayOf([12], (n) => n / 11),
      u: arrayOf([12, 20], (i) => rod(k, Math.floor(i / 20) / 11, i % 20)),
    });
});

describe('a look at the data', () => {
  it('finds the cases of a folder, and shows one, without writing anything', async () => {
    const before = readdirSync(scratch('rod'));
    const preview = await CasePreview.open(scratch('rod'));
    expect(preview.cases.ranges).toMatchObject({ k: { min: 1, max: 3 } });
    const index = preview.cases.cases.findIndex(({ split }) => split === 'test');
    expect((await frameOf(preview, index)).layers[0].values[7]).toBeCloseTo(rod(1.75, 1, 7), 4);
    expect((await preview.layout({ case: index })).reading[0]).toMatch(/12 snapshots.*on a grid of 20/);
    expect(readdirSync(scratch('rod'))).toEqual(before);
  });

  it('says what it assumes of a lone file, and names one that it cannot read', async () => {
    const bare = await CasePreview.open(writeNpz(scratch('bare.npz'), { u: arrayOf([12, 20]) }));
    expect((await bare.layout({ case: 0 })).reading.join(' ')).toContain(
      'no times, so they are shown as 0 to 1',
    );
    writeFileSync(scratch('empty.npy'), '');
    await expect(frameOf(await CasePreview.open(scratch('empty.npy')), 0)).rejects.toThrow(
      /empty\.npy: the file is empty/,
    );
  });
});

describe('a config from init', () => {
  beforeAll(() => experimentFromData({ folder: scratch('rod'), configPath: config, answers: {} }));

  it('lists its parameters, whose ranges follow the table', () => {
    const rows = readFileSync(table, 'utf8');
    expect(readFileSync(config, 'utf8')).toContain('"k": {}');
    writeFileSync(table, `${rows}more.npz,7,train\r\n`);
    expect(loadConfig(config).parameters.k).toMatchObject({ min: 1, max: 7 });
    writeFileSync(table, rows);
  });

  it('has a table whose headers stand for parameters, and whose rows for points', () => {
    const lines = readFileSync(table, 'utf8').slice(1).split('\r\n');
    const at = (line, character) =>
      spotInTable(table, loadConfig(config).parameters, { line, text: lines[line], character });
    expect([at(0, 1), at(0, 5), at(6, 2)]).toMatchObject([
      { kind: 'cases' },
      { name: 'k', start: 5, end: 6 },
      { point: { k: 1.75 } },
    ]);
  });

  describe('once trained', () => {
    let run, explorer, layout;
    const tested = { k: 1.75 };
    beforeAll(async () => {
      const settings = ['autoencoder.hidden=[]', 'dynamics.degree=1', 'dynamics.memory=false'];
      ({ run } = await train({ config: loadConfig(config, settings), configPath: config }, () => undefined));
      explorer = new Explorer(run, {});
      layout = explorer.layout(tested);
    });

    it('is compared with a test case, up to where the forecast begins', async () => {
      await explorer.details(tested);
      const [last, later] = [0, 1].map((past) => explorer.frame(request(tested, layout.lastTrained + past)));
      expect(last.layers.map(({ name }) => name)).toEqual(['predicted', 'data']);
      expectClose(
        last.layers[0].values,
        last.layers[1].values.map((_, j) => rod(1.75, 1, j)),
        0.05,
      );
      expect([last.isForecast, later.isForecast, later.error, later.against]).toEqual([
        false,
        true,
        undefined,
        'data',
      ]);
      expect(later.limits).toEqual(last.limits);
    });

    it('gives a curve whose estimated range holds the truth, and is narrow', () => {
      const { curves, margins } = explorer.history({ point: tested, quantity: 'u', node: 9 });
      const [predicted, data] = curves;
      const stops = data.times.map((time) => predicted.times.indexOf(time));
      expectClose(
        data.values,
        data.times.map((t) => rod(1.75, t, 9)),
        1e-9,
      );
      expect(
        stops.filter((stop, n) => !(Math.abs(predicted.values[stop] - data.values[n]) <= margins[stop])),
      ).toEqual([]);
      expect(margins[0]).toBeLessThan(0.5);
    });

    it('is explored while its run is unfinished, once that has a provisional model', async () => {
      run.writeRecord({ ...run.readRecord(), status: 'interrupted' });
      expect(() => new Explorer(run, {})).toThrow('Resume it first');
      run.writeRecord({
        ...run.readRecord(),
        provisional: { samples: run.readRecord().samples.length, version: 1 },
      });
      const early = new Explorer(run, {});
      await early.details({ k: 2 });
      expect(early.frame(request({ k: 2 }, 0)).layers.map(({ values }) => Math.round(values[9]))).toEqual([
        320, 320,
      ]);
    });
  });
});

it("the example's mesh fills the channel, and its heat is carried downstream within its bounds", () => {
  const mesh = channelMesh(60);
  const areas = measuresOf(mesh, 'cell');
  expect(sum(areas)).toBeCloseTo(2 - Math.PI * (0.13 ** 2 + 0.1 ** 2 + 0.16 ** 2), 2);
  expect(Math.min(...areas) / maximum(areas)).toBeGreaterThan(0.1);
  const last = heatedFlow(mesh)(1, 0.03, linspace(0, 1.5, 4))[3];
  const hottestAt = (isThere) => maximum(last.filter((_, point) => isThere(mesh.points[3 * point])));
  expect(hottestAt((x) => x < 0.1)).toBeLessThan(291);
  expect(hottestAt((x) => x > 1.9)).toBeGreaterThan(315);
  expect(maximum(last)).toBeLessThan(350);
  expect(Math.min(...last)).toBeGreaterThan(289.9);
});
