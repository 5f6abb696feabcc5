// A <Topology> and a <Geometry> as a mesh.
import { CELL, cellType } from '../../mesh/cellTypes';
import { curvilinearMesh, imageMesh, rectilinearMesh } from '../../mesh/gridMesh';
import {
  CellList,
  cellsOfOneType,
  inThreeDimensions,
  interleaved,
  type Cells,
  type Mesh,
} from '../../mesh/mesh';
import { product } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import { checkCount } from '../series/series';
import { checkedGrid, checkGridIsFilled } from '../vtk/vtkCells';
import { numbersAt, type XmlElement } from '../xml/xml';
import { setting, type XdmfDocument } from './xdmfDocument';

/** XDMF's name for a kind of cell, its number in a mixed topology, and VTK's number. The nodes are in the same order. */
export const XDMF_CELLS: [name: string, mixed: number, type: number][] = [
  ['Polyvertex', 1, CELL.polyVertex],
  ['Polyline', 2, CELL.polyLine],
  ['Polygon', 3, CELL.polygon],
  ['Triangle', 4, CELL.triangle],
  ['Quadrilateral', 5, CELL.quad],
  ['Tetrahedron', 6, CELL.tetrahedron],
  ['Pyramid', 7, CELL.pyramid],
  ['Wedge', 8, CELL.wedge],
  ['Hexahedron', 9, CELL.hexahedron],
  ['Polyhedron', 16, CELL.polyhedron],
  ['Edge_3', 34, 21],
  ['Quadrilateral_9', 35, 28],
  ['Triangle_6', 36, 22],
  ['Quadrilateral_8', 37, 23],
  ['Tetrahedron_10', 38, 24],
  ['Pyramid_13', 39, 27],
  ['Wedge_15', 40, 26],
  ['Wedge_18', 41, 32],
  ['Hexahedron_20', 48, 25],
  ['Hexahedron_24', 49, 33],
  ['Hexahedron_27', 50, 29],
];

/** Of a symmetric tensor's components. */
export const TENSOR_ORDER = ['xx', 'xy', 'xz', 'yy', 'yz', 'zz'];

/** Version 2 shortens some names, as in Tri_6. */
const shortened = (name: string): string => name.toLowerCase().replace(/^(...)[a-z]*_/, '$1_');

/** A line and a vertex are stored as the shortest of their kinds. */
function simplest(type: number, nodes: number): number {
  return type === CELL.polyLine && nodes === 2
    ? CELL.line
    : type === CELL.polyVertex && nodes === 1
      ? CELL.vertex
      : type;
}

function mixedCells(stored: Int32Array): Cells {
  const cells = new CellList();
  const types = new Map(XDMF_CELLS.map(([, mixed, type]) => [mixed, type]));
  for (let at = 0, cell = 0; at < stored.length; cell++) {
    const type = types.get(stored[at++]);
    if (!type) throw new FormatError(`cell ${cell} has the unknown cell type ${stored[at - 1]}.`);
    let size = cellType(type).nodes ?? (type === CELL.polyhedron ? 1 : stored[at++]);
    if (type === CELL.polyhedron)
      for (let face = 0; face < stored[at] && at + size <= stored.length; face++)
        size += 1 + Math.max(0, stored[at + size]);
    if (!(size > 0 && at + size <= stored.length))
      throw new FormatError(`cell ${cell} lies outside the list of connections.`);
    cells.add(simplest(type, size), stored.subarray(at, (at += size)));
  }
  return cells.finish();
}

function cellsOf(document: XdmfDocument, topology: XmlElement, kind: string, points: number): Cells {
  const item = document.children(topology, 'DataItem').at(0);
  const base = numbersAt(topology, 'BaseOffset', 1)?.[0] ?? 0;
  const stored = item ? document.wholes(item) : new Int32Array(points).map((_, k) => k + base);
  if (kind === 'mixed') return mixedCells(stored);
  const type = XDMF_CELLS.find(([name]) => shortened(name) === shortened(kind))?.[2];
  if (!type || type === CELL.polyhedron)
    throw new FormatError(`the mesh has the unknown cell type ${quote(kind)}.`);
  const shape = item ? document.shapeOf(item) : [];
  const nodes =
    cellType(type).nodes ??
    (numbersAt(topology, 'NodesPerElement', 1)?.[0] || (shape.at(1) ?? (type === CELL.polyLine ? 2 : 1)));
  if (!(Number.isInteger(nodes) && nodes > 0 && stored.length % nodes === 0))
    throw new FormatError(`${stored.length} connections do not make cells of ${nodes} points.`);
  return cellsOfOneType(simplest(type, nodes), nodes, base ? stored.map((point) => point - base) : stored);
}

/** The points along each axis of a structured topology, the fastest first. XDMF lists the slowest first. */
function gridOf(topology: XmlElement): number[] | undefined {
  if (!/^[23]d(s|rect|corect)mesh$/.test(setting(topology, 'TopologyType', 'Type') ?? '')) return undefined;
  const counts = numbersAt(topology, 'Dimensions') ?? numbersAt(topology, 'NumberOfElements') ?? [0];
  return checkedGrid([...counts.toReversed(), 1, 1].slice(0, 3));
}

/** `attribute` is any field on the mesh. */
export function xdmfMesh(
  document: XdmfDocument,
  topology: XmlElement,
  geometry: XmlElement,
  attribute?: XmlElement,
): Mesh {
  const arrays = document.children(geometry, 'DataItem').map((item) => document.values(item));
  const [layout, grid] = [setting(geometry, 'GeometryType', 'Type') ?? 'xyz', gridOf(topology)];
  if (arrays.length === 0) throw new FormatError('the geometry has no data.');
  const item = attribute && document.children(attribute, 'DataItem').at(0);
  if (grid && /^(origin|vx)/.test(layout)) checkGridIsFilled(grid, item && document.values(item).length);
  if (grid && layout.startsWith('origin') && arrays.length === 2) {
    const [origin, spacing] = arrays.map((values) => [...values.slice(0, 3).reverse(), 0, 0].slice(0, 3));
    return imageMesh(grid, { origin, spacing });
  }
  if (grid && layout.startsWith('vx')) {
    grid.forEach((count, axis) => checkCount('an axis of the geometry', arrays.at(axis)?.length ?? 1, count));
    return rectilinearMesh(arrays);
  }
  const width = layout.replaceAll('_', '').length;
  if (!/^x(_?y(_?z)?)?$/.test(layout) || arrays.length !== (layout.includes('_') ? width : 1))
    throw new FormatError(`a geometry of the kind ${quote(layout)} is not read.`);
  for (const values of arrays) checkCount('an axis of the geometry', values.length, arrays[0].length);
  const points = inThreeDimensions(interleaved(arrays), width);
  if (!grid)
    return {
      points,
      ...cellsOf(
        document,
        topology,
        setting(topology, 'TopologyType', 'Type') ?? '',
        Math.floor(points.length / 3),
      ),
    };
  checkCount('the geometry', points.length, 3 * product(grid));
  return curvilinearMesh(grid, points);
}
