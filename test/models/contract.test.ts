// What every kind of surrogate and every stage of a space must do. A new one gets a line in STUDIES.
import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { compileHost, runHost, unpackFmu } from '../../scripts/fmuHost';
import { exportRun } from '../../src/analysis/exportRun';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { decodeArchive } from '../../src/formats/numpy/archive';
import { romOf } from '../../src/library/rom';
import { assess } from '../../src/messages/predictions';
import { odeOf, SURROGATE_KINDS } from '../../src/models/kinds';
import { formName } from '../../src/models/stateSpace/coefficients';
import { adjoin, fromRows, row, rowsOf, selectColumns, zeros } from '../../src/numerics/matrix';
import { lazy } from '../../src/numerics/memoised';
import { linspace, mean, spreadIndices } from '../../src/numerics/vector';
import { gridPoints } from '../../src/parameters/lattices';
import { hasOde } from '../../src/rom/model';
import { createPredictor } from '../../src/rom/predict';
import { checkedModel } from '../../src/runs/modelCheck';
import { readModel } from '../../src/runs/storedModels';
import { STAGE_KINDS } from '../../src/space/space';
import { measureError } from '../../src/validate/measuredError';
import { TIMES } from '../support/closedForm';
import { askPython, hasCompiler, runOnnx } from '../support/exports';
import { expectClose, scratchFolder } from '../support/helpers';
import { python } from '../support/python';
import { npy, SPAN, writeStudy } from '../support/studies';
import { beforeAll, describe, expect, it } from 'vitest';

const scratch = scratchFolder();
const host = lazy(() => compileHost(scratch('host')));
const { sin, cos, exp, tanh, PI } = Math;
const POINT = { c: 1.37, a: 2.6 };
const POINTS = gridPoints(
  { c: { min: 1, max: 2, points: 2 }, a: { min: 1, max: 4, points: 2, scale: 'log' } },
  20,
);
const NODES = Array.from(linspace(0, 1, 24));

/** A damped wave, whose speed and height are the parameters. */
const wave = ({ c, a }, t, x) =>
  a * exp(-c * t) * (sin(PI * x) * cos(5 * c * t) + sin(2 * PI * x) * sin(5 * c * t));
const ode = (kind, ...settings) => ['autoencoder.latent=2', `dynamics.coefficients=${kind}`, ...settings];
const PLAIN = ['dynamics.clock=false', 'dynamics.memory=false', 'refinements.correction=false'];
const CORRECTED = ['dynamics.clock=true', 'dynamics.memory=true', 'refinements.odeWeight=0.5'];
const NETWORKS = [
  'method=wglasdi',
  'dynamics.clock=true',
  'dynamics.degree=2',
  'autoencoder.hidden=[8]',
  'refinements.start=modes',
  'training.epochs=30',
  'training.learningRate=1e-4',
];

/** Each has its fields as formulas, its settings, the kinds that it must give, and the error that it may have. */
const STUDIES = {
  ...Object.fromEntries(
    ['perSample', 'shared'].flatMap((kind) => [
      [
        `an ODE with ${kind} coefficients`,
        { fields: { u: wave }, settings: ode(kind, ...PLAIN), kinds: ['latentOde'] },
      ],
      [
        `the same with a clock, memory and a correction (${kind})`,
        { fields: { u: wave }, settings: ode(kind, ...CORRECTED), kinds: ['stacked'] },
      ],
      [
        `networks and a quadratic library (${kind})`,
        {
          fields: { u: wave },
          settings: ode(kind, ...NETWORKS, 'refinements.odeWeight=1'),
          kinds: ['stacked'],
        },
      ],
    ]),
  ),
  'several fields, one of them constant': {
    fields: {
      u: wave,
      still: (_, __, x) => 7 + x,
      p: ({ c, a }, t, x) => 1e5 + a * a * (1 - exp(-c * t)) * cos(PI * x),
    },
    settings: ['refinements.odeWeight=0.5'],
    kinds: ['stacked'],
  },
  'a front between bounds, interpolated': {
    fields: { u: ({ c, a }, t, x) => 0.5 + 0.5 * tanh(12 * (x - 0.1 * c - 0.05 * a - 0.3 * t)) },
    settings: ['method=pod'],
    kinds: ['trajectory', 'bounds'],
    error: 0.05,
  },
  'a front that crosses many nodes between the samples': {
    fields: { u: ({ c, a }, t, x) => 0.5 + 0.5 * tanh(20 * (x + 0.5 - 0.6 * c - 0.02 * a - 0.15 * t)) },
    settings: ['autoencoder.latent=3', 'dynamics.clock=false'],
    kinds: ['aligned', 'bounds'],
    error: 0.1,
  },
  'steady fields, one of them over decades': {
    fields: {
      T: ({ c, a }, _, x) => 300 + (sin(PI * x) / (c + a) + sin(2 * PI * x) / (0.1 * c + 5 * a)) * 50,
      k: ({ c, a }, _, x) => exp(5 * c * x + a * sin(PI * x)),
    },
    isSteady: true,
    settings: [],
    kinds: ['steady', 'logarithm'],
  },
};

