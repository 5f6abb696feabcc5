// What is particular to one format.
import fc from 'fast-check';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeHdf5 } from '../../src/formats/hdf5/hdf5Writer';
import { numbersIn } from '../../src/formats/text/numberScanner';
import { row } from '../../src/numerics/matrix';
import { range } from '../../src/numerics/vector';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import * as make from '../support/solverFiles';
import { expectBar, read, saved, scratch } from './seriesSupport';
import { readAll } from './support';

it('reads any double from text exactly', () =>
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.double(), fc.integer({ min: 1, max: 20 }))), (pairs) => {
      const words = pairs.flatMap(([value, digits]) => [value.toPrecision(digits), String(value)]);
      expect([...numbersIn(Buffer.from(words.join(' \r\n')))]).toEqual(words.map(Number));
    }),
    { seed: 3 },
  ));

it('reads VTKHDF with steps on one mesh', async () => {
  const model = make.bar();
  const { File, ready } = await import('h5wasm/node');
  await ready;
  const file = new File(scratch('bar.vtkhdf'), 'w');
  const root = file.create_group('VTKHDF');
  root.create_attribute('Type', 'UnstructuredGrid');
  for (const name of ['PointData', 'CellData', 'Steps', 'Steps/PointDataOffsets', 'Steps/CellDataOffsets'])
    root.create_group(name);
  const arrays = {
    NumberOfPoints: [12],
    NumberOfCells: [2],
    NumberOfConnectivityIds: [16],
    Points: model.pointsAt(0),
    Types: [12, 12],
    Offsets: [0, 8, 16],
    Connectivity: model.hexahedra.flat(),
    'PointData/T': range(3).flatMap(model.T),
    'CellData/U': range(3).flatMap(model.U),
    'Steps/Values': model.times,
    'Steps/NumberOfParts': [1, 1, 1],
    ...Object.fromEntries(
      ['Part', 'Point', 'Cell', 'ConnectivityId'].map((name) => [`Steps/${name}Offsets`, [0, 0, 0]]),
    ),
    'Steps/PointDataOffsets/T': [0, 12, 24],
    'Steps/CellDataOffsets/U': [0, 2, 4],
  };
  for (const [name, rows] of Object.entries<any[]>(arrays))
    root.create_dataset({
      name,
      data: Float64Array.from(rows.flat()),
      shape: rows[0].length ? [rows.length, 3] : [rows.length],
    });
  file.close();
  await expectBar(scratch('bar.vtkhdf'), model);
});

it('reads an XDMF 2 grid from HDF5, with x fastest', async () => {
  const item = (values: string) => `<DataItem Dimensions="2">${values}</DataItem>`;
  const folder = saved({
    'grid.xmf': `<Xdmf Version="2.0"><Domain><Grid GridType="Collection" CollectionType="Temporal"><Time TimeType="List">${item('1 3')}</Time>
      ${['a', 'b'].map(
        (
          name,
        ) => `<Grid><Topology Type="2DCoRectMesh" Dimensions="2 3"/><Geometry Type="Origin_DxDy">${item('10 0')}${item('1 0.5')}</Geometry>
        <Attribute Name="T"><DataItem Format="HDF" Dimensions="2 3">grid.h5:/${name}</DataItem></Attribute></Grid>`,
      )}</Grid></Domain></Xdmf>`,
  });
  await writeHdf5(join(folder, 'grid.h5'), (add) =>
    ['a', 'b'].forEach((name, k) =>
      add(
        name,
        [2, 3],
        Float64Array.from(range(6), (j) => 6 * k + j),
      ),
    ),
  );
  const { times, data, layout } = await read(folder, 'T');
  expect([[...times], [...data]]).toEqual([[1, 3], range(12)]);
  expect(layout.axes).toEqual([
    { name: 'y', count: 2, first: 10, last: 11 },
    { name: 'x', count: 3, first: 0, last: 1 },
  ]);
});

it('joins the boxes of a stretched grid, and keeps its coordinates', async () => {
  const box = (first: number, x: number[]) =>
    make.vtkXml(
      'RectilinearGrid',
      (
        array,
      ) => `<RectilinearGrid><Piece Extent="${first} ${first + 1} 0 1 0 0"><PointData>${array('T', 'Float64', [...x, ...x.map((value) => value + 10)])}</PointData>
      <Coordinates>${[x, [0, 1], [0]].map((line) => array('line', 'Float64', line)).join('')}</Coordinates></Piece></RectilinearGrid>`,
    );
  const whole = make.vtkXml(
    'PRectilinearGrid',
    () => '<PRectilinearGrid><Piece Source="b.vtr"/><Piece Source="a.vtr"/></PRectilinearGrid>',
  );
  const { data, layout } = await read(
    saved({ 'all.pvtr': whole, 'a.vtr': box(0, [0, 1]), 'b.vtr': box(1, [1, 5]) }),
    'T',
  );
  expect([[...data], [...layout.axes[1].coordinates]]).toEqual([
    [0, 1, 5, 10, 11, 15],
    [0, 1, 5],
  ]);
});

