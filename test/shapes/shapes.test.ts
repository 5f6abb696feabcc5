// Studies in which each case has a mesh of its own.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { decodeNpy } from '../../src/formats/numpy/npy';
import { npzChunks } from '../../src/formats/numpy/npzWriter';
import { unstructuredGridEncoder } from '../../src/formats/vtk/xmlWriter';
import { CELL } from '../../src/mesh/cellTypes';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { cellCentres, measuresOf } from '../../src/mesh/measures';
import { cellsOfOneType } from '../../src/mesh/mesh';
import { chunks, dot, linspace, range, sum } from '../../src/numerics/vector';
import { morph } from '../../src/shapes/morph';
import { outlineOf } from '../../src/shapes/outline';
import { transferBetween } from '../../src/shapes/transfer';
import { CLI, cliJson, wglasdi } from '../support/cli';
import { expectClose, scratchFolder } from '../support/helpers';
import { trained, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const { cos, sin, hypot, PI } = Math;

/** Between an ellipse with the half axes a and 1, and a circle of radius 4. */
function ring(a, around, across, twist = 0) {
  const points = range(around * (across + 1)).flatMap((k) => {
    const [angle, share] = [(2 * PI * (k % around)) / around + twist, Math.floor(k / around) / across];
    return [(a + share * (4 - a)) * cos(angle), (1 + 3 * share) * sin(angle), 0];
  });
  const triangles = range(around * across).flatMap((k) => {
    const next = k - (k % around) + ((k + 1) % around);
    return [k, k + around, next, next, k + around, next + around];
  });
  return { points: Float64Array.from(points), ...cellsOfOneType(CELL.triangle, 3, triangles) };
}

const block = (sizes, counts) =>
  rectilinearMesh(sizes.map((size, axis) => linspace(0, size, counts[axis] + 1)));
const valuesOf = (places, formula) => Float64Array.from(chunks([...places], 3), formula);

it('a morph puts the boundary on the other shape, and leaves the area right', () => {
  const [from, to] = [ring(1.2, 40, 5), ring(2, 53, 4, 0.3)];
  const found = morph(from, to);
  const points = found.points();
  expect(found.gap).toBeLessThan(0.005);
  expectClose(
    valuesOf(points.subarray(0, 120), ([x, y]) => hypot(x / 2, y)),
    range(40).map(() => 1),
    0.01,
  );
  // Sizes are taken without their sign, so an inverted cell would add to the sum.
  expect(sum(measuresOf({ ...from, points }, 'cell')) / (PI * 14)).toBeCloseTo(1, 1);
});

it('an outline knows its holes, and that a mesh one cell thick is flat', () => {
  const topologies = [ring(1, 12, 2), block([2, 1, 1], [3, 3, 3]), block([2, 1, 0.1], [3, 3, 1])].map(
    (mesh) => outlineOf(mesh).topology,
  );
  expect(topologies).toEqual(
    [
      [2, 2],
      [3, 1],
      [2, 1],
    ].map(([dimension, pieces]) => ({ dimension, pieces, handles: 0 })),
  );
});

it.each<any>([
  ['point', ([x, y, z]) => x * x - y * z + 2 * y, 0.02],
  ['cell', ([x, y, z]) => x - 3 * y + z, 1e-5],
])('a field on %ss is carried to another mesh', (location, formula, tolerance) => {
  const meshes = [block([2, 1, 1], [12, 7, 6]), block([2, 1, 1], [5, 4, 3])];
  const [known, wanted] = meshes.map((mesh) =>
    valuesOf(location === 'point' ? mesh.points : cellCentres(mesh), formula),
  );
  expectClose(transferBetween(meshes[0], meshes[1], location)(known, 1), wanted, tolerance);
});

it('the tutorial works as written', () => {
  mkdirSync(scratch('tutorial'));
  const lines = /```sh\n([^]*?)```/.exec(readFileSync('docs/shapes.md', 'utf8'))[1].trim().split('\n');
  const [, training, , optimum] = lines.map((line) =>
    execFileSync(process.execPath, [CLI, ...line.replaceAll('"', '').split(' ').slice(1)], {
      cwd: scratch('tutorial'),
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );
  expect(Number(/test cases: ([\d.]+) %/.exec(training)[1])).toBeLessThan(3);
  // The fastest flow is 1 + width / length times the stream.
  expect(optimum).toMatch(
    /length = 0\.35, width = 0\.12\d*, stream = 1\.\n[^]*fastest\D+1\.3[^]*Wrote best\.vtu/,
  );
});

describe('rings with holes of different lengths', () => {
  /** It is 0 on the hole. */
  const field =
    (a, load) =>
    ([x, y]) =>
      load * Math.log(hypot(x / a, y));
  const fileOf = (mesh, a, load = 1) =>
    unstructuredGridEncoder()({
      time: 0,
      mesh,
      fields: [
        { name: 'u', location: 'point', components: 1, values: valuesOf(mesh.points, field(a, load)) },
      ],
    }).join('');
  const LENGTHS = [1.2, 1.35, 1.5, 1.6, 1.7, 1.85, 1.9, 2];
  const outputs = { sensor: { field: 'u', at: [1.55, 0] }, total: { field: 'u', space: 'integral' } };
  const study = (name, rowOf, odd = {}) =>
    writeStudy(
      scratch(name),
      LENGTHS.map((a, k) => ({ file: `${k}.vtu`, ...rowOf(a, k) })),
      {
        ...Object.fromEntries(
          LENGTHS.map((a, k) => [`${k}.vtu`, fileOf(ring(a, 30 + k, 6 + (k % 2), k), a, rowOf(a, k).load)]),
        ),
        ...odd,
      },
      { steady: true },
      { outputs },
    );
  const [fresh, mesh] = [ring(1.42, 41, 5, 0.1), ['--mesh', scratch('new.vtu')]];
  const predicted = (run, ...words) => ({
    ...cliJson('predict', run.path, ...mesh, ...words, '--out', scratch('u.npy')),
    u: decodeNpy(readFileSync(scratch('u.npy'))).data,
  });
  let run, rom;

  beforeAll(async () => {
    writeFileSync(scratch('new.vtu'), fileOf(fresh, 1));
    ({ run, rom } = await trained(study('rings', (a, k) => ({ a, load: 1 + ((3 * k) % 8) / 8 }))));
  });

  it('predict on a new mesh, whose shape tells its parameter', () => {
    const { u, parameters, warnings } = predicted(run, '--param', 'load=1.5');
    expectClose(u, valuesOf(fresh.points, field(1.42, 1.5)), 0.04);
    expect([parameters.a, warnings]).toEqual([expect.closeTo(1.42, 1), []]);
    expect(wglasdi('predict', run.path, ...mesh, '--json').stderr).toContain(
      'the shape does not tell "load"',
    );
  });

  it('warn of a mesh that is not the shape at the parameters', () => {
    const { warnings, estimate } = predicted(run, '--param', 'load=1.5', '--param', 'a=1.95');
    expect([warnings.join(), estimate.high > 0.5]).toEqual([
      expect.stringContaining('not the shape that the model has'),
      true,
    ]);
  });

  it('read outputs on the predicted shape', () => {
    const [short, long] = [1.45, 1.95].map((a) => rom.outputs({ a, load: 1.4 }));
    expect([short.sensor, long.sensor]).toEqual([expect.closeTo(1.4 * Math.log(1.55 / 1.45), 1), NaN]);
    const fine = ring(1.95, 200, 60);
    const exact = dot(valuesOf(fine.points, field(1.95, 1.4)), measuresOf(fine, 'point'));
    expect(long.total / exact).toBeCloseTo(1, 1);
    expect(cliJson('predict', run.path, '--param', 'a=1.95', '--param', 'load=1.4').warnings.join()).toMatch(
      /"sensor" has no value/,
    );
  });

  it('need no parameters', async () => {
    const own = await trained(study('bare', () => ({})));
    expect(Object.keys(own.rom.parameters)[0]).toBe('shape1');
    expectClose(predicted(own.run).u, valuesOf(fresh.points, field(1.42, 1)), 0.04);
  });

  it('show the error of the morph apart', () => {
    expect(run.readRecord().shapeErrors.morph).toSatisfy((error: number) => error > 1e-4 && error < 0.05);
  });

  it('are predicted on a new mesh by the library', async () => {
    const read = await rom.readMesh(scratch('new.vtu'));
    expect([read.parameters, read.variables[0].shape]).toEqual([{ a: expect.closeTo(1.42, 1) }, [246]]);
    expectClose(
      rom.predict({ load: 1.5 }, { mesh: read })[0],
      valuesOf(fresh.points, field(1.42, 1.5)),
      0.04,
    );
    expect(rom.assess({ load: 1.5, a: 1.95 }, { mesh: read }).warnings.join()).toContain('not the shape');
  });

  it('may be arrays with their own points, beside a load of any name', async () => {
    const loads = LENGTHS.map((_, k) => 1 + ((3 * k) % 8) / 8);
    const arraysOf = (own, a, load) =>
      Buffer.concat([
        ...npzChunks(
          Object.entries({
            points: { shape: [own.points.length / 3, 3], data: own.points },
            cells: { shape: [own.types.length, 3], data: Float64Array.from(own.connectivity) },
            u: { shape: [own.points.length / 3], data: valuesOf(own.points, field(a, load)) },
          }).map(([name, { shape, data }]) => ({ name, shape, pieces: [data] })),
        ),
      ]);
    const { rom: own } = await trained(
      writeStudy(
        scratch('arrays'),
        loads.map((shape1, k) => ({ file: `${k}.npz`, shape1 })),
        Object.fromEntries(LENGTHS.map((a, k) => [`${k}.npz`, arraysOf(ring(a, 30 + k, 6, k), a, loads[k])])),
        { steady: true },
      ),
    );
    const read = await own.readMesh(scratch('new.vtu'));
    expect([own.parameters, read.parameters].map(Object.keys)).toEqual([['shape1', 'shape2'], ['shape2']]);
    expectClose(
      own.predict({ shape1: 1.5 }, { mesh: read })[0],
      valuesOf(fresh.points, field(1.42, 1.5)),
      0.05,
    );
  });

  it.each([NaN, Infinity])(
    'name the place of %s by its coordinates, as the file has other indices',
    async (value) => {
      const own = ring(1.6, 33, 7);
      const values = valuesOf(own.points, (place) =>
        hypot(place[0], place[1] - 2.7) < 0.4 ? value : field(1.6, 1)(place),
      );
      const file = unstructuredGridEncoder()({
        time: 0,
        mesh: own,
        fields: [{ name: 'u', location: 'point', components: 1, values }],
      }).join('');
      const said = await trained(study(`spoilt ${value}`, (a) => ({ a }), { '3.vtu': file })).then(
        ({ record }) => record.findings.map(({ message }) => message).join(),
        ({ message }) => message,
      );
      const [x, y] = /3\.vtu.* u near \((\S+), (\S+), 0\)/.exec(said).slice(1).map(Number);
      expect(hypot(x, y - 2.7)).toBeLessThan(1);
    },
  );

  it('refuse another topology by name, in training and in prediction', async () => {
    const solid = fileOf(rectilinearMesh([linspace(1, 4, 5), linspace(1, 4, 5)]), 1);
    await expect(trained(study('odd', (a) => ({ a }), { '3.vtu': solid }))).rejects.toThrow(
      /3\.vtu: another topology: this shape has 2 dimensions and no hole, and .* 1 hole/,
    );
    writeFileSync(scratch('solid.vtu'), solid);
    expect(
      wglasdi('predict', run.path, '--mesh', scratch('solid.vtu'), '--param', 'load=1', '--json').stderr,
    ).toMatch(/solid\.vtu: another topology/);
  });
});
