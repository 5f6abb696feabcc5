import fc from 'fast-check';
import h5wasm from 'h5wasm/node';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { solverOutputsIn } from '../../src/experiment/fromData/solverOutputs';
import { cellCentres, measuresOf } from '../../src/mesh/measures';
import { product, range, sum } from '../../src/numerics/vector';
import { expectClose } from '../support/helpers';
import { expectToSurviveDamage, readWhole } from './partsSupport';
import { saved } from './seriesSupport';
import { expectRefusal } from './support';

describe("the CGNS library's own files", () => {
  const fixture = (name: string) => join('test', 'fixtures', 'cgns', `${name}.cgns`);
  const sides = (last: number, top: number[]) => ({
    inlet: { owners: [0], area: [-1, 0, 0] },
    outlet: { owners: [last], area: [1, 0, 0] },
    top: { owners: top, area: [0, 2, 0] },
  });

  it('reads structured zones with rind, times and a family', async () =>
    expect(await readWhole(fixture('structured'))).toMatchObject({
      times: [0, 0.25],
      values: { Pressure: [5, 15, 5.25, 15.25] },
      parts: { ...sides(1, [0, 1]), left: { cells: [0] }, right: { cells: [1] } },
    }));

  it('reads polyhedra, a vector, and the values on boundaries', async () => {
    const found = await readWhole(fixture('polyhedral'));
    expect(found).toMatchObject({
      parts: sides(1, [0, 1]),
      onPatches: { Pressure: { inlet: [0], outlet: [20] } },
    });
    expectClose(found.values.Velocity, cellCentres(found.mesh), 1e-12);
    expectClose(measuresOf(found.mesh, 'cell'), [1, 1], 1e-12);
  });

  it('reads a mixed section, with its coordinates in a linked file', async () => {
    const { mesh, values, parts } = await readWhole(fixture('mixed'));
    expect(parts).toMatchObject(sides(1, [0, 2]));
    expect(values.Pressure).toEqual(range(12).map((point) => 10 * mesh.points[3 * point]));
    expectClose(measuresOf(mesh, 'cell'), [1, 0.5, 0.5], 1e-12);
  });

  it.each(['structured', 'polyhedral'])('survives damage to the %s one', (name) => {
    const path = join(saved({ none: '' }), 'a.cgns');
    cpSync(fixture(name), path);
    return expectToSurviveDamage(path, path, 10);
  });
});

/** A node is its label, its values and its children. */
type Tree = Record<string, [label: string, values?: number[] | string, children?: Tree]>;
beforeAll(() => h5wasm.ready);

function written(
  zone: Tree[string],
  { dimension = 3, path = join(saved({ none: '' }), 'a.cgns'), beside = {} as Tree } = {},
) {
  const file = new h5wasm.File(path, 'w');
  const add = (group, tree: Tree) => {
    for (const [name, [label, values, children = {}]] of Object.entries(tree)) {
      const own = group.create_group(name);
      own.create_attribute('label', label);
      if (values)
        own.create_dataset({
          name: ' data',
          data: typeof values === 'string' ? Int8Array.from(Buffer.from(values)) : Float64Array.from(values),
        });
      add(own, children);
    }
  };
  add(file, {
    CGNSLibraryVersion: ['CGNSLibraryVersion_t', [3.3]],
    Base: ['CGNSBase_t', [dimension, dimension], { zone, ...beside }],
  });
  file.close();
  return path;
}

const arrays = (all: Record<string, number[]>): Tree =>
  Object.fromEntries(Object.entries(all).map(([name, values]) => [name, ['DataArray_t', values]]));
const grid = (axes: number[][]): Tree[string] => [
  'GridCoordinates_t',
  undefined,
  arrays(Object.fromEntries(axes.map((values, k) => [`Coordinate${'XYZ'[k]}`, values]))),
];
const onCells = (values: Record<string, number[]>): Tree[string] => [
  'FlowSolution_t',
  undefined,
  { GridLocation: ['GridLocation_t', 'CellCenter'], ...arrays(values) },
];
const conditions = (all: Record<string, Tree>): Tree[string] => [
  'ZoneBC_t',
  undefined,
  Object.fromEntries(Object.entries(all).map(([name, tree]) => [name, ['BC_t', 'BCWall', tree]])),
];
const section = (type: number, ends: number[], connections: number[], more = {}): Tree[string] => [
  'Elements_t',
  [type, 0],
  arrays({ ElementRange: ends, ElementConnectivity: connections, ...more }),
];
const tetrahedron = (children: Tree): Tree[string] => [
  'Zone_t',
  [4, 1, 0],
  {
    ZoneType: ['ZoneType_t', 'Unstructured'],
    GridCoordinates: grid([
      [0, 6, 0, 0],
      [0, 0, 1, 0],
      [0, 0, 0, 1],
    ]),
    ...children,
  },
];
const TETRA = section(10, [1, 1], [1, 2, 3, 4]);

