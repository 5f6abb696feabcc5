// VTK's XML files for a mesh or a stretched grid, and the .pvd that makes a series of them.
import { CELL } from '../../mesh/cellTypes';
import {
  CellList,
  countOf,
  entriesOf,
  pointsOf,
  type Cells,
  type Location,
  type Mesh,
} from '../../mesh/mesh';
import { bytesOf } from '../bytes/byteSource';
import { inComponentOrder, VTK_TENSOR_ORDER, withSpatialVector } from '../series/components';
import type { FieldValues, Frame } from '../series/series';
import { escapeXml } from '../xml/xml';
import { CURVED_HEXAHEDRA } from './vtkCells';

type Values = Float64Array | Int32Array | Uint8Array;

export function xmlFile(type: string, lines: string[], version: string = '1.0'): string[] {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<VTKFile type="${type}" version="${version}" byte_order="LittleEndian" header_type="UInt64">`,
    ...lines,
    '</VTKFile>',
  ].map((line) => `${line}\n`);
}

/** In base64, after its length in bytes. */
export function dataArray(
  name: string,
  values: Values,
  attributes: string = '',
  inside: string = '',
): string {
  const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
  const block = Buffer.concat([bytesOf(BigUint64Array.of(BigInt(values.byteLength))), bytesOf(values)]);
  return `        <DataArray type="${type}" Name="${escapeXml(name)}"${attributes} format="binary">${block.toString('base64')}${inside}</DataArray>`;
}

export const section = (name: string, lines: string[], attributes: string = ''): string[] => [
  `      <${name}${attributes}>`,
  ...lines,
  `      </${name}>`,
];

function fieldArray(field: FieldValues): string {
  const {
    name,
    components,
    componentNames = [],
    units,
    values,
  } = withSpatialVector(inComponentOrder(field, VTK_TENSOR_ORDER));
  const names = componentNames.map((own, c) => ` ComponentName${c}="${escapeXml(own)}"`).join('');
  const label = units
    ? `<InformationKey name="UNITS_LABEL" location="vtkDataArray">${escapeXml(units)}</InformationKey>`
    : '';
  return dataArray(name, values, components > 1 ? ` NumberOfComponents="${components}"${names}` : '', label);
}

/** A polyhedron lists its points like any cell, and its faces apart. */
function cellArrays(cells: Cells): string[] {
  const arraysOf = ({ connectivity, offsets, types }: Cells): string[] => [
    dataArray('connectivity', connectivity),
    dataArray('offsets', offsets.subarray(1)),
    dataArray('types', types),
  ];
  if (!cells.types.includes(CELL.polyhedron)) return arraysOf(cells);
  const [points, faces] = [new CellList(), new CellList()];
  cells.types.forEach((type, cell) => {
    points.add(type, pointsOf(cells, cell));
    faces.add(type, type === CELL.polyhedron ? entriesOf(cells, cell) : []);
  });
  const { connectivity, offsets } = faces.finish();
  const ends = offsets.subarray(1).map((end, cell) => (cells.types[cell] === CELL.polyhedron ? end : -1));
  return [...arraysOf(points.finish()), dataArray('faces', connectivity), dataArray('faceoffsets', ends)];
}

/** Returns what makes a .vtu of each frame. It encodes a mesh only once. */
export function unstructuredGridEncoder(): (frame: Frame) => string[] {
  let known: { mesh: Mesh; lines: string[] } | undefined;
  return ({ time, mesh, fields }) => {
    if (known?.mesh !== mesh)
      known = {
        mesh,
        lines: [
          ...section('Points', [dataArray('Points', mesh.points, ' NumberOfComponents="3"')]),
          ...section('Cells', cellArrays(mesh)),
        ],
      };
    // meshio refuses the newer version, so that is stated only where it matters.
    const version = CURVED_HEXAHEDRA.some((type) => mesh.types.includes(type)) ? '2.2' : '1.0';
    const on = (location: Location): string[] =>
      fields.filter((field) => field.location === location).map(fieldArray);
    return xmlFile(
      'UnstructuredGrid',
      [
        '  <UnstructuredGrid>',
        ...section('FieldData', [dataArray('TimeValue', Float64Array.of(time), ' NumberOfTuples="1"')]),
        `    <Piece NumberOfPoints="${countOf(mesh, 'point')}" NumberOfCells="${countOf(mesh, 'cell')}">`,
        ...section('PointData', on('point')),
        ...section('CellData', on('cell')),
        ...known.lines,
        '    </Piece>',
        '  </UnstructuredGrid>',
      ],
      version,
    );
  };
}

/** A .pvd file, which makes a time series of files that are named relative to it. */
export function encodeCollection(entries: { time: number; file: string }[]): string {
  const lines = entries.map(
    ({ time, file }) => `    <DataSet timestep="${time}" part="0" file="${escapeXml(file)}"/>`,
  );
  return xmlFile('Collection', ['  <Collection>', ...lines, '  </Collection>']).join('');
}
