import { beforeAll, describe, expect, it } from 'vitest';
import { csvChunks } from '../../src/cli/fieldFiles/arrayFiles';
import { parsePoint, readPoints } from '../../src/cli/pointArguments';
import { loadConfig, parseConfig } from '../../src/config/loadConfig';
import { annotate, escapeMarkdown } from '../../src/extension/editor/errorText';
import { RunErrors } from '../../src/extension/editor/runErrors';
import { fromRows } from '../../src/numerics/matrix';
import { gridPoints } from '../../src/parameters/lattices';
import { readModel } from '../../src/runs/storedModels';
import { mapFigure } from '../../webview/cards/mapFigure';
import { figureRows } from '../../webview/plot/figure';
import { scratchFolder } from '../support/helpers';
import { python } from '../support/python';
import { writeFiles } from '../support/solverFiles/bar';
import { inPython, relativeMiss, SPAN, TIMES, trained, writeArrays, writeStudy, X } from '../support/studies';

const scratch = scratchFolder();
const ODD = '=glass, [x](y)';
const RATES = { steel: 0.8, copper: 2.5, [ODD]: 0.2 };

const twoModes = (decay, angle) => decay * Math.sin(angle) + 0.5 * decay ** 4 * Math.sin(2 * angle);
const rod = ({ material, a }) =>
  TIMES.map((t) => X.map((x) => a * twoModes(Math.exp(-RATES[material] * t), Math.PI * x)));
const grid = (materials, amplitudes) =>
  materials.flatMap((material) => amplitudes.map((a) => ({ material, a })));

describe('a model with categories', () => {
  const point = { material: 'copper', a: 1.3 };
  let study;
  beforeAll(async () => {
    study = await trained(writeArrays(scratch('rods'), grid(Object.keys(RATES), [1, 1.5, 2]), rod, SPAN));
  });

  it('is right in each, whatever their order', async () => {
    const other = await trained(
      writeArrays(scratch('reordered'), grid(['copper', ODD, 'steel'], [1, 1.5, 2]), rod, SPAN),
    );
    for (const { rom } of [study, other])
      for (const one of grid(Object.keys(RATES), [1.3]))
        expect(relativeMiss(rom.predict(one), rod(one))).toBeLessThan(0.002);
  });

  it('needs only one case of each where nothing else varies', async () => {
    const points = Object.keys(RATES).map((material) => ({ material }));
    const { rom, record } = await trained(
      writeArrays(scratch('only'), points, (one) => rod({ ...one, a: 1 }), SPAN),
    );
    expect(relativeMiss(rom.predict({ material: 'copper' }), rod({ ...point, a: 1 }))).toBeLessThan(0.002);
    expect(record.diagnosis?.warning).toBeUndefined();
  });

  it('takes and gives names', () => {
    const { run, rom, record } = study;
    const config = run.readConfig();
    expect(parsePoint([`material=${ODD}`, 'a=1'], config)).toEqual({ material: ODD, a: 1 });
    expect(() => parsePoint(['material=coper', 'a=1'], config)).toThrow(/no value "coper".*copper/);
    expect(() => rom.predict({ material: 1, a: 1 })).toThrow(/no value 1/);
    expect(
      readPoints(`${writeFiles(scratch(), { 'p.csv': 'a,material\n1.3,copper\n' })}/p.csv`, config),
    ).toEqual([point]);
    expect(Object.keys(RATES)).toEqual(
      expect.arrayContaining(record.suggestions.map(({ material }) => material)),
    );
  });

  it('keeps names as text in hovers, maps and spreadsheets', () => {
    const { ranges, layout } = readModel(study.run);
    const provenance = { runName: 'run', runPath: 'run', theme: 'dark' as const };
    const hover = annotate(
      { kind: 'parameter', name: 'material', start: 0, end: 0 },
      new RunErrors(study.run),
      provenance,
    );
    expect(hover?.markdown).toContain(`| steel | copper | ${escapeMarkdown(ODD)} |`);
    const layer = { title: 'error', values: Array.from({ length: 63 }, (_, k) => k), samples: [point] };
    const figure = mapFigure(ranges, layer, point, ['material', 'a']);
    expect(figure.cursor).toEqual({ x: 1, y: 1.3 });
    expect(figureRows(figure)[2]).toEqual(['copper', 1, 21]);
    const fields = {
      layout,
      times: [0],
      locations: [0],
      points: [{ material: ODD, a: -1 }],
      statesAt: () => fromRows([[7]]),
    };
    expect([...csvChunks(fields)][1]).toBe(`"'${ODD}",-1,0,7\r\n`);
  });

  it.skipIf(!python)('is the same in Python', () => {
    const query = JSON.stringify(point);
    const [states, { estimate }] = inPython(
      study.run,
      `[rom.predict(${query}).tolist(), rom.assess(${query})]`,
    );
    expect(relativeMiss(study.rom.predict(point), states)).toBeLessThan(1e-7);
    expect(estimate.error / study.rom.assess(point).estimate.error).toBeCloseTo(1, 2);
  });
});

describe('categories in a config', () => {
  const parametersOf = (rows) =>
    loadConfig(
      writeStudy(
        scratch('table'),
        rows.map((row, k) => ({ file: `${k}.npy`, ...row })),
        {},
      ),
    ).parameters;
  const solver = (material, rest = {}) => {
    const problem = { type: 'command', solve: ['solve', '{material}', '{a}', '{out}'] };
    return parseConfig(
      JSON.stringify({ problem, parameters: { material, a: { min: 1, max: 2 } }, ...rest }),
      'c',
    );
  };

  it('come from names that recur, and not from remarks or labels', () => {
    const rows = [1, 2, 3, 4].map((a) => ({
      a,
      material: a % 2 ? 'mild steel' : 'pure copper',
      notes: a < 3 ? 'ok' : 'slow',
      job: `j${a}`,
      author: a < 3 ? 'Ann' : 'Bo',
    }));
    expect(Object.keys(parametersOf(rows))).toEqual(['a', 'material']);
    expect(parametersOf(rows).material.values).toEqual(['mild steel', 'pure copper']);
  });

  it('may not be left blank', () => {
    const rows = ['steel', 'lead', '', 'tin'].map((material) => ({ material, a: 1 }));
    expect(() => parametersOf(rows)).toThrow(/cases\.csv:4: column "material" is empty/);
  });

  it('each need a training case', () => {
    const rows = ['steel', 'lead', 'tin'].map((material) => ({
      material,
      split: material === 'tin' ? 'test' : 'train',
    }));
    expect(() => parametersOf(rows)).toThrow(/cases\.csv:4: no training case has material = "tin"/);
  });

  it('each get the same grid of samples', () => {
    const { parameters, sampling } = solver(
      { values: ['x', 'y', 'z'] },
      { sampling: { type: 'grid', samples: 6 } },
    );
    expect(gridPoints(parameters, sampling.samples)).toEqual(grid(['x', 'y', 'z'], [1, 2]));
  });

  it.each([
    [{ values: ['x', 'x'] }, {}, /"x" is listed twice/],
    [{ values: ['x', 'y'], max: 5 }, {}, /no order/],
    [{ min: 1 }, {}, /material.max" is missing/],
    [{ values: ['x', 'y'] }, { probes: [{ material: 'x', a: 'y' }] }, /"a" takes a number/],
  ])('are checked: %j %j', (material, rest, message) =>
    expect(() => solver(material, rest)).toThrow(message),
  );
});
