import { expect, it } from 'vitest';
import { range } from '../../src/numerics/vector';
import * as make from '../support/solverFiles';
import { readWhole } from './partsSupport';
import { saved } from './seriesSupport';
import { expectRefusal } from './support';

const whole = (values: number[]) => ({
  dimensions: [values.length === 1 ? 'one' : 'three'],
  values,
  isInteger: true,
});
const withSets = (sets) => saved(make.exodus(make.bar(), 1, 'HEX8', sets));

it("names Exodus's blocks, side sets and node sets, or else calls them by their IDs", async () => {
  const { parts } = await readWhole(
    withSets({
      ss_names: {
        dimensions: ['three', 'eight'],
        values: ['end', '', ''].map((name) => name.padEnd(8, '\0')).join(''),
      },
      ss_prop1: whole([10, 20, 30]),
      ...{
        elem_ss1: whole([2]),
        side_ss1: whole([6]),
        elem_ss2: whole([1, 1, 2]),
        side_ss2: whole([5, 1, 2]),
      },
      ns_names: { dimensions: ['one', 'eight'], values: 'end'.padEnd(8, '\0') },
      node_ns1: whole([1, 2, 12]),
    }),
  );
  expect(parts).toEqual({
    block_1: { cells: [0] },
    block_2: { cells: [1] },
    end: { owners: [1], area: [1, 0, 0] },
    sideset_20: { owners: [0, 0, 1], area: [-1, 2, -1] },
    'end (node set)': { points: [0, 1, 11] },
  });
  await expectRefusal(
    withSets({ elem_ss1: whole([1]), side_ss1: whole([7]) }),
    /"sideset_1" names side 7 of element 1/,
  );
});

it('names the blocks of a .vtm, and takes a surface beside them for a boundary with its own values', async () => {
  const array = (name: string, values: number[], more = '') =>
    `<DataArray type="Float64" Name="${name}" format="ascii" ${more}>${values.join(' ')}</DataArray>`;
  const file = (type: string, counts: string, points: number[][], cells: string, p: number) =>
    `<VTKFile type="${type}"><${type}><Piece NumberOfPoints="${points.length}" ${counts}><Points>${array('', points.flat(), 'NumberOfComponents="3"')}</Points>${cells}<CellData>${array('p', [p])}</CellData></Piece></${type}></VTKFile>`;
  const [points, lists] = [
    make.bar().pointsAt(0),
    (count: number) => array('connectivity', range(count)) + array('offsets', [count]),
  ];
  const volume = (cell: number) =>
    file(
      'UnstructuredGrid',
      'NumberOfCells="1"',
      points.slice(4 * cell, 4 * cell + 8),
      `<Cells>${lists(8)}${array('types', [12])}</Cells>`,
      cell,
    );
  const found = await readWhole(
    saved({
      'all.vtm': `<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet><Block name="solids"><DataSet name="a" file="a.vtu"/><DataSet name="b" file="b.vtu"/></Block>
        <DataSet name="outlet" file="outlet.vtp"/><DataSet name="lost" file="lost.vtp"/></vtkMultiBlockDataSet></VTKFile>`,
      'a.vtu': volume(0),
      'b.vtu': volume(1),
      'outlet.vtp': file('PolyData', 'NumberOfPolys="1"', points.slice(8), `<Polys>${lists(4)}</Polys>`, 9),
    }),
  );
  expect(found.parts).toEqual({
    a: { cells: [0] },
    b: { cells: [1] },
    solids: { cells: [0, 1] },
    outlet: { owners: [1], area: [1, 0, 0] },
  });
  expect(found.onPatches.p).toEqual({ outlet: [9] });
});
