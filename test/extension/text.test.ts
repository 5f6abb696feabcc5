import fc from 'fast-check';
import { parse } from 'papaparse';
import { beforeAll, describe, expect, it } from 'vitest';
import { formatPercent } from '../../src/config/wording';
import { train } from '../../src/experiment/train';
import { checkFileName } from '../../src/extension/commands/fileName';
import { formatCsv } from '../../src/formats/text/table';
import { changedKeys } from '../../src/extension/editor/changedKeys';
import { findSpots, spotAt } from '../../src/extension/editor/configOutline';
import { annotate, escapeMarkdown } from '../../src/extension/editor/errorText';
import { profileChart } from '../../src/extension/editor/profileChart';
import { RunErrors } from '../../src/extension/editor/runErrors';
import { formatAge, sampleDescription, sampleLabel } from '../../src/extension/sidebar/labels';
import { packMessage, unpackMessage } from '../../src/protocol/dashboardMessages';
import { expectClose, scratchFolder, SMALL_CONFIG, smallConfig } from '../support/helpers';

const scratch = scratchFolder();

describe('the outline of a config', () => {
  const text = '{ "parameters": { "a": { "min": 1 }, "w": }, /* "x" */ "probes": [{ "a": 2 }, 3], "seed": 0 ';

  it('finds parameters and probes in half-typed text', () => {
    expect(findSpots(text).map((spot: any) => spot.name ?? spot.point)).toEqual(['a', 'w', { a: 2 }]);
    expect(spotAt(text, text.indexOf('min'))).toMatchObject({ name: 'a' });
    expect(spotAt(text, text.indexOf('seed'))).toBeUndefined();
  });

  it('stays within any text', () => {
    const mangled = fc
      .tuple(fc.nat(text.length), fc.nat(9), fc.string())
      .map(([at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut));
    fc.assert(
      fc.property(mangled, (input) =>
        findSpots(input).every(({ start, end }) => start >= 0 && end <= input.length),
      ),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('hovers', () => {
  let run, errors, estimates;
  const provenance = { runName: 'run-001', runPath: '/a (b)', changedKeys: [], theme: 'dark' as const };
  const probe = (point, changes = {}) =>
    annotate({ kind: 'probe', point, start: 0, end: 1 }, errors, { ...provenance, ...changes });
  beforeAll(async () => {
    ({ run } = await train(
      {
        config: smallConfig('method=pod', 'probes=[{"a":0.82,"w":0.95}]'),
        configPath: scratch('x.wglasdi.json'),
      },
      () => undefined,
    ));
    [errors, estimates] = [new RunErrors(run), run.read('estimates')];
  });

  it('take the worst and the mean over the other parameters', () => {
    const atFirstA = estimates.points.slice(0, 5).map(({ error }) => error);
    const { worst, mean, kind } = errors.profile('a');
    expect([kind, worst[0]]).toEqual(['estimated', Math.max(...atFirstA)]);
    expect(mean[0]).toBeCloseTo(atFirstA.reduce((a, b) => a + b) / 5, 15);
    expect(errors.profile('toString')).toBeUndefined();
  });

  it("give a probe its own figure, a later one the nearest candidate's, and one out of range none", () => {
    expect(probe({ w: 0.95, a: 0.82 }).hint).toBe(`~${formatPercent(estimates.probes[0].error)}`);
    expect(probe({ a: 0.71, w: 0.91 })).toMatchObject({
      hint: `~${formatPercent(estimates.points[0].error)}`,
      markdown: expect.stringContaining("the nearest candidate's figure"),
    });
    expect(probe({ a: 2, w: 1 }).hint).toBe('out of range');
    expect(probe({ a: 0.8 })).toBeUndefined();
  });

  it('hint at the larger of the estimate and what a few points measured', () => {
    const hintWith = (error) => {
      run.write('measurements', [{ parameters: { a: 0.81, w: 1 }, error, baselineError: 1 }]);
      return annotate({ kind: 'parameter', name: 'a', start: 0, end: 1 }, new RunErrors(run), provenance)
        .hint;
    };
    const estimated = Math.max(...estimates.points.map(({ error }) => error));
    expect(hintWith(estimated / 2)).toBe(`worst ~${formatPercent(estimated)}`);
    expect(hintWith(estimated * 2)).toBe(`worst ${formatPercent(estimated * 2)}`);
  });

  it('notice a changed setting, but not a changed probe', () => {
    expect(
      changedKeys(errors.config, 'small', () => JSON.stringify({ ...SMALL_CONFIG, method: 'pod', seed: 1 })),
    ).toEqual(['seed']);
    expect(probe({ a: 0.8, w: 1 }, { changedKeys: ['seed'] }).hint).toMatch(/\(old\)$/);
  });

  it('leave no character of a name that Markdown could act on', () => {
    fc.assert(
      fc.property(
        fc.string(),
        (name) => !/[[\]()<>*_`|&\\\n]/.test(escapeMarkdown(name).replace(/\\./g, '')),
      ),
      { seed: 2 },
    );
    expect(probe({ a: 0.8, w: 1 }).markdown).toMatch(/\(command:wglasdi\.explore\?[^()]+\)\n/);
  });
});

it("a hover's chart leaves room for a long label", () => {
  const chart = profileChart({ values: [0, 1], worst: [2.2e-5, 0], mean: [0, 0] } as any, [], false, 'dark');
  const [, end] = /x="([\d.]+)"[^>]*text-anchor="end"[^>]*>0.0022 %/.exec(chart);
  expect(Number(end)).toBeGreaterThanOrEqual(7 * '0.0022 %'.length);
});

it('CSV keeps numbers as numbers, and disarms formulas', () => {
  const { data } = parse(formatCsv([['=SUM(A1)', '@x\ny', 'a,"b"', -1.5]]).trim());
  expect(data).toEqual([["'=SUM(A1)", "'@x\ny", 'a,"b"', '-1.5']]);
});

it('a diverged value reaches the page', () => {
  const message: any = { type: 'run', view: { rounds: [{ indicators: [Infinity, NaN] }] } };
  expect(unpackMessage(JSON.parse(JSON.stringify(packMessage(message))))).toEqual(message);
});

it('a large frame reaches the page in half its size, to a 65,000th of its range, and an exact one as it is', () => {
  const values = new Float32Array(20_000).map((_, k) => (k === 5 ? NaN : 1e5 + 300 * Math.sin(k)));
  const sent = (type): any => packMessage({ type, frame: { layers: [{ values }] } } as any);
  const [received] = (unpackMessage(sent('frame')) as any).frame.layers;
  expect(sent('frame').frame.layers[0].values.codes.byteLength).toBe(values.byteLength / 2);
  expect(received.values[5]).toBeNaN();
  expectClose(received.values.subarray(6), values.subarray(6), 600 / 65_000);
  expect(sent('exactFrame').frame.layers[0].values).toBe(values);
});

it('words ages and samples', () => {
  const ageAfter = (minutes) =>
    formatAge('2026-01-01T00:00:00Z', Date.parse('2026-01-01T00:00:00Z') + minutes * 60_000);
  expect([0.5, 59, 60, 24 * 60].map(ageAfter)).toEqual(['just now', '59 min ago', '1 h ago', '1 day ago']);
  const rowOf = (...points) => {
    const samples: any = points.map((parameters) => ({ parameters, indicator: Infinity }));
    return [sampleLabel(samples, 0), sampleDescription(samples[0], sampleLabel(samples, 0))];
  };
  expect(rowOf({ speed: 1, viscosity: 1 }, { speed: 0.125, viscosity: 0.125 })[0]).toBe(
    '1. speed=1 viscosity=1',
  );
  expect(rowOf({ a: 0.7, w: 1 })).toEqual(['1. a=0.7 w=1', 'diverged']);
  expect(rowOf({ conductivity: 285.76, capacity: 2653800, modulus: 7e10 })).toEqual([
    '1. conductivity=286 capacity=2650000 modulus=7e10',
    '',
  ]);
});

it('refuses names that some platform would', () => {
  for (const name of ['', '..', 'a/b', 'a\\b', 'x.', 'NUL', 'a:b'])
    expect(checkFileName(name), name).toBeDefined();
  expect(checkFileName('étude 2 (fine)')).toBeUndefined();
});
