// The mesh of one CGNS zone, and its arrays in the order of that mesh's points or cells.
import { cellCounts, curvilinearMesh } from '../../mesh/gridMesh';
import { countOf, setComponent, type Location, type Mesh } from '../../mesh/mesh';
import { orientPolyhedra } from '../../mesh/polyhedra';
import { product, range } from '../../numerics/vector';
import { within } from '../formatError';
import { checkedMesh } from '../series/series';
import { Elements } from './elements';
import { locationOf, type CgnsNode } from './nodes';

/** The indices of a PointRange or a PointList, or of what older files have in their place. Each has one number an axis, from 1. */
export function pointSetOf(
  node: CgnsNode,
): { isRange: boolean; areElements: boolean; numbers: Float64Array } | undefined {
  for (const name of ['PointRange', 'PointList', 'ElementRange', 'ElementList']) {
    const numbers = node.child(name)?.numbers();
    if (numbers) return { isRange: name.endsWith('Range'), areElements: name.startsWith('Element'), numbers };
  }
  return undefined;
}

export class CgnsZone {
  readonly name: string;
  mesh: Mesh;
  /** Of an unstructured zone. */
  readonly elements?: Elements;
  /** How many points and cells lie along each of its one to three axes. An unstructured zone has one axis. */
  readonly sizes: Record<Location, number[]>;

  constructor(
    readonly node: CgnsNode,
    dimension: number,
    coordinates: string,
  ) {
    this.name = node.name;
    const [kind, counts] = [node.needed('ZoneType').text(), Array.from(node.numbers())];
    const axes = kind === 'Structured' ? dimension : 1;
    if (kind !== 'Structured' && kind !== 'Unstructured')
      throw node.refuse(`the kind of zone "${kind}" is not read.`);
    if (counts.length !== 3 * axes || !counts.slice(0, axes).every((count) => count >= 1))
      throw node.refuse(`the size ${counts.join(', ')} is impossible.`);
    const points = counts.slice(0, axes);
    this.sizes = { point: points, cell: kind === 'Structured' ? cellCounts(points) : [counts[1]] };
    const places = this.pointsIn(node.needed(coordinates));
    this.elements = kind === 'Structured' ? undefined : new Elements(node, dimension, counts[1]);
    const mesh = this.elements
      ? { points: places, ...this.elements.cells }
      : curvilinearMesh([...points, 1, 1].slice(0, 3), places);
    // Some writers count the faces too.
    if (
      mesh.types.length < product(this.sizes.cell) &&
      (mesh.types.length === 0 ||
        !this.elements?.sections.some((one) => one.first + one.cells.types.length > counts[1]))
    )
      throw node.refuse(`there are ${mesh.types.length} cells, but ${counts[1]} are announced.`);
    if (this.elements) this.sizes.cell = [mesh.types.length];
    this.mesh = within(node.path, () => checkedMesh(mesh));
    orientPolyhedra(mesh);
  }

  /** The numbers in a node's point set. In a grid they are turned into those of `sizes` laid flat. All count from 1. */
  listed(node: CgnsNode, sizes: number[]): Int32Array | undefined {
    const { isRange, numbers } = pointSetOf(node) ?? {};
    if (!numbers) return undefined;
    const axes = sizes.length;
    if (
      numbers.length % axes !== 0 ||
      (isRange && numbers.length !== 2 * axes) ||
      numbers.some((index, k) => !(index >= 1 && index <= sizes[k % axes]))
    )
      throw node.refuse(`the indices do not lie within ${sizes.join(' x ')}.`);
    const [flat, lengths] = [
      (indexAlong: (axis: number) => number): number =>
        sizes.reduceRight((total, size, axis) => total * size + indexAlong(axis) - 1, 0) + 1,
      range(axes).map((axis) => Math.abs(numbers[axes + axis] - numbers[axis]) + 1),
    ];
    if (!isRange)
      return new Int32Array(numbers.length / axes).map((_, k) => flat((axis) => numbers[k * axes + axis]));
    const strides = lengths.map((_, axis) => product(lengths.slice(0, axis)));
    return new Int32Array(product(lengths)).map((_, k) =>
      flat(
        (axis) =>
          numbers[axis] +
          Math.sign(numbers[axes + axis] - numbers[axis]) * (Math.floor(k / strides[axis]) % lengths[axis]),
      ),
    );
  }

