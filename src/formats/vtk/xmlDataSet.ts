// The pieces in a .vtu, .vtp, .vti, .vtr or .vts file.
import { CELL } from '../../mesh/cellTypes';
import { cellCounts, curvilinearMesh, imageMesh, rectilinearMesh } from '../../mesh/gridMesh';
import { inThreeDimensions, type Cells, type Location, type Mesh } from '../../mesh/mesh';
import { product, range, sum } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import type { Piece } from '../series/pieces';
import type { StoredField } from '../series/series';
import { childNamed, childrenNamed, numbersAt, type XmlElement } from '../xml/xml';
import {
  asCellTypes,
  asIndices,
  checkGridIsFilled,
  facesByNumber,
  gridOfExtent,
  offsetsFromEnds,
  polyDataCells,
  renumberOldHexahedra,
  withPolyhedra,
  type Connections,
} from './vtkCells';
import { numberTypeOf, type XmlArrays } from './xmlArrays';

const POLY_ELEMENTS = ['Verts', 'Lines', 'Polys', 'Strips'];
const MESH_ELEMENTS = ['Points', 'Coordinates', 'Cells', ...POLY_ELEMENTS];
export const DATA_SET_TYPES = [
  'UnstructuredGrid',
  'PolyData',
  'ImageData',
  'RectilinearGrid',
  'StructuredGrid',
];
/** A tensor of the fourth order has this many. */
const MAX_NAMED_COMPONENTS = 81;

function countAt(element: XmlElement, key: string): number {
  const count = numbersAt(element, key, 1)?.[0] ?? 0;
  if (!Number.isInteger(count) || count < 0) throw new FormatError(`${key} is ${count}, which is no count.`);
  return count;
}

/** FEniCSx gives a scalar 0 components. */
const componentsOf = (array: XmlElement): number => countAt(array, 'NumberOfComponents') || 1;

class XmlPiece {
  private readonly box?: { grid: number[]; first: number[] };
  private readonly counts: Record<Location, number>;

  constructor(
    private readonly dataSet: XmlElement,
    private readonly piece: XmlElement,
    private readonly arrays: XmlArrays,
  ) {
    const extent = numbersAt(piece, 'Extent', 6);
    this.box = extent && gridOfExtent(extent);
    this.counts = this.box
      ? { point: product(this.box.grid), cell: product(cellCounts(this.box.grid)) }
      : {
          point: countAt(piece, 'NumberOfPoints'),
          cell: sum(['Cells', ...POLY_ELEMENTS].map((kind) => countAt(piece, `NumberOf${kind}`))),
        };
  }

  describe(file: string, time?: number): Piece {
    const { dataSet, piece, arrays } = this;
    return {
      file,
      time,
      first: this.box?.first,
      fields: [...this.fields('PointData', 'point'), ...this.fields('CellData', 'cell')],
      meshSource: () => [
        JSON.stringify([dataSet.name, dataSet.attributes, piece.attributes]),
        ...MESH_ELEMENTS.flatMap((name) => this.arraysIn(name)).flatMap((array) => arrays.source(array)),
      ],
      parseMesh: () => this.mesh(),
    };
  }

  private arraysIn(name: string): XmlElement[] {
    return childrenNamed(childNamed(this.piece, name), 'DataArray');
  }

  private array(group: string, name: string | number): XmlElement {
    const all = this.arraysIn(group);
    const found =
      typeof name === 'number' ? all.at(name) : all.find(({ attributes }) => attributes.Name === name);
    if (!found)
      throw new FormatError(`<${group}> lacks ${typeof name === 'number' ? 'an array' : quote(name)}.`);
    return found;
  }

  private fields(group: string, location: Location): StoredField[] {
    return this.arraysIn(group)
      .filter(numberTypeOf)
      .map((array, k) => {
        const components = componentsOf(array);
        const names = range(Math.min(components, MAX_NAMED_COMPONENTS)).flatMap(
          (c) => array.attributes[`ComponentName${c}`] ?? [],
        );
        const units = array.children
          .find(({ attributes }) => attributes.name === 'UNITS_LABEL')
          ?.runs.join('')
          .trim();
        return {
          name: array.attributes.Name || `${location} array ${k + 1}`,
          location,
          components,
          ...(components > 1 && names.length === components && { componentNames: names }),
          ...(units && { units }),
          read: () => this.arrays.doubles(array, this.counts[location] * components),
        };
      });
  }

