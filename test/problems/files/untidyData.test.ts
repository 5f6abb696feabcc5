import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readCasesTable } from '../../../src/config/casesTable';
import { fieldPlaces } from '../../../src/data/stateLayout';
import { valueWeights } from '../../../src/data/valueWeights';
import { layoutMismatch } from '../../../src/experiment/workers/snapshotSizes';
import { column } from '../../../src/numerics/matrix';
import { range } from '../../../src/numerics/vector';
import { readTrajectory } from '../../../src/problems/files/readTrajectory';
import { givenMesh } from '../../../src/problems/files/survey';
import { normalisation } from '../../../src/space/normalisation';
import { arrayOf, writeNpz } from '../../support/dataFiles';
import { expectClose, scratchFolder } from '../../support/helpers';
import { netcdf } from '../../support/solverFiles/netcdf';

const scratch = scratchFolder();
const listed = (rows: any[]) => ({
  shape: rows[0].length ? [rows.length, rows[0].length] : [rows.length],
  data: Float64Array.from(rows.flat()),
});
const read = (arrays, settings = {}, place = {}) =>
  readTrajectory({ file: writeNpz(scratch('case.npz'), arrays), ...place }, settings);
const saved = (name: string, contents) => (writeFileSync(scratch(name), contents), scratch(name));
const t = listed(range(9));

describe('times', () => {
  const rowsKept = async (times: number[]) => {
    const found = await read({ t: listed(times), u: arrayOf([times.length, 20], (i) => Math.floor(i / 20)) });
    expect([...found.times]).toEqual([...column(found, 0)].map((n) => times[n]));
    return [[...column(found, 0)], found.origin.notes?.join()];
  };

  it.each([
    [[0, 1, 2, 3, 4, 5, 3, 4, 5, 6, 7], [0, 1, 2, 6, 7, 8, 9, 10], /go back to 3.*in place of 3 earlier/],
    [[0, 1, 2, 2, 3, 4, 5, 5, 6, 7], [0, 1, 3, 4, 5, 7, 8, 9], /restart/],
    [[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 7.00001, 8], [0, 1, 2, 3, 4, 5, 6, 10, 11], /restart/],
    [[0, 1, 2, 3, 4, 5, 3.4, 4.4, 5.4, 6.4], [0, 1, 2, 3, 6, 7, 8, 9], /restart/],
    [range(8).reverse(), range(8).reverse(), /decrease/],
  ])('%j are put right, with a note', async (times, kept, note) =>
    expect(await rowsKept(times)).toEqual([kept, expect.stringMatching(note)]),
  );

  it('in the order of their names are no restart', () =>
    expect(rowsKept(range(25).sort())).rejects.toThrow(/the times do not increase: 19 at index 11/));

  it('may have blown up before the restart', async () => {
    const found = await read({
      t: listed([...range(9), 8]),
      u: arrayOf([10, 20], (i) => (i === 165 ? NaN : 1)),
    });
    expect([found.rows, found.layout.mask]).toEqual([9, undefined]);
  });
});

describe('a mask', () => {
  const masked = (node: number) =>
    read({ t, u: arrayOf([20, 9], (i) => (Math.floor(i / 9) === node ? NaN : 1)) });

  it('is recorded, with zeros in its place', async () => {
    const found = await masked(3);
    expect([[...found.layout.mask], [...column(found, 3)]]).toEqual([[3], range(9).fill(0)]);
  });

  it('may not come and go, differ between cases, or cover all', async () => {
    await expect(read({ t, u: arrayOf([20, 9], (i) => (i >= 27 && i < 35 ? NaN : 1)) })).rejects.toThrow(
      /u\[3, 0\] is NaN/,
    );
    expect(layoutMismatch((await masked(3)).layout, (await masked(4)).layout, 'b.npz')).toMatch(
      /u\[3\] is NaN here, and a number in b.npz/,
    );
    await expect(read({ t, u: arrayOf([9, 20], () => NaN) })).rejects.toThrow(
      /"u" is NaN or missing everywhere/,
    );
  });
});

it('takes the time axis and a stretched grid from the dimensions of a netCDF file', async () => {
  const lat = range(8).map((k) => 80 - k * k);
  const bytes = netcdf(
    { lat: 8, day: 8, ends: 2 },
    {
      day: {
        dimensions: ['day'],
        values: range(8),
        attributes: { units: 'days since 2000-01-01', bounds: 'spans' },
      },
      spans: { dimensions: ['day', 'ends'], values: range(16) },
      lat: { dimensions: ['lat'], values: lat },
      sst: { dimensions: ['lat', 'day'], values: range(64), attributes: { units: 'K' } },
    },
  );
  const found = await readTrajectory({ file: saved('sea.nc', bytes) }, {});
  expect([
    [...column(found, 1)],
    [...found.layout.axes[0].coordinates],
    found.layout.variables[0].units,
  ]).toEqual([range(8).map((n) => 8 + n), lat, 'K']);
});

