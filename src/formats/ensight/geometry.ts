// An EnSight Gold geometry file: parts, each with its own points and either blocks of elements or a structured grid.
import { blockOfCells, joinCells } from '../../mesh/cellBlocks';
import { CELL } from '../../mesh/cellTypes';
import { curvilinearMesh, imageMesh, rectilinearMesh } from '../../mesh/gridMesh';
import { entriesOf, setComponent, type Cells, type Location, type Mesh } from '../../mesh/mesh';
import { orientPolyhedra } from '../../mesh/polyhedra';
import { product, range, sum } from '../../numerics/vector';
import { FormatError, quote, within } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { checkedMesh } from '../series/series';
import type { Zone } from '../series/zones';
import { firstLine, keywords, unexpected, type Items } from './items';

/** VTK's type for each. Their nodes are in VTK's order, but for the middle one of a bar3. */
const ELEMENTS = new Map(
  Object.entries({
    point: 1,
    bar2: 3,
    bar3: 21,
    tria3: 5,
    tria6: 22,
    quad4: 9,
    quad8: 23,
    tetra4: 10,
    tetra10: 24,
    pyramid5: 14,
    pyramid13: 27,
    penta6: 13,
    penta15: 26,
    hexa8: 12,
    hexa20: 25,
  }),
);

export interface ElementBlock {
  /** As a variable's file heads its values. */
  keyword: string;
  count: number;
  /** Where it begins among the part's cells. Copies of another process's cells have no place. */
  start?: number;
}

export interface EnsightPart extends Zone {
  number: number;
  blocks: ElementBlock[];
  /** Of a grid: what is blanked, or is another process's. */
  hidden?: Record<Location, number[]>;
}

export interface Geometry {
  description: string;
  parts: EnsightPart[];
}

function countIn(items: Items): number {
  const [count] = items.wholes(1);
  if (count < 0) throw new FormatError(`${count} stands where a count should.`);
  return count;
}

function readPoints(items: Items, count: number): Float64Array {
  const x = items.reals(count);
  const points = new Float64Array(3 * count);
  for (let axis = 0; axis < 3; axis++) setComponent(points, axis, axis === 0 ? x : items.reals(count));
  return points;
}

function readSizes(items: Items, count: number): Int32Array {
  const sizes = items.wholes(count);
  if (sizes.some((size) => size < 1)) throw new FormatError('an element or a face is empty.');
  return sizes;
}

function readPolygons(items: Items, count: number): Cells {
  const [sizes, offsets] = [readSizes(items, count), new Int32Array(count + 1)];
  const connectivity = items.wholes(sum(sizes)).map((node) => node - 1);
  sizes.forEach((size, cell) => (offsets[cell + 1] = offsets[cell] + size));
  return { types: new Uint8Array(count).fill(CELL.polygon), offsets, connectivity };
}

/** The number of faces of each, then the number of nodes of each face, then those nodes. */
function readPolyhedra(items: Items, count: number): Cells {
  const faceCounts = readSizes(items, count);
  const sizes = readSizes(items, sum(faceCounts));
  const nodes = items.wholes(sum(sizes));
  const [offsets, connectivity] = [
    new Int32Array(count + 1),
    new Int32Array(count + sizes.length + nodes.length),
  ];
  for (let cell = 0, face = 0, node = 0, at = 0; cell < count; offsets[++cell] = at) {
    connectivity[at++] = faceCounts[cell];
    for (const last = face + faceCounts[cell]; face < last; face++) {
      connectivity[at++] = sizes[face];
      for (let k = 0; k < sizes[face]; k++) connectivity[at++] = nodes[node++] - 1;
    }
  }
  return { types: new Uint8Array(count).fill(CELL.polyhedron), offsets, connectivity };
}

function readElements(items: Items, name: string, hasIds: boolean): Cells {
  const type = ELEMENTS.get(name);
  if (!type && name !== 'nsided' && name !== 'nfaced')
    throw new FormatError(`the element type ${quote(name)} is not read.`);
  const count = countIn(items);
  if (hasIds) items.skip(count);
  if (!type) return (name === 'nsided' ? readPolygons : readPolyhedra)(items, count);
  const order = name === 'bar3' ? [0, 2, 1] : range(Number(/\d+/.exec(name) ?? 1));
  return blockOfCells(type, order, items.wholes(count * order.length));
}

type Body = Omit<EnsightPart, 'name' | 'number'> & { next: string[] };