const SCRIPT = `
from rom import Rom
rom, point = Rom(), asked["point"]
said = [{**rom.assess(point, **q), "states": rom.predict(point, **q), "outputs": rom.outputs(point, **q), "ranges": rom.output_ranges(point, **q)} for q in asked["queries"]]`;

it('every kind of surrogate and of stage has a study', () => {
  // A driven study has other files and questions, so driven.test.ts holds it to the same.
  const covered = ['driven', ...Object.values<any>(STUDIES).flatMap(({ kinds }) => kinds)];
  expect(covered).toEqual(
    expect.arrayContaining([...Object.keys(SURROGATE_KINDS), ...Object.keys(STAGE_KINDS)]),
  );
});

describe.each(Object.entries<any>(STUDIES))(
  '%s',
  (name, { fields, settings, kinds, isSteady, error = 0.02 }) => {
    const [folder, times] = [scratch(`${name} export`), isSteady ? [0] : Array.from(TIMES)];
    const arraysAt = (point) =>
      Object.entries<any>(fields).map(
        ([field, formula]) => [field, times.map((t) => NODES.map((x) => formula(point, t, x)))] as const,
      );
    const statesAt = (point) => adjoin(arraysAt(point).map(([, rows]) => fromRows(rows)));
    const last = Object.keys(fields).at(-1);
    const outputs = {
      peak: { field: last, space: 'max', time: 'max' },
      mean: { field: last, space: 'mean', time: 'final' },
      sensor: { field: last, at: [20], time: 'min' },
    };
    let run, model;

    beforeAll(async () => {
      const files = POINTS.map((point, k) => [
        `case${k}.npz`,
        zipSync(
          Object.fromEntries(
            arraysAt(point).map(([field, rows]) => [`${field}.npy`, npy(isSteady ? rows[0] : rows)]),
          ),
        ),
      ]);
      const rows = POINTS.map((point, k) => ({ file: `case${k}.npz`, ...point }));
      const problem = { variable: Object.keys(fields), ...(isSteady ? { steady: true } : SPAN) };
      const configPath = writeStudy(scratch(name), rows, Object.fromEntries(files), problem, { outputs });
      ({ run } = await train({ config: loadConfig(configPath, settings), configPath }, () => undefined));
      model = readModel(run);
      exportRun(run, folder, '.');
    });

    it('is fitted, stored and named, and predicts', () => {
      expect([model.surrogate.kind, ...model.space.stages.map(({ kind }) => kind)]).toEqual(
        expect.arrayContaining(kinds),
      );
      expect(run.readRecord().model).toMatch(
        settings.includes('method=wglasdi') ? /^WgLaSDI/ : /^(POD|weak-form|affine|aligned)/,
      );
      const truth = { ...statesAt(POINT), times: model.times, layout: model.layout };
      expect(measureError(truth, createPredictor(model)(POINT)).scaled).toBeLessThan(error);
      expect(Object.keys(assess(model, POINT).estimate.fields)).toEqual(Object.keys(fields));
    });

    it('gives some values, and its outputs, as the whole field has them', () => {
      const [whole, rom] = [createPredictor(model)(POINT), romOf(run)];
      const [some, own] = [
        [whole.columns - 3, 2],
        rowsOf(whole).map((state) => Array.from(state.subarray(-NODES.length))),
      ];
      expectClose(createPredictor(model, some)(POINT).data, selectColumns(whole, some).data, 1e-8);
      const expected = [
        Math.max(...own.flat()),
        mean(own.at(-1)),
        Math.min(...own.map((state) => state[20])),
      ];
      expectClose(Object.values(rom.outputs(POINT)), expected, 1e-8);
    });

    it('is refused if one of its arrays has another size', () => {
      const stored = () => decodeArchive(readFileSync(run.file('model.npz'))) as any;
      const matricesIn = (tree) =>
        tree?.rows > 0
          ? [tree]
          : typeof tree === 'object' && !ArrayBuffer.isView(tree)
            ? Object.values(tree).flatMap(matricesIn)
            : [];
      const count = matricesIn(stored().surrogate).length;
      for (const k of spreadIndices(0, count - 1, 12)) {
        const damaged = stored();
        const matrix = matricesIn(damaged.surrogate)[k];
        Object.assign(matrix, zeros(matrix.rows + 1, matrix.columns + 1));
        expect(() => checkedModel(damaged)).toThrow();
      }
    });

    it.skipIf(!python)('agrees with the exported Python, in its estimate and outputs too', () => {
      const start = Array.from(row(statesAt({ c: 1, a: 2 }), 0));
      const queries = hasOde(model)
        ? [{ times: [0, 0.013, 0.5, 1, 1.31] }, { initial: start, until: 1.2 }]
        : [{}];
      const [answers, rom] = [askPython(folder, SCRIPT, { point: POINT, queries }), romOf(run)];
      for (const [k, query] of queries.entries()) {
        const said = answers[k];
        expectClose(said.states.flat(2), fromRows(rom.predict(POINT, query)).data, 1e-5);
        const ends = (ranges) => Object.values<any>(ranges).flatMap(({ low, high }) => [low, high]);
        expectClose(ends(said.ranges), ends(rom.outputRanges(POINT, query)), 1e-4);
        expectClose(Object.values(said.outputs), Object.values(rom.outputs(POINT, query)), 1e-5);
        const { estimate, warnings } = rom.assess(POINT, query);
        for (const key of ['error', 'low', 'high']) {
          expect(said.estimate[key] / estimate[key]).toBeCloseTo(1, 2);
          expect(said.estimate.fields[last][key] / estimate.fields[last][key]).toBeCloseTo(1, 2);
        }
        expect([said.estimate.measure, said.warnings.length]).toEqual([estimate.measure, warnings.length]);
      }
    });

    it('agrees with its ONNX graph, which gives NaN at a time that it cannot', async () => {
      const [rom, wanted] = [romOf(run), hasOde(model) ? [0, 0.013, 0.5, 1, 1.31] : [0, 0.013, 0.5, 1]];
      const [query, parameters] = [isSteady ? {} : { times: wanted }, Object.values(POINT)];
      const [given, early] = await runOnnx(
        `${folder}/model.onnx`,
        { parameters, times: wanted },
        { parameters, times: [-1] },
      );
      const states = fromRows(rom.predict(POINT, query));
      Object.keys(fields).forEach((field, k) => {
        expect(given[field].dims).toEqual([...(isSteady ? [] : [wanted.length]), NODES.length]);
        expectClose(
          given[field].data,
          selectColumns(
            states,
            NODES.map((_, j) => k * NODES.length + j),
          ).data,
          1e-6,
        );
      });
      expectClose(
        Object.keys(outputs).map((output) => given[output].data[0]),
        Object.values(rom.outputs(POINT, query)),
        1e-6,
      );
      expect(Number.isNaN(early[last].data[0])).toBe(!isSteady);
    });

    it.skipIf(!hasCompiler)('agrees with its FMU', () => {
      const curve = { curve: { field: last, space: 'max' }, ...outputs } as any;
      exportRun(run, `${folder}.fmu`, '.', { outputs: curve });
      const { guid, uri, files, folder: unpacked } = unpackFmu(`${folder}.fmu`, `${folder} fmu`);
      const end = hasOde(model) ? 2.3 : 0.77;
      const { values } = runHost(
        [host(), `${unpacked}/${files.find((file) => file.endsWith('.so'))}`],
        [
          `new 0 ${guid} ${uri}`,
          `set 0 0 ${POINT.c}`,
          `set 0 1 ${POINT.a}`,
          'begin 0 0',
          'step 0 0 0.3',
          'get 0 2',
          `step 0 0.3 ${end - 0.3}`,
          ...[2, 3, 4, 5, 6].map((k) => `get 0 ${k}`),
        ],
      );
      const rom = romOf(run, { outputs: curve });
      const now = isSteady
        ? Array(2).fill(rom.outputs(POINT).curve)
        : rom.outputs(POINT, { times: [0.3, end] }).curve;
      expectClose(values.slice(0, -1), [now, Object.values(rom.outputs(POINT)).slice(1)].flat(), 1e-5);
      expect(values.at(-1) / rom.assess(POINT, isSteady ? {} : { times: [end] }).estimate.error).toBeCloseTo(
        1,
        2,
      );
    });

    if (!settings.includes('autoencoder.latent=2')) return;

    it('describes its ODE, with equations whose trajectories follow the encoder', () => {
      const { description, samples } = run.read('latent');
      expect(description).toContain(formName(odeOf(model.surrogate).dynamics, model.ranges));
      expect(samples[5].equations).toEqual([
        expect.stringMatching(/^dz1\/dt = .*z2/),
        expect.stringMatching(/^dz2\/dt = .*z1/),
      ]);
      expectClose(samples[5].identified.flat(), samples[5].encoder.flat(), 0.05);
    });
  },
);
