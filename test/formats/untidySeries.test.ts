// Solvers' outputs that are more than one mesh in plainly numbered files.
import fc from 'fast-check';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { inComponentOrder } from '../../src/formats/series/components';
import { patternsOf } from '../../src/formats/series/memberFiles';
import { wholeSeries } from '../../src/formats/series/sources';
import { writeXdmf } from '../../src/formats/xdmf/xdmfWriter';
import { measuresOf } from '../../src/mesh/measures';
import { range } from '../../src/numerics/vector';
import { withWholeSeries } from '../../src/problems/files/caseFiles';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { surveyCases } from '../../src/problems/files/survey';
import * as make from '../support/solverFiles';
import { expectBar, saved, scratch } from './seriesSupport';

const array = (name: string, values: number[], more = '') =>
  `<DataArray type="Float64" Name="${name}" ${more} format="ascii">${values.join(' ')}</DataArray>`;

/** A grid whose cells have one type, and take their points in turn. By default, one line from 0 to 1. */
function vtu({
  x = [0, 1],
  points = x.flatMap((own) => [own, 0, 0]),
  type = 3,
  cells = 1,
  onPoints = '',
  onCells = '',
  more = '',
}) {
  const count = points.length / 3;
  const offsets = range(cells).map((cell) => ((cell + 1) * count) / cells);
  return `<VTKFile type="UnstructuredGrid"><UnstructuredGrid ${more}><Piece NumberOfPoints="${count}" NumberOfCells="${cells}">
    <PointData>${onPoints}</PointData><CellData>${onCells}</CellData><Points>${array('p', points, 'NumberOfComponents="3"')}</Points>
    <Cells>${array('connectivity', range(count))}${array('offsets', offsets)}${array(
      'types',
      offsets.map(() => type),
    )}</Cells>
    </Piece></UnstructuredGrid></VTKFile>`;
}

async function read(files: make.Files, name = Object.keys(files)[0], settings = {}) {
  const found = await readTrajectory(
    { file: wholeSeries(join(saved(files), name)), isUnchecked: true },
    settings,
  );
  return {
    times: [...found.times],
    values: [...found.data],
    mesh: found.layout.mesh,
    notes: found.origin.notes?.join(),
  };
}

describe('several data sets of one time', () => {
  const collection = (...parts: ((time: number) => string)[]) => {
    const entries = range(2).flatMap((time) =>
      parts.map((part, k) => [time, `${k}-${time}.vtu`, part(time)] as const),
    );
    return {
      'all.pvd': make.collection(entries.map(([time, name]) => [time, name])),
      ...Object.fromEntries(entries.map(([, name, text]) => [name, text])),
    };
  };
  const body =
    (start: number, name = 'c') =>
    (time: number) =>
      vtu({ x: [start, start + 1], onCells: array(name, [start + time]) });

  it('are bodies where they lie apart', async () => {
    expect((await read(collection(body(0), body(5)))).values).toEqual([0, 5, 1, 6]);
    expect((await read(collection(body(0), body(5, 'd')))).values).toEqual([0, NaN, NaN, 5, 1, NaN, NaN, 6]);
  });

  it('are bodies in XDMF too, and no restart', async () => {
    const grid = (start: number, time: number) => `<Grid><Time Value="${time}"/>
      <Topology TopologyType="Triangle" NumberOfElements="1"><DataItem Dimensions="1 3">0 1 2</DataItem></Topology>
      <Geometry GeometryType="XY"><DataItem Dimensions="3 2">${start} 0 ${start + 1} 0 ${start} 1</DataItem></Geometry>
      <Attribute Name="c" Center="Cell"><DataItem Dimensions="1">${start + time}</DataItem></Attribute></Grid>`;
    const series = (start: number) =>
      `<Grid GridType="Collection" CollectionType="Temporal">${grid(start, 0)}${grid(start, 1)}</Grid>`;
    expect(await read({ 'a.xdmf': `<Xdmf><Domain>${series(0)}${series(5)}</Domain></Xdmf>` })).toMatchObject({
      values: [0, 5, 1, 6],
      notes: undefined,
    });
  });

  it('may be fields of different order on one domain', async () => {
    const files = collection(
      (time) => vtu({ x: [0, 1, 0.5], type: 21, onPoints: array('v', [time, 2, 3]) }),
      (time) => vtu({ onPoints: array('p', [time, 9]) }),
    );
    expect(await read(files)).toMatchObject({
      values: [0, 2, 3, 1, 2, 3],
      notes: expect.stringMatching(/own: "p"/),
    });
    expect((await read(files, 'all.pvd', { variable: ['v', 'p'] })).values.slice(5)).toEqual([1, 2, 3, 1, 9]);
  });
});

