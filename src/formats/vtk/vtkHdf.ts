// VTKHDF: images, unstructured grids and polygonal data, with partitions and time steps.
// Each array holds all steps and partitions one after another, and tables say where each begins.
import { CELL } from '../../mesh/cellTypes';
import { cellCounts, imageMesh } from '../../mesh/gridMesh';
import type { Location, Mesh } from '../../mesh/mesh';
import { product, range, sum } from '../../numerics/vector';
import { numbersOf, textOf, type Attribute, type Contents, type StoredVariable } from '../contents';
import { cutShort, FormatError, quote } from '../formatError';
import { checkLimit, checkValueCount, LIMITS } from '../limits';
import { snapshotOf, type Piece } from '../series/pieces';
import type { StoredField } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import {
  asCellTypes,
  asIndices,
  checkGridIsFilled,
  facesByNumber,
  gridOfExtent,
  polyDataCells,
  withPolyhedra,
  type Connections,
} from './vtkCells';

const ROOT = 'VTKHDF/';
const POLY_GROUPS = ['Vertices/', 'Lines/', 'Polygons/', 'Strips/'];
const DATA_GROUPS: [string, Location][] = [
  ['PointData', 'point'],
  ['CellData', 'cell'],
];

export function isVtkHdf({ variables }: Contents): boolean {
  return variables.some(({ name }) => name.startsWith(ROOT));
}

class VtkHdf {
  readonly times: number[];
  private readonly arrays: Map<string, StoredVariable>;
  private readonly tables = new Map<string, Float64Array>();
  private readonly attributes: Attribute[];
  /** Tells this file's meshes from those of any other, or of this one before it was written again. */
  private readonly identity = crypto.randomUUID();

  constructor(
    private readonly file: string,
    contents: Contents,
  ) {
    this.arrays = new Map(contents.variables.map((array) => [array.name.slice(ROOT.length), array]));
    this.attributes = contents.attributesOf?.(ROOT) ?? [];
    this.times = Array.from(this.table('Steps/Values') ?? [0]);
  }

  pieces(step: number): Piece[] {
    // The first version had no Type.
    const type =
      textOf(this.attributes, 'Type') ||
      (numbersOf(this.attributes, 'WholeExtent') ? 'ImageData' : 'UnstructuredGrid');
    if (type === 'ImageData') return [this.image(step)];
    if (type !== 'UnstructuredGrid' && type !== 'PolyData')
      throw new FormatError(`the kind of VTKHDF data set ${quote(type)} is not read.`);
    const firstPart = this.table('Steps/PartOffsets')?.[step] ?? 0;
    const stored = this.table('NumberOfPoints')?.length ?? 0;
    const parts =
      this.table('Steps/NumberOfParts')?.[step] ??
      (this.table('Steps/PartOffsets')?.some(Boolean) ? stored / this.times.length : stored);
    checkLimit(firstPart + parts, stored, 'partitions for the counts that the file has');
    return range(parts).map((part) =>
      this.partition(step, firstPart, part, type === 'PolyData' ? POLY_GROUPS : ['']),
    );
  }

  private table(name: string): Float64Array | undefined {
    const array = this.arrays.get(name);
    if (array && !this.tables.has(name)) this.tables.set(name, this.rows(name, 0, array.shape[0]));
    return this.tables.get(name);
  }

  private rows(name: string, first: number, count: number): Float64Array {
    const array = this.arrays.get(name);
    if (!array?.readRows || array.shape.length === 0)
      throw new FormatError(`it lacks the array ${quote(ROOT + name)}.`);
    if (
      ![first, count].every((index) => Number.isInteger(index) && index >= 0) ||
      first + count > array.shape[0]
    )
      throw cutShort(
        `rows ${first} to ${first + count} of ${quote(name)} are needed, but it has ${array.shape[0]}`,
      );
    checkValueCount([count, ...array.shape.slice(1)]);
    return array.readRows(first, count);
  }

  private fields(
    describe: (
      array: string,
      shape: number[],
      location: Location,
    ) => Pick<StoredField, 'components' | 'read'>,
  ): StoredField[] {
    return DATA_GROUPS.flatMap(([group, location]) =>
      [...this.arrays]
        .filter(([array]) => array.startsWith(`${group}/`))
        .map(([array, { shape }]) => ({
          name: array.slice(group.length + 1),
          location,
          ...describe(array, shape, location),
        })),
    );
  }

