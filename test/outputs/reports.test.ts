// What VS Code asks of a model's outputs, and draws of them, on a study that is known in closed form.
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { readReport, writeReport } from '../../src/analysis/keptReports';
import { openSurrogate } from '../../src/analysis/outputs/openSurrogate';
import { outputSpans } from '../../src/analysis/outputs/span';
import { usualOutputs } from '../../src/analysis/outputs/usualOutputs';
import { optimumReport, sweepReport } from '../../src/analysis/reports';
import { outputAtNode } from '../../src/analysis/viewer/outputAtNode';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { optimumFigures, planeFigure, sensitivityFigure } from '../../webview/cards/reportFigures';
import { fewestTicks } from '../../webview/plot/figure';
import { expectClose, scratchFolder } from '../support/helpers';
import { SPAN, TIMES, trained, writeArrays, X } from '../support/studies';

const scratch = scratchFolder();
const evenly = (samples) => ({ samples, distributions: {}, limits: [] });

describe('with u = (a + 2 b + 3 c) t x, and each parameter from 0 to 1', () => {
  let run, surrogate, space;
  beforeAll(async () => {
    const steps = [0, 0.5, 1];
    const points = steps.flatMap((a) => steps.flatMap((b) => steps.map((c) => ({ a, b, c }))));
    const field = ({ a, b, c }) => TIMES.map((t) => X.map((x) => (a + 2 * b + 3 * c) * t * x));
    ({ run } = await trained(writeArrays(scratch(), points, field, SPAN)));
    const outputs: any = { peak: { field: 'u', space: 'max', time: 'max' }, end: { field: 'u', at: [15] } };
    surrogate = openSurrogate(run, { outputs });
    space = { ranges: surrogate.model.ranges, samples: points };
  });

  it('finds the range of a number, and of a curve by its summaries', () => {
    const [[peak], curve] = surrogate.outputs.map((output) => outputSpans(surrogate, output));
    expect([peak.least.point, peak.greatest.point]).toEqual([0, 1].map((v) => ({ a: v, b: v, c: v })));
    expectClose([peak.least.value, peak.greatest.value], [0, 6], 0.02);
    expect(curve.map(({ summary }) => summary)).toEqual(['max', 'min', 'final']);
    expectClose(
      curve.map(({ greatest }) => greatest.value),
      [6, 0, 6],
      0.02,
    );
  });

  it('keeps a report in the run as it was made, and refuses one that was edited', async () => {
    const report = { ...(await optimumReport(surrogate, { maximise: 'peak' })), canCheck: false };
    const kept = { report, made: 1, origin: { model: 'm', outputs: {}, files: {} } };
    writeReport(run, 'optimum', { ...kept, table: '' });
    expect(readReport(run, 'optimum')).toEqual(kept);
    const path = run.file('optimum.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('greatest', 'least'));
    expect(() => readReport(run, 'optimum')).toThrow(/optimum\.json: .*damaged/);
  });

  it('offers outputs that are valid, and numbers', () => {
    const { outputs } = openSurrogate(run, { outputs: usualOutputs(surrogate.model) });
    expect(outputs.map(({ name, time }) => `${name} ${time}`)).toEqual([
      'max_u max',
      'min_u min',
      'mean_u final',
    ]);
  });

  it('draws a sweep as ranked bars, and a map over the two parameters that matter most', async () => {
    const fractions = [];
    const { report, rows } = await sweepReport(surrogate, evenly(512), {
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    const [peak] = report.outputs;
    const bars = sensitivityFigure(peak);
    expect(bars.y.categories).toEqual(['a', 'b', 'c']);
    expectClose(bars.series[1].x, [1 / 14, 4 / 14, 9 / 14], 0.03);
    const { x, y, image } = planeFigure(space, peak.plane, 'peak');
    expect([x.title, y.title]).toEqual(['b', 'c']);
    expectClose(
      image.values,
      image.y.flatMap((c) => image.x.map((b) => 0.5 + 2 * b + 3 * c)),
      0.02,
    );
    expect([rows[0], rows.length]).toEqual([['a', 'b', 'c', 'peak'], 513]);
    expect(fractions).toEqual(fractions.toSorted((p, q) => p - q));
  });

  it('stars the optimum on a plane for every parameter, and veils what breaks a limit', async () => {
    const report = await optimumReport(surrogate, { maximise: 'c', limits: ['peak <= 1.5'] });
    const figures = optimumFigures(space, { ...report, canCheck: false });
    expect(figures.map(({ x, y }) => x.title + y.title)).toEqual(['ab', 'bc']);
    const [{ badges, veil }] = figures.slice(1);
    expectClose([badges[0].x, badges[0].y], [0, 0.5], 0.01);
    const excesses = veil.y.flatMap((c) => veil.x.map((b) => 2 * b + 3 * c - 1.5));
    expect(
      excesses.filter((excess, k) => Math.abs(excess) > 0.03 && veil.isCovered[k] !== excess > 0),
    ).toEqual([]);
  });

  it('stops when it is told to', async () => {
    const stop = new AbortController();
    const sweeping = sweepReport(surrogate, evenly(4096), {
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    await expect(sweeping).rejects.toThrow(/abort/i);
  });
});

describe('the output at a clicked node', () => {
  it('lists x first on a grid, whatever the order of the array', () => {
    const axes = [
      { name: 'y', count: 2, first: 10, last: 20 },
      { name: 'x', count: 3, first: 0, last: 4 },
    ];
    const layout: any = { fields: ['u'], axes, variables: [{ name: 'u', shape: [2, 3] }] };
    expect(outputAtNode(layout, 'u', 4)).toEqual({ field: 'u', at: [2, 20] });
  });

  it('is rounded, and says its side of a mesh that is one cell thick', () => {
    const mesh = rectilinearMesh([Float64Array.of(0, 1 / 3, 2 / 3), Float64Array.of(0, 1)]);
    const axes = [{ name: 'point', count: 6, first: 0, last: 5 }];
    const layout: any = {
      mesh,
      axes,
      fields: ['T'],
      variables: [{ name: 'T', shape: [6], location: 'point' }],
    };
    expect(outputAtNode(layout, 'T', 1)).toEqual({ field: 'T', at: [0.333, 0] });
    const { at } = outputAtNode(layout, 'T', 5);
    expectClose(at, [2 / 3, 1], 1e-3);
  });
});

it('gives a narrow axis two round ticks', () => {
  expect(fewestTicks(38, 82)).toEqual([40, 60, 80]);
  expectClose(fewestTicks(299.85, 300.12), [299.9, 300, 300.1], 1e-9);
});