describe('the times of files', () => {
  const named = (times: number[], nameOf: (time: number, step: number) => string) =>
    Object.fromEntries(times.map((time, step) => [nameOf(time, step), vtu({ onCells: array('c', [step]) })]));

  it.each<[number, (time: number, step: number) => string]>([
    [0.25, (time) => `out_${time.toFixed(4)}.vtu`],
    [0.0625, (time) => `out_${time.toFixed(4)}.vtu`],
    [2, (time) => `out_${time.toFixed(3)}.vtu`],
    [0.25, (time, step) => `heat_ts_${step}_t_${time.toFixed(6)}.vtu`],
    [0.25, (time, step) => `time=${time}-step=${step}.vtu`],
  ])('are in their names, with a step of %d', async (step, nameOf) => {
    const times = range(11).map((n) => n * step);
    for (const name of [nameOf(0, 0), '.'])
      expect(await read(named(times, nameOf), name)).toMatchObject({ times, values: range(11) });
  });

  it('are not taken from the numbers of runs', () =>
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 1, max: 100 }),
        fc.integer({ min: 2, max: 10 }),
        (runs, stride, count) => {
          const names = range(runs).flatMap((run) =>
            range(count).map((n) => `run_${run + 1}.${String(n * stride).padStart(4, '0')}.vtu`),
          );
          expect(new Set(patternsOf(names))).toEqual(
            new Set(range(runs).map((run) => `run_${run + 1}.*.vtu`)),
          );
        },
      ),
      { seed: 6 },
    ));

  it('do not join the cases of a table', () => {
    const folder = saved(named([0, 0.5, 1, 1.5, 2], (k) => `k_${k.toFixed(3)}.vtu`));
    const cases = ['k_0.000.vtu', 'k_2.000.vtu'].map((name) => ({ file: join(folder, name) }));
    expect(withWholeSeries(cases)).toEqual(cases);
  });

  it('may all be in one file', async () => {
    const onCells = array('c', [7], 'TimeStep="0 1"') + array('c', [8], 'TimeStep="2"');
    const files = {
      'a.vtu': vtu({ onCells, more: 'TimeValues="0 0.5 2"' }),
      'a.pvd': make.collection([[0, 'a.vtu']]),
    };
    expect(await read(files)).toMatchObject({ times: [0, 0.5, 2], values: [7, 7, 8] });
    await expect(read(files, 'a.pvd')).rejects.toThrow(/a.vtu: this file holds several times/);
  });

  it('may each have a piece of one file', async () => {
    const [first, second] = [7, 8].map((c) =>
      vtu({ onCells: array('c', [c], 'TimeStep="0"'), more: 'TimeValues="0 2"' }),
    );
    const text = first.replace('</Piece>', `</Piece>${/<Piece[^]*Piece>/.exec(second)[0]}`);
    expect(await read({ 'a.vtu': text })).toMatchObject({ times: [0, 2], values: [7, 8] });
  });

  it('may be in the names of its arrays', async () => {
    const withArrays = (stem: string) =>
      read({
        'a.vtu': vtu({
          onCells: range(8)
            .map((n) => array(`${stem}${n}`, [n]))
            .join(''),
        }),
      });
    expect(await withArrays('T_@_t=0.')).toMatchObject({
      times: range(8).map((n) => n / 10),
      values: range(8),
    });
    expect(await withArrays('mode')).toMatchObject({
      times: [0],
      notes: expect.stringMatching(/numbered arrays of "mode"/),
    });
  });

  it('may number files of plain arrays', async () => {
    const files = { 's10.csv': 'b,a\n8,7\n10,9', 's2.csv': 'a,b\n1,2\n3,4' };
    expect(await read(files, 's*.csv')).toMatchObject({ times: [2, 10], values: [1, 2, 3, 4, 7, 8, 9, 10] });
    await expect(read({ ...files, 's11.csv': 'a,b\n1,2' }, 's*.csv')).rejects.toThrow(
      /s11.csv: .*another shape/,
    );
  });
});

it.each(['/gone/job/steps/a.vtu', 'D:\\gone\\steps\\a.vtu'])(
  'finds %s in a folder that was moved',
  async (path) => {
    const files = {
      'all.pvd': make.collection([[0, path]]),
      'steps/a.vtu': vtu({ onCells: array('c', [3]) }),
    };
    expect((await read(files)).values).toEqual([3]);
  },
);