it.each([
  [
    ['p [Pa]', 'c'],
    [
      ['p [Pa]', 1],
      ['c', 1],
    ],
  ],
  [
    ['probe1', 'probe2', 'probe3'],
    [
      ['probe1', 1],
      ['probe2', 1],
      ['probe3', 1],
    ],
  ],
  [
    ['drag', ...range(20).map((k) => `u_${k}`)],
    [
      ['drag', 1],
      ['u', 20],
    ],
  ],
  [range(20).map((k) => `x=${k / 10}`), [['u', 20]]],
  [['0.1', '0.2'], [['u', 2]]],
])('divides the columns %j into fields', async (names, fields) => {
  const rows = [['time', ...names], ...range(9).map((n) => [n, ...names.map(() => 1.5)])];
  const { layout } = await readTrajectory({ file: saved('sensors.csv', rows.join('\n')) }, {});
  expect(fieldPlaces(layout).map(({ name, nodes }) => [name, nodes])).toEqual(fields);
});

it.each([
  'file,k,notes\na,1,2nd try\nb,2,\nTotal,3,',
  'file,k,what happened\na,1,2nd try\nb,2,3 restarts\nAverage:,1.5,',
  'name,file,k,Remarks\nx,a,1,3\ny,b,2,4\nGrand total,,3,',
])('finds two cases and one parameter in %j', (text) =>
  expect(readCasesTable(saved('cases.csv', text)).cases.map(({ point }) => point)).toEqual([
    { k: 1 },
    { k: 2 },
  ]),
);

it.each([
  [[1e6, 1e2, 1e-2, 1e3, 1, 1e-4, 1e-1, 1e-3, 1e-7], 8],
  [[1e5, 300, 0.2, 1e-3], 1],
])('gives each of the sizes %j in a flat state its own field', async (sizes, nodes) => {
  const count = sizes.length * nodes;
  const { layout } = await read({
    t,
    q: arrayOf([9, count], (i) => sizes[Math.floor((i % count) / nodes)] * (2 + Math.cos(i / 9))),
  });
  expect(fieldPlaces(layout).map((place) => place.nodes)).toEqual(sizes.map(() => nodes));
});

it('refuses cases whose columns are in different orders', async () => {
  const layoutOf = async (header: string) =>
    (
      await readTrajectory(
        { file: saved('order.csv', [header, ...range(9).map((n) => [n, 1.5, 2.5])].join('\n')) },
        {},
      )
    ).layout;
  expect(layoutMismatch(await layoutOf('t,p,c'), await layoutOf('t,c,p'), 'b.csv')).toMatch(
    /order "p", "c" here, and "c", "p" in b.csv/,
  );
});

it('still refuses numbers with their units', () =>
  expect(() => readCasesTable(saved('cases.csv', 'file,L\na,1 metre\nb,2 metre'))).toThrow(/"1 metre"/));

describe('plain arrays on a mesh', () => {
  const points = [0, 1, 4].flatMap((x) => [
    [x, 0, 0],
    [x, 1, 0],
  ]);
  const onMesh = async (arrays, cells: number[][], settings = {}) => {
    writeNpz(scratch('mesh.npz'), { points: listed(points), cells: listed(cells) });
    const variable = Object.keys(arrays);
    return read(
      { t, ...arrays },
      { variable, ...settings },
      { mesh: await givenMesh({ mesh: 'mesh.npz' }, scratch()) },
    );
  };
  const QUADS = [
    [0, 2, 3, 1],
    [2, 4, 5, 3],
  ];

  it.each([
    [QUADS],
    [QUADS.map((cell) => cell.map((point) => point + 1))],
    [
      [
        [0, 2, 1, 3],
        [2, 4, 3, 5],
      ],
    ],
  ])('lie on the points or the cells %j, and weigh by their sizes', async (cells) => {
    const arrays = { T: arrayOf([9, 6]), U: arrayOf([9, 2, 3]), drag: arrayOf([9]) };
    const { layout } = await onMesh(arrays, cells, { weighting: 'cell size' });
    expect([[...layout.mesh.connectivity], layout.variables.map(({ location }) => location)]).toEqual([
      QUADS.flat(),
      ['point', 'cell', undefined],
    ]);
    expectClose(
      valueWeights(layout),
      [0.375, 0.375, 1.5, 1.5, 1.125, 1.125, 0.5, 0.5, 0.5, 1.5, 1.5, 1.5, 1],
      1e-12,
    );
  });

  it.each([
    ['equal', 1],
    ['cell size', 3],
  ])('count in the basis by the weighting "%s"', async (weighting, ratio) => {
    const rows = await onMesh({ p: arrayOf([9, 2]) }, QUADS, { weighting });
    const { scale } = normalisation(
      [{ rows: () => rows, unity: new Float64Array(9).fill(1), noiseVariances: () => new Float64Array(2) }],
      rows.layout,
      false,
      1,
    );
    expect((scale[0] / scale[1]) ** 2).toBeCloseTo(ratio, 12);
  });

  it('must fit it', () =>
    expect(onMesh({ u: arrayOf([9, 7]) }, QUADS)).rejects.toThrow(
      /nothing fits the mesh in .*mesh.npz, which has 6 points and 2 cells: "u" is 7/,
    ));
});