describe('OpenFOAM', () => {
  const files = make.foamDomain(make.bar());
  const startingFrom = (text: string, more = {}) =>
    saved({ ...files, '0/U': make.foamFile('volVectorField', text), ...more });

  it('expands macros and included files in a uniform field', async () => {
    const folder = startingFrom(
      '#include "<constant>/flow"\n#includeEtc "absent"\ninternalField uniform $:inlet.U;',
      { 'constant/flow': 'speed 2; inlet { U ($speed 0 -1e-1); }' },
    );
    expect([...row(await read(folder, 'U'), 0)]).toEqual([2, 0, -0.1, 2, 0, -0.1]);
  });

  it.each(['#calc "2 * \\"a\\""', '#codeStream { code #{ os << "};"; #}; }'])(
    'never runs %s',
    async (code) => {
      await expect(read(startingFrom(`internalField ${code};`))).rejects.toThrow(
        /0.U: its internalField needs "#c.*is ever run/,
      );
    },
  );

  it('reads a file that an editor saved as UTF-16', async () => {
    const text = Buffer.from(
      `\ufeff${make.foamFile('volVectorField', 'internalField uniform (1 2 3);')}`,
      'utf16le',
    );
    expect([...row(await read(saved({ ...files, '0/U': text }), 'U'), 0)]).toEqual([1, 2, 3, 1, 2, 3]);
  });

  it('leaves out face fields, and what the solver only read, unless they are asked for', async () => {
    const folder = saved({
      ...files,
      '0/unused': make.foamFile('volScalarField', 'internalField uniform 1;'),
    });
    const usual = await readTrajectory({ file: folder, isUnchecked: true }, {});
    expect(usual.layout.variables.map(({ name, units }) => [name, units])).toEqual([
      ['T', 'K'],
      ['U', 'm s^-1'],
    ]);
    const { times, origin } = await read(folder, ['U', 'phi']);
    expect([[...times], origin.notes]).toEqual([
      [0.25, 0.5],
      ['its first time, 0, lacks "phi", and is left out.'],
    ]);
  });
});

describe('a refusal names the file and the cause', () => {
  const model = make.bar();
  const edited = (files: make.Files, name: string, from: string | RegExp, to: string) => ({
    ...files,
    [name]: String(files[name]).replace(from, to),
  });
  it.each<[make.Files, string, RegExp]>([
    [
      make.pvd(model),
      'out_2.vtu',
      /out_2.vtu: this file of the series is missing. If the solver is still writing/,
    ],
    [make.parallelSeries(model), '1/1.vtu', /1.1.vtu: this file of the series is missing/],
    [make.foamDomain(model), '0.5/U', /0.5: this time lacks "U".*still writing/],
    [make.decomposed(model), 'processor1/0.5', /processor1: this processor lacks the time 0.5/],
    [make.decomposed(model), 'processor0', /the folder processor0 is missing/],
    [make.xdmf(model), 'T.bin', /T.bin: this file of the series is missing/],
    [
      edited(make.pvd(model), 'out_1.vtu', '>12 12<', '>12 99<'),
      '',
      /out_1.vtu: cell 1 has the unknown cell type 99/,
    ],
    [make.exodus(model, 2, 'NSIDED'), '', /block 1 has the unknown cell type "NSIDED"/],
    [
      edited(make.pvd(model), 'out_1.vtu', 'Points="12"', 'Points="2000000000"'),
      '',
      /6000000000 numbers are announced/,
    ],
    [
      edited(make.foamDomain(model), '0.5/U', />\n2\n/, '>\n2000000000\n'),
      '',
      /0.5.U: .*6000000000 numbers are announced/,
    ],
    [
      { ...make.pvd(model), 'out_1.vtu': make.vtu(make.bar({ cells: 3 }), 1) },
      '',
      /out_1.vtu: different meshes: this one has 16 points and 3 cells, and that of .*out_0.vtu has 12 points and 2 cells/,
    ],
    [
      { 'a.vtk': '# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 300 300 300\n' },
      '',
      /a.vtk: a grid of 300 x 300 x 300 points does not fit/,
    ],
    [
      { 'a.xdmf': '<!DOCTYPE Xdmf [<!ENTITY a SYSTEM "secret">]>\n<Xdmf>&a;</Xdmf>', secret: '1' },
      '',
      /a.xdmf:2: the XML uses an entity, and none is ever expanded/,
    ],
  ])('%#', async (files, removed, message) => {
    const folder = saved(files);
    if (removed) rmSync(join(folder, removed), { recursive: true });
    await expect(read(folder)).rejects.toThrow(message);
  });
});

it.each([1, 2, 5])('unpacks CDF-%i by the CF conventions', async (version) => {
  const attributes = {
    scale_factor: [0.5],
    add_offset: [10],
    _FillValue: [-99],
    missing_value: [7, 8],
    valid_range: [-100, 50],
  };
  const bytes = make.netcdf(
    { day: 2, x: 3 },
    { u: { dimensions: ['day', 'x'], values: [-99, 7, 8, 51, 50, -2], isInteger: true, attributes } },
    version,
  );
  expect([...(await readAll(join(saved({ bytes }), 'bytes'))).u.data]).toEqual([NaN, NaN, NaN, NaN, 35, 9]);
});
