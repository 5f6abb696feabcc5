// A series as XDMF 3, with its numbers in an HDF5 file beside it. The mesh is stored once, unless it moves.
import { basename, dirname, extname, join } from 'node:path';
import { CELL, cellType, typeWithNodes } from '../../mesh/cellTypes';
import { CellList, countOf, entriesOf, facesOf, polyhedronEntries, type Cells } from '../../mesh/mesh';
import { writeAtomically } from '../atomicWrite';
import { writeHdf5 } from '../hdf5/hdf5Writer';
import { inComponentOrder, withSpatialVector } from '../series/components';
import type { Frame } from '../series/series';
import { escapeXml } from '../xml/xml';
import { TENSOR_ORDER, XDMF_CELLS } from './xdmfMesh';

const KINDS: Partial<Record<number, string>> = { 1: 'Scalar', 3: 'Vector', 6: 'Tensor6', 9: 'Tensor' };
const BY_TYPE = new Map(XDMF_CELLS.map(([name, mixed, type]) => [type, { name, mixed }]));
/** Lagrange cells of the first order, and such triangles and tetrahedra of the second, are cells that XDMF has. */
const LAGRANGE_SIMPLICES = [68, 69, 71];

/** The cells in types that XDMF has. Any other is drawn by its corners. */
function inKnownTypes(cells: Cells): Cells {
  const list = new CellList();
  cells.types.forEach((stored, cell) => {
    const entries = entriesOf(cells, cell);
    const { dimension, linear, corners } = cellType(stored);
    const fixed = LAGRANGE_SIMPLICES.includes(stored) ? typeWithNodes(dimension, entries.length) : undefined;
    const type = fixed && cellType(fixed).linear === linear ? fixed : stored;
    if (BY_TYPE.has(type)) list.add(type, entries);
    else if (dimension === 3 && !BY_TYPE.has(linear))
      list.add(CELL.polyhedron, polyhedronEntries(facesOf(cells, cell)));
    else if (linear === CELL.strip)
      list.add(CELL.polygon, [
        ...entries.filter((_, k) => k % 2 === 0),
        ...entries.filter((_, k) => k % 2 === 1).reverse(),
      ]);
    else
      list.add(
        linear === CELL.line ? CELL.polyLine : linear === CELL.vertex ? CELL.polyVertex : linear,
        corners?.map((corner) => entries[corner]) ?? entries,
      );
  });
  return list.finish();
}

function topologyOf(stored: Cells): { attributes: string; shape: number[]; values: Int32Array } {
  const cells = inKnownTypes(stored);
  const { types, offsets, connectivity } = cells;
  const [count, nodes] = [types.length, offsets[1]];
  if (
    types[0] !== CELL.polyhedron &&
    types.every((type, cell) => type === types[0] && offsets[cell + 1] === (cell + 1) * nodes)
  )
    return {
      attributes: `TopologyType="${BY_TYPE.get(types[0])?.name ?? 'Polyvertex'}" NumberOfElements="${count}" NodesPerElement="${nodes}"`,
      shape: [count, nodes],
      values: connectivity,
    };
  const mixed = new CellList();
  types.forEach((type, cell) => {
    const entries = entriesOf(cells, cell);
    const isCounted = !cellType(type).nodes && type !== CELL.polyhedron;
    mixed.add(type, [BY_TYPE.get(type)?.mixed ?? 0, ...(isCounted ? [entries.length] : []), ...entries]);
  });
  const values = mixed.finish().connectivity;
  return { attributes: `TopologyType="Mixed" NumberOfElements="${count}"`, shape: [values.length], values };
}

export async function writeXdmf(
  path: string,
  steps: number,
  frameAt: (step: number) => Frame,
): Promise<void> {
  // A colon would end the file's name early where the XML refers to it.
  const heavy = `${basename(path, extname(path)).replaceAll(':', '_')}.xdmf.h5`;
  const grids: string[] = [];
  await writeHdf5(join(dirname(path), heavy), (add) => {
    let count = 0;
    const item = (shape: number[], values: Float64Array | Int32Array): string => {
      add(`data${count}`, shape, values);
      const type =
        values instanceof Float64Array ? 'DataType="Float" Precision="8"' : 'DataType="Int" Precision="4"';
      return `<DataItem Dimensions="${shape.join(' ')}" ${type} Format="HDF">${escapeXml(heavy)}:/data${count++}</DataItem>`;
    };
    let topology: string | undefined;
    let geometry: { points: Float64Array; text: string } | undefined;
    for (let step = 0; step < steps; step++) {
      const { time, mesh, fields } = frameAt(step);
      if (!topology) {
        const { attributes, shape, values } = topologyOf(mesh);
        topology = `<Topology ${attributes}>${item(shape, values)}</Topology>`;
      }
      if (geometry?.points !== mesh.points)
        geometry = {
          points: mesh.points,
          text: `<Geometry GeometryType="XYZ">${item([countOf(mesh, 'point'), 3], mesh.points)}</Geometry>`,
        };
      const attributes = fields.map((field) => {
        const { name, location, components, units, values } = withSpatialVector(
          inComponentOrder(field, TENSOR_ORDER),
        );
        const shape = [countOf(mesh, location), ...(components > 1 ? [components] : [])];
        const kind = `AttributeType="${KINDS[components] ?? 'Matrix'}" Center="${location === 'point' ? 'Node' : 'Cell'}"`;
        return `<Attribute Name="${escapeXml(name)}" ${kind}${units ? ` Units="${escapeXml(units)}"` : ''}>${item(shape, values)}</Attribute>`;
      });
      const lines = [topology, geometry.text, `<Time Value="${time}"/>`, ...attributes];
      grids.push(
        `      <Grid Name="mesh" GridType="Uniform">\n${lines.map((line) => `        ${line}\n`).join('')}      </Grid>\n`,
      );
    }
  });
  writeAtomically(path, [
    '<?xml version="1.0" encoding="UTF-8"?>\n<Xdmf Version="3.0">\n  <Domain>\n',
    '    <Grid Name="series" GridType="Collection" CollectionType="Temporal">\n',
    ...grids,
    '    </Grid>\n  </Domain>\n</Xdmf>\n',
  ]);
}
