import { readFileSync } from 'node:fs';
import { DROP, FLAME, quadrilaterals, triangles, writeFrontStudy } from '../../bench/frontStudies';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { edgePyramid } from '../../src/fronts/edges';
import { painter, Stencils } from '../../src/fronts/painting';
import { rasterOver } from '../../src/fronts/raster';
import { register } from '../../src/fronts/registration';
import { displacementsOf, neighbourLinks } from '../../src/fronts/template';
import { advance, emptyVolume } from '../../src/fronts/volume';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { cellCentres } from '../../src/mesh/measures';
import { encodeArchive } from '../../src/formats/numpy/archive';
import { copyingThreads } from '../support/copyingThreads';
import { PlainWork } from '../../src/models/plainWork';
import { Pictures } from '../../src/models/aligned/pictures';
import { kindOf, predictorOf } from '../../src/models/kinds';
import { fromRows, row, rowsOf, transpose } from '../../src/numerics/matrix';
import { distance, linspace, norm, range, sum } from '../../src/numerics/vector';
import { Interpreter } from '../../src/program/interpreter';
import { compile } from '../../src/program/program';
import { asValue } from '../../src/program/value';
import { frontDoubt } from '../../src/rom/frontDoubt';
import { createPredictor } from '../../src/rom/predict';
import { readModel } from '../../src/runs/storedModels';
import { expectClose, scratchFolder } from '../support/helpers';
import { beforeAll, describe, expect, it } from 'vitest';

const scratch = scratchFolder();
const step = (gap, width) => (1 + Math.tanh(gap / width)) / 2;

function volumeOf(shape, formula) {
  const [volume, index] = [emptyVolume(shape, 1), new Int32Array(shape.length)];
  for (let k = 0; k < volume.data.length; k++, advance(index, shape)) volume.data[k] = formula(...index);
  return volume;
}

function layoutOn(mesh, mask?) {
  const axes = [{ name: 'cell', count: mesh.types.length, first: 0, last: 1 }];
  const variables = [
    { name: 'u', shape: [mesh.types.length], location: 'cell', group: { fieldCount: 1, axes } },
  ];
  return { fields: ['u'], axes, variables, mesh, mask } as any;
}

const onCells = (mesh, formula) => {
  const centres = cellCentres(mesh);
  return Float64Array.from(mesh.types, (_, k) => formula(...centres.subarray(3 * k, 3 * k + 3)));
};

describe('registration', () => {
  it('finds the shift of a disc, though its height and its background differ', () => {
    const disc = (x0, y0, low, height) =>
      edgePyramid(
        volumeOf([1, 41, 41], (_, y, x) => low + height * step(8 - Math.hypot(x - x0, y - y0), 1.5)),
      );
    const { data } = register(disc(17, 21, 0, 1), disc(23, 19, 300, 40), true);
    for (const [y, x] of [
      [20, 12],
      [20, 28],
      [12, 20],
      [28, 20],
    ])
      expectClose(
        data
          .subarray(3 * (41 * y + x))
          .slice(0, 3)
          .map((share) => 40 * share),
        [0, -2, 6],
        0.2,
      );
  });

  it('moves two fronts in opposite ways', () => {
    const pair = (half) => edgePyramid(volumeOf([1, 101], (_, x) => step(half - Math.abs(x - 50), 1.5)));
    const { data } = register(pair(20), pair(28), true);
    expectClose([100 * data[2 * 26 + 1], 100 * data[2 * 74 + 1]], [-8, 8], 0.2);
  });

  it('links a grid along its axes, and turns its shifts into displacements about their mean', () => {
    const points = fromRows([0, 0.5, 1].flatMap((a) => [0, 1].map((b) => [a, b])));
    const [links, places] = [neighbourLinks(points), rowsOf(points).map(([a, b]) => 0.2 * a * a - 0.1 * b)];
    expect(links).toHaveLength(7);
    const shifts = links.map(({ from, to }) => ({
      shape: [1, 3],
      channels: 2,
      data: new Float64Array(6).map((_, k) => (k % 2) * (places[to] - places[from])),
    }));
    expectClose(
      displacementsOf(6, links, shifts).map(({ data }) => data[3]),
      places.map((place) => place - sum(places) / 6),
      1e-9,
    );
  });
});