describe('marked cells', () => {
  const lines = (x: number[], marks: string) =>
    vtu({ x, cells: 2, onCells: array('c', [x[0], x[2]]) + marks });

  it.each([array('vtkGhostType', [0, 32]), array('vtkValidPointMask', [1, 0])])(
    'are masked where hidden',
    async (marks) => expect((await read({ 'a.vtu': lines([1, 2, 2, 3], marks) })).values).toEqual([1, NaN]),
  );

  it('count once where ranks overlap', async () => {
    const found = await read({
      'a.vtm':
        '<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet><DataSet file="l.vtu"/><DataSet file="r.vtu"/></vtkMultiBlockDataSet></VTKFile>',
      'l.vtu': lines([1, 2, 2, 3], array('ghostRank', [-1, 1])),
      'r.vtu': lines([1, 2, 2, 3], array('ghostRank', [0, -2])),
    });
    expect([found.mesh.types.length, ...found.values.slice(0, 2)]).toEqual([2, 1, 2]);
  });
});

it.each([5, 6])('measures a prism of %d sides, and writes it to XDMF', async (sides) => {
  const angle = (2 * Math.PI) / sides;
  const points = [0, 1].flatMap((z) =>
    range(sides).flatMap((k) => [Math.cos(k * angle), Math.sin(k * angle), z]),
  );
  const { mesh } = await read({ 'a.vtu': vtu({ points, type: 10 + sides, onCells: array('c', [1]) }) });
  const file = scratch(`prism${sides}.xdmf`);
  await writeXdmf(file, 1, () => ({
    time: 0,
    mesh,
    fields: [{ name: 'c', location: 'cell', components: 1, values: Float64Array.of(1) }],
  }));
  for (const own of [mesh, (await readTrajectory({ file }, {})).layout.mesh])
    expect(measuresOf(own, 'cell')[0]).toBeCloseTo((sides * Math.sin(angle)) / 2, 12);
});

it.each([
  [undefined, [11, 22, 33, 12, 23, 13]],
  ['S11 S22 S33 S12 S13 S23', [11, 22, 33, 12, 13, 23]],
  ['XX YY ZZ YZ ZX XY', [11, 22, 33, 23, 13, 12]],
])('orders the components %s of a symmetric tensor', (names, values) => {
  const field = {
    name: 's',
    location: 'cell' as const,
    components: 6,
    componentNames: names?.split(' '),
    values: Float64Array.from(values),
  };
  expect([...inComponentOrder(field, ['xx', 'xy', 'xz', 'yy', 'yz', 'zz']).values]).toEqual([
    11, 12, 13, 22, 23, 33,
  ]);
});

describe('Exodus', () => {
  const model = make.bar({ steps: 5 });
  const part = (first: number, end: number) =>
    make.exodus({
      ...model,
      times: model.times.slice(first, end),
      T: (n) => model.T(first + n),
      U: (n) => model.U(first + n),
    })['out.exo'];

  it('goes on in its continuations', () =>
    expectBar(saved({ 'out.e': part(0, 2), 'out.e-s010': part(4, 5), 'out.e-s002': part(2, 4) }), model));

  it('keeps fields whose names were cut alike', async () => {
    const bytes = Buffer.from(
      Buffer.from(part(0, 1))
        .toString('latin1')
        .replace(/U_[xyz]\0/g, 'cut\0'),
      'latin1',
    );
    const { values } = await read({ 'a.e': bytes }, 'a.e', { variable: ['cut', 'cut#2', 'cut#3'] });
    expect(values).toEqual(range(3).flatMap((c) => model.U(0).map((vector) => vector[c])));
  });
});

describe('netCDF', () => {
  const file = (step: number, units: string, fieldUnits = 'K') =>
    join(
      saved({
        'a.nc': make.netcdf(
          { time: 8, x: 2 },
          {
            time: {
              dimensions: ['time'],
              values: range(8).map((n) => n * step),
              attributes: { units: `${units} since 2021-03-01` },
            },
            u: {
              dimensions: ['time', 'x'],
              values: range(8).flatMap((n) => [-2147483647, n]),
              isInteger: true,
              attributes: { units: fieldUnits },
            },
          },
        ),
      }),
      'a.nc',
    );

  it("masks integers that were never written, and takes the first case's unit of time", async () => {
    const survey = await surveyCases([file(1, 'hours')], {}, '.');
    const { times, layout, origin } = await readTrajectory(
      { file: file(60, 'minutes', 'degC'), ...survey },
      {},
    );
    expect([[...times], [...layout.mask]]).toEqual([range(8).map((n) => expect.closeTo(n, 12)), [0]]);
    expect(origin.notes.join()).toMatch(/"degC" here, and "K"/);
  });
});