  /** Of an unstructured zone: the element numbers in a node's point set. */
  listedElements(node: CgnsNode): Int32Array | undefined {
    const last = this.elements?.sections.at(-1);
    return this.listed(node, [
      Math.max(last ? last.first + last.cells.types.length - 1 : 0, this.mesh.types.length),
    ]);
  }

  /** The index of each cell that has one of these numbers. */
  cellsNumbered(numbers: ArrayLike<number>): Int32Array {
    const all = this.elements?.numbers;
    if (!all?.[0]) return Int32Array.from(numbers, (number) => number - 1);
    const areInARow = all[all.length - 1] - all[0] === all.length - 1;
    const indices = areInARow ? undefined : new Map(Array.from(all, (number, cell) => [number, cell]));
    return Int32Array.from(numbers, (number) => (indices ? (indices.get(number) ?? -1) : number - all[0]));
  }

  /** One of a solution's arrays, for each point or cell. It is NaN outside the solution's point set, if that has one. */
  valuesOf(solution: CgnsNode, array: CgnsNode, spare?: Float64Array): Float64Array {
    const location = locationOf(solution) === 'Vertex' ? 'point' : 'cell';
    const [values, byNumber] = [array.numbers(spare), location === 'cell' && this.elements];
    const listed = byNumber ? this.listedElements(solution) : this.listed(solution, this.sizes[location]);
    if (byNumber && !listed && this.coversAllElements(array))
      return Float64Array.from(byNumber.numbers, (number) => values[number - 1]);
    if (!listed) return this.withoutRind(solution, array, values, this.sizes[location]);
    if (listed.length !== values.length)
      throw array.refuse(`there are ${values.length} values, but ${listed.length} are needed.`);
    const all = new Float64Array(countOf(this.mesh, location)).fill(NaN);
    (byNumber ? this.cellsNumbered(listed) : listed.map((number) => number - 1)).forEach(
      (index, k) => (all[index] = values[k]),
    );
    return all;
  }

  /** Whether an array of the cells goes on for the faces, with a value for every element. */
  coversAllElements({ size }: CgnsNode): boolean {
    const last = this.elements?.sections.at(-1);
    return (
      !!last &&
      !!this.elements?.numbers[0] &&
      size > this.mesh.types.length &&
      size === last.first + last.cells.types.length - 1
    );
  }

  /** Rind is the layers of ghost values before and after each axis. */
  private withoutRind(owner: CgnsNode, array: CgnsNode, values: Float64Array, sizes: number[]): Float64Array {
    const rind = owner.children('Rind_t').at(0)?.numbers() ?? [];
    const [inner, before, outer] = [
      range(3).map((axis) => sizes.at(axis) ?? 1),
      range(3).map((axis) => rind.at(2 * axis) ?? 0),
      range(3).map((axis) => (sizes.at(axis) ?? 1) + (rind.at(2 * axis) ?? 0) + (rind.at(2 * axis + 1) ?? 0)),
    ];
    if (values.length !== product(outer) || rind.some((layers) => layers < 0))
      throw array.refuse(`there are ${values.length} values, but ${product(outer)} are needed.`);
    if (values.length === product(inner)) return values;
    const kept = new Float64Array(product(inner));
    for (let k = 0; k < inner[2]; k++)
      for (let j = 0; j < inner[1]; j++) {
        const start = before[0] + outer[0] * (before[1] + j + outer[1] * (before[2] + k));
        kept.set(values.subarray(start, start + inner[0]), inner[0] * (j + inner[1] * k));
      }
    return kept;
  }

  private pointsIn(grid: CgnsNode): Float64Array {
    const [x, y, z, radius, angle] = ['X', 'Y', 'Z', 'R', 'Theta'].map((axis) =>
      grid.child(`Coordinate${axis}`),
    );
    if (radius || angle || !(x ?? y ?? z))
      throw grid.refuse('only the Cartesian coordinates CoordinateX, CoordinateY and CoordinateZ are read.');
    let [points, spare]: (Float64Array | undefined)[] = [];
    [x, y, z].forEach((array, axis) => {
      if (!array) return;
      spare = this.withoutRind(grid, array, array.numbers(spare), this.sizes.point);
      setComponent((points ??= new Float64Array(3 * spare.length)), axis, spare);
    });
    return points as Float64Array;
  }
}