  private image(step: number): Piece {
    const numbers = (key: string): number[] | undefined => numbersOf(this.attributes, key);
    const { grid, first } = gridOfExtent(numbers('WholeExtent') ?? []);
    const geometry = {
      origin: numbers('Origin') ?? [0, 0, 0],
      spacing: numbers('Spacing') ?? [1, 1, 1],
      direction: numbers('Direction'),
      first,
    };
    const hasSteps = this.arrays.has('Steps/Values');
    const fields = this.fields((array, shape, location) => {
      const components =
        product(shape.slice(hasSteps ? 1 : 0)) / product(location === 'point' ? grid : cellCounts(grid));
      if (!Number.isInteger(components) || components < 1)
        throw new FormatError(`${quote(array)} does not fill the grid.`);
      return {
        components,
        read: (): Float64Array => (hasSteps ? this.rows(array, step, 1) : this.rows(array, 0, shape[0])),
      };
    });
    if (fields.length === 0) checkGridIsFilled(grid);
    return {
      file: this.file,
      fields,
      meshSource: () => [this.identity],
      parseMesh: () => imageMesh(grid, geometry),
    };
  }

  private partition(step: number, firstPart: number, part: number, groups: string[]): Piece {
    const start = (name: string, group: number = 0, width: number = 1): number | undefined =>
      this.table(`Steps/${name}`)?.[step * width + group];
    const count = (name: string): number => this.table(name)?.[firstPart + part] ?? 0;
    const before = (name: string): number =>
      sum(this.table(name)?.subarray(firstPart, firstPart + part) ?? []);
    const cellStart = (g: number): number =>
      (start('CellOffsets', g, groups.length) ?? 0) + before(`${groups[g]}NumberOfCells`);
    const pointStart = (start('PointOffsets') ?? 0) + before('NumberOfPoints');
    // Each partition has one offset more than it has cells.
    const lists = (names: string[], rows: number[], sizes: number[]): Connections => ({
      offsets: asIndices(this.rows(names[0], rows[0] + firstPart + part, sizes[0] + 1)),
      connectivity: asIndices(this.rows(names[1], rows[1], sizes[1])),
    });
    const connections = (g: number): Connections => {
      const [cells, ids] = [`${groups[g]}NumberOfCells`, `${groups[g]}NumberOfConnectivityIds`];
      const idStart = (start('ConnectivityIdOffsets', g, groups.length) ?? 0) + before(ids);
      return lists(
        [`${groups[g]}Offsets`, `${groups[g]}Connectivity`],
        [cellStart(g), idStart],
        [count(cells), count(ids)],
      );
    };
    const parseMesh = (): Mesh => {
      const points = this.rows('Points', pointStart, count('NumberOfPoints'));
      if (groups.length > 1)
        return {
          points,
          ...polyDataCells(
            groups.map((group, g) => (count(`${group}NumberOfCells`) ? connections(g) : undefined)),
          ),
        };
      const cells = {
        types: asCellTypes(this.rows('Types', cellStart(0), count('NumberOfCells'))),
        ...connections(0),
      };
      if (!cells.types.includes(CELL.polyhedron)) return { points, ...cells };
      const earlier = (name: string): number => sum(this.table(name)?.subarray(0, firstPart + part) ?? []);
      const polyhedral = (names: string[], counts: string[]): Connections =>
        lists(names, counts.map(earlier), counts.map(count));
      const faces = polyhedral(
        ['FaceOffsets', 'FaceConnectivity'],
        ['NumberOfFaces', 'NumberOfFaceConnectivityIds'],
      );
      const polyhedra = polyhedral(
        ['PolyhedronOffsets', 'PolyhedronToFaces'],
        ['NumberOfCells', 'NumberOfPolyhedronToFaceIds'],
      );
      return { points, ...withPolyhedra(cells, facesByNumber(faces, polyhedra)) };
    };
    const fields = this.fields((array, shape, location) => {
      const counts =
        location === 'point' ? ['NumberOfPoints'] : groups.map((group) => `${group}NumberOfCells`);
      const [own, rows] = [start(array.replace('/', 'Offsets/')), sum(counts.map(count))];
      const usual = location === 'point' ? pointStart : sum(groups.map((_, g) => cellStart(g)));
      const first = own === undefined ? usual : own + sum(counts.map(before));
      return {
        components: product(shape.slice(1)) || 1,
        read: (): Float64Array => this.rows(array, first, rows),
      };
    });
    const place = [firstPart, part, pointStart, ...groups.map((_, g) => cellStart(g))];
    return { file: this.file, fields, meshSource: () => [this.identity, String(place)], parseMesh };
  }
}

export function openVtkHdf(path: string, contents: Contents): Contents {
  const file = new VtkHdf(path, contents);
  checkLimit(file.times.length, LIMITS.variables, 'time steps');
  return seriesContents(
    'VTKHDF',
    { times: file.times, timesFrom: 'the file', snapshot: (step) => snapshotOf(path, file.pieces(step)) },
    () => contents.close?.(),
  );
}
