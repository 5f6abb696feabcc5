// Outputs on named parts, of tensors, along lines and by expressions, on a study whose fields are known in closed form.
import { cpSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { calibrate } from '../../src/analysis/calibrate/calibrate';
import { readSensorTable } from '../../src/analysis/calibrate/sensorTable';
import { outputSpans } from '../../src/analysis/outputs/span';
import { usualOutputs } from '../../src/analysis/outputs/usualOutputs';
import { outputAtNode } from '../../src/analysis/viewer/outputAtNode';
import { fmuProgramOf } from '../../src/export/fmu/fmuProgram';
import { thinOutputs } from '../../src/export/fmu/thinOutputs';
import { onnxBytes, onnxModelOf } from '../../src/export/onnxModel';
import { pythonModelOf } from '../../src/export/pythonModel';
import { checkFmu, worstMiss } from '../../src/export/selfCheck';
import { encodeArchive } from '../../src/formats/numpy/archive';
import { partOfSides } from '../../src/mesh/sides';
import { linspace, range } from '../../src/numerics/vector';
import { rangeReader } from '../../src/outputs/outputRanges';
import { byName, outputOf, outputReader } from '../../src/outputs/readOutputs';
import { recipesOf } from '../../src/outputs/recipe';
import { singleValued } from '../../src/outputs/recipeTypes';
import { underHistory } from '../../src/rom/underHistory';
import { readModel } from '../../src/runs/storedModels';
import { writeNpz } from '../support/dataFiles';
import { writeDrivenStudy } from '../support/drivenStudy';
import { askPython, runOnnx } from '../support/exports';
import { expectClose, scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { trained, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const [XS, YS, TIMES] = [[0, 0.2, 0.7, 1.2, 2], [0, 0.3, 1], Array.from(linspace(0, 1, 9))];
const NODES = YS.flatMap((y) => XS.map((x) => [x, y]));
const QUADS = range(10).flatMap((k) => (k % 5 < 4 ? [k, k + 1, k + 6, k + 5] : []));
const FIELDS = {
  p: (a, t, [x, y]) => a * t * (3 - x) + y,
  U: (a, t, [x, y]) => [a * t * (1 + x), -2 * t * y],
  // Its principal values are s (3, 1, -2), turned by 45° about z.
  S: (a, t, [x, y]) => [2, 2, -2, 1, 0, 0].map((entry) => entry * (a * t * x + y + 1)),
};
const array = (values, shape) => ({ shape, data: Float64Array.from(values.flat(2)) });

const A = 1.3;
const END = { time: 'final' };
/** Each output, with its value at `A`. */
const KNOWN: Record<string, [object, number | number[]]> = {
  inlet: [{ field: 'p', space: 'mean', on: 'left' }, TIMES.map((t) => 3 * A * t + 0.5)],
  outlet: [{ field: 'p', space: 'mean', on: 'right' }, TIMES.map((t) => A * t + 0.5)],
  drop: [{ expression: '1.2 * (inlet - outlet)', time: 'mean' }, 1.2 * A],
  scaled: [{ expression: 'drop / a^2' }, 1.2 / A],
  mixed: [{ expression: 'outlet - drop * time' }, TIMES.map((t) => 0.5 - 0.2 * A * t)],
  inflow: [{ field: 'U', space: 'flux', on: 'left', ...END }, -A],
  // The divergence times the area.
  net: [{ field: 'U', space: 'flux', on: ['left', 'right', 'top', 'bottom', 'left'], ...END }, 2 * (A - 2)],
  lift: [{ field: 'p', space: 'force', on: 'top', component: 1, time: 0.5 }, 2 * A + 2],
  load: [{ field: 'p', space: 'force', on: ['top', 'right'], ...END }, Math.hypot(A + 0.5, 4 * A + 2)],
  traction: [{ field: 'S', space: 'force', on: 'right', component: 'y', ...END }, 2 * A + 1.5],
  block: [{ field: 'p', space: 'integral', on: 'FRONT', ...END }, 0.7 * (2.65 * A + 0.5)],
  coolest: [{ field: 'p', space: 'min', on: 'front', ...END }, 2.3 * A],
  nodal: [{ field: 'p', space: 'sum', on: 'tip', ...END }, 3 * A + 1.3],
  through: [{ field: 'U', space: 'flux', on: 'tip', ...END }, 3 * A],
  mises: [{ field: 'S', component: 'vonMises', space: 'max', time: 'max' }, Math.sqrt(19) * (2 * A + 2)],
  major: [{ field: 'S', component: 'maxPrincipal', at: [1, 0.5], ...END }, 3 * (A + 1.5)],
  middle: [{ field: 'S', component: 'midPrincipal', space: 'mean', ...END }, A + 1.5],
  minor: [{ field: 'S', component: 'minPrincipal', space: 'min', ...END }, -2 * (2 * A + 2)],
  tresca: [{ field: 'S', component: 'tresca', space: 'min', on: 'right', ...END }, 5 * (2 * A + 1)],
  shear: [{ field: 'S', component: 'yx', at: [1, 0.5], ...END }, A + 1.5],
  where: [{ field: 'p', space: 'min', position: 'x', on: 'bottom', ...END }, 2],
  peakAt: [{ field: 'S', component: 'vonMises', space: 'max', position: 'y', time: 'max' }, 1],
  rises: [{ field: 'p', at: [1, 0], time: { above: 1 } }, 0.5 / A],
  falls: [{ expression: '-drop * time', time: { below: -1 } }, 1 / (1.2 * A)],
  never: [{ field: 'p', space: 'max', time: { above: 99 } }, Infinity],
  profile: [
    {
      field: 'p',
      along: [
        [0, 0.5],
        [3, 0.5],
      ],
      points: 4,
      ...END,
    },
    [3 * A + 0.5, 2 * A + 0.5, A + 0.5, NaN],
  ],
  lineMean: [
    {
      field: 'p',
      along: [
        [0, 0],
        [2, 0],
        [2, 1],
      ],
      points: 7,
      space: 'mean',
      ...END,
    },
    (5 * A + 0.5) / 3,
  ],
};
const OUTPUTS = Object.fromEntries(Object.entries(KNOWN).map(([name, [output]]) => [name, output]));

let model;
const recipes = (outputs, of = model) => {
  const made = recipesOf(of, outputs);
  expect(made.complaints).toEqual([]);
  return made.recipes;
};
const surrogateOf = (outputs, of = model) => ({
  model: of,
  outputs: recipes(outputs, of).map((recipe) => outputOf(of, recipe)),
  startAt: () => ({}),
});
/** As JSON has them. */
const finite = (values) => values.flat(2).map((value) => (Number.isFinite(value) ? value : -1e9));

beforeAll(async () => {
  const rows = [1, 1.2, 1.5, 1.8, 2].map((a) => ({ file: `case-${a}.npz`, a }));
  const config = writeStudy(scratch(), rows, {}, { variable: Object.keys(FIELDS), mesh: 'mesh.npz' });
  writeNpz(scratch('mesh.npz'), { points: array(NODES, [15, 2]), cells: array(QUADS, [8, 4]) });
  for (const { file, a } of rows) {
    const arrays = Object.entries(FIELDS).map(([name, field], k) => [
      name,
      array(
        TIMES.map((t) => NODES.map((node) => field(a, t, node as any))),
        [9, 15, ...[[], [2], [6]][k]],
      ),
    ]);
    writeNpz(scratch(file), { t: array(TIMES, [9]), ...Object.fromEntries(arrays) });
  }
  model = readModel((await trained(config)).run);
  const { mesh } = model.layout;
  const sides = { bottom: [0, 1, 2, 3], right: [3, 7], top: [4, 5, 6, 7], left: [0, 4] };
  mesh.parts = [
    ...Object.entries(sides).map(([name, cells], side) =>
      partOfSides(
        mesh,
        name,
        'patch',
        cells.map((cell) => [cell, side]),
      ),
    ),
    { name: 'front', kind: 'block', of: 'cells', indices: Int32Array.of(0, 1, 4, 5) },
    { name: 'tip', kind: 'node set', of: 'points', indices: Int32Array.of(4, 9, 14) },
    { name: 'corner', kind: 'node set', of: 'points', indices: Int32Array.of(0) },
  ];
});

it('gives each output its value in closed form, within its range', () => {
  const { outputs } = surrogateOf(OUTPUTS);
  const [values, ranges] = [outputReader(model, outputs)({ a: A }), rangeReader(model, outputs)({ a: A })];
  Object.entries(KNOWN).forEach(([name, [, known]], k) => {
    const [value, low, high, exact] = [values[k], ranges[k].low, ranges[k].high, known].map((one) =>
      finite([one]),
    );
    expect(value, name).toEqual(exact.map((one) => expect.closeTo(one, 2)));
    exact.forEach((one, n) =>
      expect([low[n] - 1e-4 <= one, one <= high[n] + 1e-4], name).toEqual([true, true]),
    );
    expect(high[0] - low[0], name).toBeLessThan(0.5);
  });
});

it('lets the errors of terms cancel in the range of an expression', () => {
  const { outputs } = surrogateOf({
    one: OUTPUTS.inflow,
    twin: OUTPUTS.inflow,
    gap: { expression: 'one - twin' },
  });
  const [one, , gap] = rangeReader(model, outputs)({ a: 2.5 });
  expect([Number(one.high) > Number(one.low), gap]).toEqual([true, { low: 0, high: 0 }]);
});

it('says what a force holds, and which order it takes a tensor in', () => {
  const notes = byName(
    recipes(OUTPUTS),
    recipes(OUTPUTS).map(({ note }) => note),
  );
  expect(notes.lift).toMatch(/pressure alone, without the wall's shear. If the pressure is kinematic/);
  expect(notes.mises).toContain('taken as xx, yy, zz, xy, yz, xz');
  expect(notes.profile).toBe('1 of its 4 places lie outside the field.');
  const variables = model.layout.variables.map((one) => ({ ...one, units: 'm^2 s^-2' }));
  const kinematic = { ...model, layout: { ...model.layout, variables } };
  const { outputs } = surrogateOf({ drag: { ...OUTPUTS.lift, shear: 'U' } }, kinematic);
  expect(outputs[0].note).toMatch(/and the wall's shear, "U". The pressure is kinematic/);
  expect(outputReader(kinematic, outputs)({ a: A })[0]).toBeCloseTo(2 * A + 4, 2);
});

it.each([
  [{ field: 'S', space: 'max' }, 'component', 'is a tensor, so "component" must say'],
  [{ field: 'U', space: 'max', component: 'vonMises' }, 'component', 'no tensor'],
  [{ field: 'p', space: 'mean', on: 'lefft' }, 'on', 'Did you mean "left"?'],
  [{ field: 'p', space: 'flux', on: 'left' }, 'field', 'is a scalar'],
  [{ field: 'U', space: 'flux', on: 'front' }, 'on', 'no outward normal'],
  [{ field: 'U', space: 'flux', on: 'corner' }, 'on', 'covers no outer face'],
  [{ field: 'U', space: 'force', on: 'top' }, 'field', 'use "sum"'],
  [{ field: 'p', space: 'force', on: 'top', shear: 'tau' }, 'shear', 'no field "tau"'],
  [
    {
      field: 'p',
      along: [
        [0, 0],
        [1, 1],
      ],
    },
    'along',
    'needs a "time"',
  ],
  [
    {
      field: 'p',
      along: [
        [5, 0],
        [6, 1],
      ],
      ...END,
    },
    'along',
    'outside the mesh',
  ],
  [{ expression: 'A' }, 'expression', 'no output, parameter or input'],
  [{ expression: 'profile' }, 'expression', 'is a profile'],
  [{ expression: 'lift', time: 'max' }, 'time', 'nothing in its expression varies in time'],
])('refuses %j', (output: any, key, cause) => {
  const { profile, lift }: any = OUTPUTS;
  expect(recipesOf(model, { one: output, profile, lift }).complaints).toEqual([
    { path: ['outputs', 'one', key], cause: expect.stringContaining(cause) },
  ]);
});

it('offers, draws and spans the von Mises value', () => {
  expect(usualOutputs(model).max_S.component).toBe('vonMises');
  expect(outputAtNode(model.layout, 'S von Mises', 7)).toEqual({
    field: 'S',
    component: 'vonMises',
    at: [0.7, 0.3],
  });
  const surrogate = surrogateOf({ mises: OUTPUTS.mises, profile: OUTPUTS.profile });
  const spans = surrogate.outputs.flatMap((output) => outputSpans(surrogate, output));
  const ends = spans.flatMap(({ least, greatest }) => [least.value, greatest.value]);
  expectClose(ends, [4 * Math.sqrt(19), 6 * Math.sqrt(19), 3.5, 6.5, 1.5, 2.5], 0.01);
});

it.each([`distance,profile\n0.5,${2.5 * A + 0.5}\n2,${A + 0.5}\n`, `scaled,rises\n${1.2 / A},${0.5 / A}\n`])(
  'calibrates on %j',
  async (table) => {
    const surrogate = surrogateOf(OUTPUTS);
    writeFileSync(scratch('measured.csv'), table);
    const measured = readSensorTable(surrogate, scratch('measured.csv'))!;
    expect((await calibrate(surrogate, measured, { noise: ['0.1%'] })).parameters.a.value).toBeCloseTo(A, 2);
  },
);

/** `asked` has the ONNX graph's inputs, and Python's arguments. */
async function expectExported(context, exported, under, point, asked) {
  const outputs = exported.outputs.map((recipe) => outputOf(under, recipe));
  const [values, ranges] = [outputReader(under, outputs)(point), rangeReader(under, outputs)(point)];
  const single = { ...exported, outputs: singleValued(exported.outputs) };
  expect(worstMiss(checkFmu(single, fmuProgramOf(single, thinOutputs(single)))).miss).toBeLessThan(1e-4);
  const query = { parameters: Object.values(point), times: [...under.times], inputs: asked.inputs };
  const [given] = await runOnnx(onnxBytes(onnxModelOf(exported)), query);
  expectClose(finite(outputs.map(({ name }) => [...given[name].data])), finite(values), 1e-6);

  restNeedsPython(context);
  cpSync('media/rom.py', scratch('rom.py'));
  writeFileSync(scratch('model.npz'), encodeArchive(pythonModelOf(exported)));
  const script = `from rom import Rom
rom, (point, options) = Rom(), asked
said = [list(rom.outputs(point, **options).values()), [list(one.values()) for one in rom.output_ranges(point, **options).values()]]`;
  const said = askPython(scratch(), script, [point, asked.options]);
  expectClose(finite(said[0]), finite(values), 1e-6);
  expectClose(finite(said[1]), finite(ranges.map(({ low, high }) => [low, high])), 1e-6);
}

it('exports them all', (context) =>
  expectExported(context, { model, outputs: recipes(OUTPUTS) }, model, { a: A }, { options: {} }));

it('reads inputs in expressions, and exports what is kept over a driven run', async (context) => {
  const config = writeDrivenStudy(scratch('driven'), 0, {
    dynamics: { degree: 1 },
    autoencoder: { latent: 2 },
  });
  const { run, rom } = await trained(config);
  const outputs = {
    peak: { field: 'T', space: 'max' },
    hottest: { expression: 'peak', time: 'max' },
    resistance: { expression: '(peak - 300) / (1 + load) * k' },
    margin: { expression: 'hottest - 300' },
    warm: { expression: 'peak - 300', time: { above: 0.3 } },
    place: { field: 'T', space: 'max', position: 'x', time: 'max' },
  };
  const [driven, times] = [readModel(run), Array.from(linspace(0, 3, 31))];
  const load = times.map((time) => 1 + time / 4);
  const under = underHistory(driven as any, {
    times: Float64Array.from(times),
    values: { rows: 31, columns: 1, data: Float64Array.from(load) },
  });
  const inputs = { times, values: { load } };
  const { peak }: any = rom.outputs({ k: 1.4 }, { inputs });
  const [, , resistance, margin] = outputReader(under, surrogateOf(outputs, under).outputs)({ k: 1.4 });
  expectClose(
    resistance,
    load.map((power, n) => ((peak[n] - 300) / (1 + power)) * 1.4),
    1e-9,
  );
  expect(margin).toBeCloseTo(Math.max(...peak) - 300, 9);
  const asked = { inputs: load.map((power) => [power]), options: { inputs } };
  await expectExported(
    context,
    { model: driven, outputs: recipes(outputs, driven) },
    under,
    { k: 1.4 },
    asked,
  );
});