it('finds each side of any structured zone, from a range of its points or of its faces', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: 2, max: 4 }), { minLength: 2, maxLength: 3 }),
      fc.nat(5),
      fc.boolean(),
      async (sizes, end, isByFace) => {
        const [axis, isHigh, cells] = [
          (end >> 1) % sizes.length,
          end % 2 === 1,
          sizes.map((size) => size - 1),
        ];
        const place = isHigh ? sizes[axis] : 1;
        const PointRange = [
          ...sizes.map(() => 1).with(axis, place),
          ...(isByFace ? cells : sizes).with(axis, place),
        ];
        const side: Tree = {
          ...arrays({ PointRange }),
          GridLocation: ['GridLocation_t', isByFace ? `${'IJK'[axis]}FaceCenter` : 'Vertex'],
        };
        const axes = sizes.map((size, k) =>
          range(product(sizes)).map((point) => Math.floor(point / product(sizes.slice(0, k))) % size),
        );
        const zone: Tree = {
          ZoneType: ['ZoneType_t', 'Structured'],
          GridCoordinates: grid(axes),
          ZoneBC: conditions({ side }),
        };
        const { parts, mesh } = await readWhole(
          written(['Zone_t', [...sizes, ...cells, ...sizes.map(() => 0)], zone], { dimension: sizes.length }),
        );
        expect(parts.side.area).toEqual(
          [0, 0, 0].with(axis, (isHigh ? 1 : -1) * product(cells.with(axis, 1))),
        );
        for (const owner of parts.side.owners)
          expect(cellCentres(mesh)[3 * owner + axis]).toBe(isHigh ? cells[axis] - 0.5 : 0.5);
      },
    ),
    { seed: 1, numRuns: 16 },
  ));

it('reads faces that begin with their lengths, and cells that only their faces imply', async () => {
  const faces = [3, 1, 3, 2, 3, 1, 2, 4, 3, 2, 3, 4, 3, 1, 3, 4];
  for (const sections of [
    { faces: section(22, [1, 4], faces), cells: section(23, [5, 5], [4, 1, 2, 3, 4]) },
    { faces: section(22, [1, 4], faces, { ParentElements: [1, 1, 1, 0, 0, 0, 0, 1] }) },
  ]) {
    const { mesh, parts } = await readWhole(
      written(tetrahedron({ ...sections, ZoneBC: conditions({ floor: arrays({ ElementList: [1] }) }) })),
    );
    expect([sum(measuresOf(mesh, 'cell')), parts.floor.area]).toEqual([expect.closeTo(1, 12), [0, 0, -3]]);
  }
});

it('names sections where no condition does, and reads an array that goes on for the faces', async () => {
  const found = await readWhole(
    written(
      tetrahedron({
        floor: section(5, [1, 1], [1, 2, 3]),
        cells: section(10, [2, 2], [1, 2, 3, 4]),
        S: onCells({ p: [7, 8] }),
      }),
    ),
  );
  expect(found).toMatchObject({
    values: { p: [8] },
    parts: { floor: { area: [0, 0, -3] } },
    onPatches: { p: { floor: [7] } },
  });
});

it('takes solutions that no pointer names in the order of their numbers, and numbered files by their own times', async () => {
  expect(
    (await readWhole(written(tetrahedron({ TETRA, S10: onCells({ p: [2] }), S9: onCells({ p: [1] }) }))))
      .values.p,
  ).toEqual([1, 2]);
  const folder = saved({ none: '' });
  for (const step of [1, 2])
    written(tetrahedron({ TETRA, S: onCells({ p: [step] }) }), {
      path: join(folder, `run-000${step}.cgns`),
      beside: { Times: ['BaseIterativeData_t', [1], arrays({ TimeValues: [step / 4] })] },
    });
  expect(await readWhole(folder)).toMatchObject({ times: [0.25, 0.5], values: { p: [1, 2] } });
});

it('refuses by name what it does not read, and says where', async () => {
  await expectRefusal(
    written(tetrahedron({ cells: section(30, [1, 1], range(20)) })),
    /in "Base\/zone\/cells", the element type TETRA_20 is not read/,
  );
  await expectRefusal(
    written(tetrahedron({ TETRA, S: onCells({ p: [1, 2, 3] }) })),
    /in "Base\/zone\/S\/p", there are 3 values, but 1 are needed/,
  );
  await expectRefusal(
    written(tetrahedron({ TETRA, ZoneBC: conditions({ wall: arrays({ ElementRange: [1, 2e9] }) }) })),
    /ZoneBC\/wall", the indices do not lie within/,
  );
  await expectRefusal(
    saved({ 'a.cgns': Buffer.from('\xc0\xa8\xa3\xa9ADF Database Version A02011>', 'latin1') }),
    /ADF format.*cgnsconvert -h/,
  );
});

it.each([
  [
    ['run1.cgns', 'run2.cgns'],
    ['run1.cgns', 'run2.cgns'],
  ],
  [
    ['a/f_001.cgns', 'a/f_002.cgns', 'b/f_001.cgns', 'b/f_002.cgns'],
    ['a/f_*.cgns', 'b/f_*.cgns'],
  ],
  [
    ['a/surface.cgns', 'a/vol.cgns', 'b/surface.cgns', 'b/vol.cgns'],
    ['a/vol.cgns', 'b/vol.cgns'],
  ],
])('finds the cases among %j', (names, cases) =>
  expect(solverOutputsIn(saved(Object.fromEntries(names.map((name) => [name, '-'])))).files).toEqual(cases),
);