describe('a raster', () => {
  it('goes through the cells of a graded block, one cell thick, and holds their values whole around a hole', () => {
    const mesh = rectilinearMesh([linspace(0, 1, 21).map((x) => x * x), linspace(0, 1, 9), [0, 0.1]]);
    const { shape, sites, fields } = rasterOver(layoutOn(mesh, Int32Array.of(44, 45)), () => true)!;
    expect([shape, fields[0].indices.length]).toEqual([[8, 20], 158]);
    const [stencils, values] = [
      new Stencils(shape, sites[0].places),
      Float64Array.from(fields[0].indices, Math.sin),
    ];
    expect(stencils.isExact).toBe(true);
    expectClose(stencils.read(painter(stencils, sites[0].places)(values)), values, 1e-12);
  });

  it('over triangles holds a front to within a twentieth', () => {
    const mesh = triangles(24);
    const { shape, sites } = rasterOver(layoutOn(mesh), () => true)!;
    const [stencils, values] = [
      new Stencils(shape, sites[0].places),
      onCells(mesh, (x, y) => step(x + y - 1, 0.04)),
    ];
    expectClose(stencils.read(painter(stencils, sites[0].places)(values)), values, 0.05);
  });

  it('is not laid over a few sensors', () => {
    expect(rasterOver(layoutOn(quadrilaterals(5, 2, 1)), () => true)).toBeUndefined();
  });
});

it('aligns the same with other threads as without', async () => {
  const [mesh, times, helpers] = [triangles(32), linspace(0, 1, 7), copyingThreads()];
  const snapshots = {
    raster: rasterOver(layoutOn(mesh), () => true)!,
    times,
    points: fromRows([[0], [0.3], [0.6], [1]]),
    statesOf: (i) =>
      fromRows(Array.from(times, (t) => onCells(mesh, (x) => step(0.3 + 0.1 * (i + t) - x, 0.05)))),
    bounds: [],
  };
  const bytesWith = async (threads) =>
    Buffer.from(
      encodeArchive(await new Pictures(snapshots, new PlainWork(undefined, threads)).aligned([0, 1, 2, 3])),
    );
  expect((await bytesWith(helpers)).equals(await bytesWith(undefined))).toBe(true);
  expect([...helpers.served]).toEqual(['painting', 'registration']);
});

describe.each([
  ['on triangles, in time', triangles(14), [0, 0.3, 0.6, 0.8, 1]],
  ['in a box, steady', rectilinearMesh([21, 13, 11].map((count) => linspace(0, 1, count))), [0]],
])('a ball %s', (_, mesh, times) => {
  const ballAt = (a, t) =>
    onCells(
      mesh,
      (x, y, z) => 5 + step(0.2 - Math.hypot(x - 0.3 - 0.25 * a - 0.15 * t, y - 0.5, z && z - 0.5), 0.05),
    );
  const design = { ranges: { a: { min: 0, max: 1, points: 3 } }, samples: fromRows([[0], [0.5], [1]]) };
  const wanted = Float64Array.from(times.length > 1 ? [0, 0.45, 1] : [0]);
  let fronts;

  beforeAll(async () => {
    const pictures = new Pictures(
      {
        raster: rasterOver(layoutOn(mesh), () => true)!,
        times: Float64Array.from(times),
        points: design.samples,
        statesOf: (i) => fromRows(times.map((t) => ballAt(i / 2, t))),
        bounds: [],
      },
      new PlainWork(),
    );
    const zero = new Float64Array(mesh.types.length);
    const scaling = { mean: zero, scale: zero.map(() => 1) };
    fronts = { ...(await pictures.aligned([0, 1, 2])), interpolation: { type: 'rbf' }, scaling };
  });

  it('is exact at a sample, and between samples and snapshots is missed half as much as by a blend', () => {
    const predict = predictorOf(fronts, design);
    expectClose(predict([0.5], { times: wanted.slice(-1) }).data, ballAt(0.5, times.at(-1)), 1e-6);
    rowsOf(predict([0.25], { times: wanted })).forEach((state, n) => {
      const [truth, other] = [ballAt(0.25, wanted[n]), ballAt(0.5, wanted[n])];
      const blend = ballAt(0, wanted[n]).map((value, k) => (value + other[k]) / 2);
      expect(distance(state, truth)).toBeLessThan(0.5 * distance(blend, truth));
    });
  });

  it('is described by formulas that give the same', () => {
    // The second position gives one sample so little weight that it is moved only in part.
    for (const [position, still] of [
      [[0.3], []],
      [[0.021], []],
      [[0.3], [0]],
    ]) {
      const own = { ...fronts, still };
      const path = kindOf(own).describe(own, design, asValue(position)) as any;
      const program = compile([], [['states', path.at(asValue(transpose(fromRows([wanted]))), asValue(1))]]);
      expectClose(
        new Interpreter(program).evaluate('states').data,
        predictorOf(own, design)(position, { times: wanted }).data,
        1e-9,
      );
    }
  });
});