  private points(): Float64Array {
    if (this.counts.point === 0) return new Float64Array();
    const array = this.array('Points', 0);
    const width = componentsOf(array);
    if (width > 3) throw new FormatError(`the points have ${width} coordinates each.`);
    return inThreeDimensions(this.arrays.doubles(array, this.counts.point * width), width);
  }

  private connections(
    group: string,
    count?: number,
    [list, ends] = ['connectivity', 'offsets'],
  ): Connections {
    if (count === 0) return { offsets: new Int32Array(1), connectivity: new Int32Array() };
    const offsets = offsetsFromEnds(this.arrays.read(this.array(group, ends), count));
    return { offsets, connectivity: asIndices(this.arrays.read(this.array(group, list), offsets.at(-1))) };
  }

  private unstructuredCells(): Cells {
    const count = this.counts.cell;
    const types = asCellTypes(count > 0 ? this.arrays.read(this.array('Cells', 'types'), count) : []);
    const cells = { types, ...this.connections('Cells', count) };
    if (this.arrays.version < 2.1) renumberOldHexahedra(cells);
    if (!types.includes(CELL.polyhedron)) return cells;
    if (this.arraysIn('Cells').some(({ attributes }) => attributes.Name === 'polyhedron_to_faces'))
      return withPolyhedra(
        cells,
        facesByNumber(
          this.connections('Cells', undefined, ['face_connectivity', 'face_offsets']),
          this.connections('Cells', count, ['polyhedron_to_faces', 'polyhedron_offsets']),
        ),
      );
    const faces = asIndices(this.arrays.read(this.array('Cells', 'faces')));
    const ends = this.arrays.read(this.array('Cells', 'faceoffsets'), count);
    let start = 0;
    return withPolyhedra(cells, (cell) => faces.subarray(start, (start = Math.max(start, ends[cell]))));
  }

  private mesh(): Mesh {
    const { dataSet, piece, box } = this;
    if (dataSet.name === 'UnstructuredGrid') return { points: this.points(), ...this.unstructuredCells() };
    if (dataSet.name === 'PolyData') {
      const kinds = POLY_ELEMENTS.map((kind) => this.connections(kind, countAt(piece, `NumberOf${kind}`)));
      return { points: this.points(), ...polyDataCells(kinds) };
    }
    if (!box) throw new FormatError('a piece of a grid has no Extent.');
    if (dataSet.name === 'StructuredGrid') return curvilinearMesh(box.grid, this.points());
    checkGridIsFilled(
      box.grid,
      [...this.fields('PointData', 'point'), ...this.fields('CellData', 'cell')].at(0)?.read().length,
    );
    if (dataSet.name === 'RectilinearGrid')
      return rectilinearMesh(
        box.grid.map((count, axis) => this.arrays.read(this.array('Coordinates', axis), count)),
      );
    return imageMesh(box.grid, {
      origin: numbersAt(dataSet, 'Origin', 3) ?? [0, 0, 0],
      spacing: numbersAt(dataSet, 'Spacing', 3) ?? [1, 1, 1],
      direction: numbersAt(dataSet, 'Direction', 9),
      first: box.first,
    });
  }
}

export const TIME_ARRAY = /^time(value)?$/i;

/** The time in an element's <FieldData>, if there is one. */
export function statedTime(element: XmlElement | undefined, arrays: XmlArrays): number | undefined {
  const array = childrenNamed(childNamed(element, 'FieldData'), 'DataArray').find(({ attributes }) =>
    TIME_ARRAY.test(attributes.Name ?? ''),
  );
  return array && arrays.read(array)[0];
}

export function xmlPieces(file: string, dataSet: XmlElement, arrays: XmlArrays): Piece[] {
  const time = statedTime(dataSet, arrays);
  // A process without cells writes a box that ends before it begins.
  const isEmpty = (piece: XmlElement): boolean =>
    numbersAt(piece, 'Extent', 6)?.some((index, k, extent) => k % 2 === 1 && index < extent[k - 1]) ?? false;
  return childrenNamed(dataSet, 'Piece')
    .filter((piece) => !isEmpty(piece))
    .map((piece) => new XmlPiece(dataSet, piece, arrays).describe(file, time));
}