function readUnstructured(items: Items, hasIds: Record<Location, boolean>): Body {
  const count = countIn(items);
  if (hasIds.point) items.skip(count);
  const [points, cells, blocks] = [readPoints(items, count), Array<Cells>(), Array<ElementBlock>()];
  let [next, start] = [keywords(items), 0];
  for (; next.length > 0 && next[0] !== 'part'; next = keywords(items)) {
    const [keyword] = next;
    const own = readElements(items, keyword.replace(/^g_/, ''), hasIds.cell);
    const isGhost = keyword.startsWith('g_');
    checkLimit(
      blocks.push({ keyword, count: own.types.length, start: isGhost ? undefined : start }),
      LIMITS.variables,
      'blocks of elements',
    );
    if (isGhost) continue;
    cells.push(own);
    start += own.types.length;
  }
  return { mesh: { points, ...joinCells(cells) }, blocks, next };
}

function readGrid(items: Items, options: string[]): Mesh {
  let grid = Array.from(items.wholes(3));
  if (options.includes('range')) {
    const ends = items.wholes(6);
    grid = range(3).map((axis) => ends[2 * axis + 1] - ends[2 * axis] + 1);
  }
  if (grid.some((count) => count < 0))
    throw new FormatError(`a grid cannot have ${grid.join(' x ')} points.`);
  if (grid.includes(0)) return { points: new Float64Array(), ...joinCells([]) };
  checkLimit(product(grid), LIMITS.gridPoints, 'points in a grid');
  if (options.includes('rectilinear')) return rectilinearMesh(grid.map((count) => items.reals(count)));
  if (!options.includes('uniform')) return curvilinearMesh(grid, readPoints(items, product(grid)));
  return imageMesh(grid, { origin: Array.from(items.reals(3)), spacing: Array.from(items.reals(3)) });
}

function readStructured(items: Items, options: string[]): Body {
  const mesh = readGrid(items, options);
  const [points, cells] = [mesh.points.length / 3, mesh.types.length];
  const hidden: Record<Location, number[]> = { point: [], cell: [] };
  if (options.includes('iblanked')) {
    const marks = items.wholes(points);
    hidden.point = range(points).filter((point) => marks[point] === 0);
    hidden.cell = range(cells).filter((cell) => entriesOf(mesh, cell).some((point) => marks[point] === 0));
  }
  let next = keywords(items);
  for (; next.length > 0 && next[0] !== 'part'; next = keywords(items))
    if (next[0] === 'ghost_flags')
      items.wholes(cells).forEach((flag, cell) => flag !== 0 && hidden.cell.push(cell));
    else if (next[0] === 'node_ids' || next[0] === 'element_ids')
      items.skip(next[0] === 'node_ids' ? points : cells);
    else throw unexpected(next, '"part"');
  return { mesh, blocks: [{ keyword: 'block', count: cells, start: 0 }], hidden, next };
}

/** A part without elements takes those of its namesake among the `earlier`, as where only the coordinates change. */
export function readGeometry(items: Items, earlier: EnsightPart[] = []): Geometry {
  const description = [firstLine(items), items.line()].join(' ');
  const [point, cell] = ['node', 'element'].map((kind) => {
    const words = keywords(items);
    if (words[0] !== kind) throw unexpected(words, `"${kind} id"`);
    return words[2] === 'given' || words[2] === 'ignore';
  });
  let words = keywords(items);
  if (words[0] === 'extents') {
    items.skip(6);
    words = keywords(items);
  }
  const parts = new Map<number, EnsightPart>();
  do {
    if (words[0] !== 'part') throw unexpected(words, '"part"');
    const number = items.partNumber();
    if (parts.has(number)) throw new FormatError(`part ${number} is there twice.`);
    checkLimit(parts.size + 1, LIMITS.variables, 'parts');
    const name = items.line() || `part ${number}`;
    words = within(name, () => {
      const kind = keywords(items);
      if (kind[0] !== 'coordinates' && kind[0] !== 'block')
        throw unexpected(kind, '"coordinates" or "block"');
      const { next, ...own } =
        kind[0] === 'block' ? readStructured(items, kind) : readUnstructured(items, { point, cell });
      const { mesh, ...body } =
        (own.blocks.length === 0 && earlier.find((part) => part.number === number)) || own;
      parts.set(number, { ...body, name, number, mesh: checkedMesh({ ...mesh, points: own.mesh.points }) });
      orientPolyhedra(mesh);
      return next;
    });
  } while (words.length > 0);
  return { description, parts: [...parts.values()] };
}