describe('training', () => {
  const trained = async (name, study, networks = 'autoencoder.hidden=[]') => {
    const configPath = writeFrontStudy(scratch(name), study, 3);
    const config = loadConfig(configPath, [
      networks,
      'autoencoder.latent=4',
      'dynamics.degree=1',
      'dynamics.memory=false',
      'dynamics.clock=false',
      'dynamics.gain=false',
    ]);
    const { run, record } = await train({ config, configPath }, () => {});
    return {
      record,
      model: readModel(run),
      evaluation: run.read('evaluation')!,
      log: readFileSync(run.file('train.log'), 'utf8'),
    };
  };

  it('aligns a drop, which stays sharp, within its bounds and of one volume, and is in doubt at its rim', async () => {
    const mesh = quadrilaterals(42, 28, 1.5);
    const { record, model, evaluation } = await trained('drop', { ...DROP, mesh: () => mesh, times: 9 });
    expect(record.model).toMatch(/^aligned fronts/);
    expect(evaluation.maxScaledError).toBeLessThan(0.6 * evaluation.baseline.maxScaledError);
    const point = { a: 0.25, b: 0.25 };
    const [states, truth] = [
      rowsOf(createPredictor(model)(point)),
      onCells(mesh, (x, y) => DROP.fields(0.25, 0.25, 1)(x, y).fraction),
    ];
    expect(states.every((state) => state.every((value) => value >= 0 && value <= 1))).toBe(true);
    expectClose(
      states.map((state) => sum(state) / sum(states[0])),
      states.map(() => 1),
      0.01,
    );
    const partial = (state) => state.filter((value) => value > 0.2 && value < 0.8).length;
    expect(partial(states[8])).toBeLessThan(1.5 * partial(truth));

    const doubt = row(frontDoubt(model)!(point), 8);
    const atRim = range(doubt.length).filter((k) => truth[k] > 0.001 && truth[k] < 0.999);
    expect(norm(atRim.map((k) => doubt[k]))).toBeGreaterThan(0.8 * norm(doubt));
    expect(norm(frontDoubt(model)!({ a: 0.5, b: 0.5 }).data)).toBeLessThan(1e-6);
  });

  it('tries no networks against fronts that are far ahead', async () => {
    const fields = (a, b, t) => (x) => ({
      u: step(0.05 + (0.3 + 0.06 * a) * t - x, 0.01) + step(x - 0.95 + (0.3 + 0.06 * b) * t, 0.01),
    });
    const study = { ...FLAME, mesh: () => quadrilaterals(100, 2, 1), times: 21, fields };
    const { record } = await trained('shock', study, 'training.epochs=50');
    expect(record.model).toMatch(/^aligned fronts/);
    expect(record.choices.find(({ setting }) => setting === 'autoencoder.hidden').reason).toMatch(
      /^moving the fronts/,
    );
  });

  it('leaves a field that only grows in place as it is, however poorly it is sampled', async () => {
    const fields = (a, b) => (x, y) => ({
      u: step(x - 0.5, 0.05) * (2 + Math.sin(7 * a + 5 * b)) + y * Math.cos(6 * b),
    });
    const { record, log } = await trained('still', {
      ...FLAME,
      mesh: () => quadrilaterals(24, 16, 1),
      times: 1,
      fields,
    });
    expect(record.estimatedMaxScaledError).toBeGreaterThan(0.05);
    expect([record.model.includes('aligned'), log.includes('alignment')]).toEqual([false, false]);
  });
});
