// Named faces of a mesh, from the sides of its cells or from polygons that lie on them.
import { CELL, cellType, typeWithNodes } from './cellTypes';
import { meshDimension, signedVolume } from './measures';
import { CellList, countOf, entriesOf, facesOf, type Cells, type Mesh, type Part } from './mesh';
import { visitFaces } from './outerFaces';

/** A cell, and which of its faces in the order of `facesOf`. In the plane, side k is the edge that leaves corner k. */
export type Side = [cell: number, side: number];

const BRICK_EDGES = '01 12 23 30 45 56 67 74 04 15 26 37'.split(' ');
const PRISM_EDGES = '01 12 20 34 45 53 03 14 25'.split(' ');
/** By VTK's type: the corners between which each of the nodes after the corners lies. */
const CURVED_EDGES: Partial<Record<number, string[]>> = {
  22: PRISM_EDGES.slice(0, 3),
  23: BRICK_EDGES.slice(0, 4),
  28: BRICK_EDGES.slice(0, 4),
  24: '01 12 20 03 13 23'.split(' '),
  25: BRICK_EDGES,
  29: BRICK_EDGES,
  26: PRISM_EDGES,
  32: PRISM_EDGES,
  27: '01 12 23 30 04 14 24 34'.split(' '),
};

function cornersOf(cells: Cells, cell: number): number[] {
  const entries = entriesOf(cells, cell);
  return cellType(cells.types[cell]).corners?.map((corner) => entries[corner]) ?? Array.from(entries);
}

function edgesOf(cells: Cells, cell: number): number[][] {
  return cornersOf(cells, cell).map((corner, k, all) => [corner, all[(k + 1) % all.length]]);
}

/** How many sides a cell has. A line or a vertex has none. */
export function sideCount(cells: Cells, cell: number): number {
  const { dimension } = cellType(cells.types[cell]);
  return dimension < 2 ? 0 : (dimension === 2 ? edgesOf : facesOf)(cells, cell).length;
}

/** Formats and meshers differ in which way round they number a cell, so its own points decide what is outside. */
function outwardCorners(mesh: Mesh, [cell, side]: Side): number[] {
  const { points, types } = mesh;
  if (cellType(types[cell]).dimension === 3) {
    const faces = facesOf(mesh, cell);
    return signedVolume(points, faces) < 0 ? faces[side].reverse() : faces[side];
  }
  const edges = edgesOf(mesh, cell);
  const [x, y] = [0, 1].map(
    (axis) =>
      (point: number): number =>
        points[3 * point + axis] - points[3 * edges[0][0] + axis],
  );
  const area = edges.reduce((total, [a, b]) => total + x(a) * y(b) - x(b) * y(a), 0);
  return area < 0 ? edges[side].reverse() : edges[side];
}

/** The nodes in the middle of each edge around some corners of a cell, if it is quadratic. */
function middleNodes(mesh: Mesh, cell: number, corners: number[]): number[] {
  const edges = CURVED_EDGES[mesh.types[cell]];
  if (!edges) return [];
  const own = cornersOf(mesh, cell);
  return corners.slice(0, corners.length > 2 ? undefined : 1).map((a, k) => {
    const ends = String([a, corners[(k + 1) % corners.length]].sort());
    const edge = edges.findIndex(
      ([from, to]) => String([own[Number(from)], own[Number(to)]].sort()) === ends,
    );
    return entriesOf(mesh, cell)[own.length + edge];
  });
}

export function partOfSides(mesh: Mesh, name: string, kind: string, sides: Side[]): Part {
  const faces = new CellList();
  for (const side of sides) {
    const corners = outwardCorners(mesh, side);
    const nodes = [...corners, ...middleNodes(mesh, side[0], corners)];
    faces.add(
      (corners.length <= 4 && typeWithNodes(Math.min(2, corners.length - 1), nodes.length)) || CELL.polygon,
      nodes,
    );
  }
  return { name, kind, of: 'faces', faces: faces.finish(), owners: Int32Array.from(sides, ([cell]) => cell) };
}

/** Those with at least `least` marked points. A polyhedron's counts may pass for points here, which only adds cells. */
function cellsTouching({ offsets, connectivity }: Cells, marked: Uint8Array, least: number): number[] {
  const cells: number[] = [];
  for (let cell = 0, at = 0; cell + 1 < offsets.length; cell++) {
    let touching = 0;
    for (const end = offsets[cell + 1]; at < end; at++) touching += marked[connectivity[at]] | 0;
    if (touching >= least) cells.push(cell);
  }
  return cells;
}

/** Calls `visit` with the corners of each side of the mesh's highest cells whose corners are all `marked`. */
export function visitMarkedSides(
  mesh: Mesh,
  marked: Uint8Array,
  visit: (corners: number[], side: Side) => void,
): void {
  const dimension = meshDimension(mesh);
  for (const cell of dimension > 1 ? cellsTouching(mesh, marked, dimension) : []) {
    if (cellType(mesh.types[cell]).dimension < dimension) continue;
    let side = 0;
    const check = (corners: number[], count: number): void => {
      let k = 0;
      while (k < count && marked[corners[k]]) k++;
      if (k === count) visit(corners.slice(0, count), [cell, side]);
      side++;
    };
    if (dimension === 3) visitFaces(mesh, cell, check);
    else for (const edge of edgesOf(mesh, cell)) check(edge, 2);
  }
}

export function keyOfCorners(corners: number[]): string {
  return corners
    .toSorted((a, b) => a - b)
    .filter((corner, k, all) => k === 0 || corner !== all[k - 1])
    .join();
}

/** The same for any order of the corners, and however often one is repeated. It is far quicker than their key. */
function hashOfCorners(corners: number[]): number {
  let hash = 0;
  for (let k = 0; k < corners.length; k++)
    if (corners.indexOf(corners[k]) === k)
      hash = (hash + Math.imul(corners[k] ^ (corners[k] << 13), corners[k] + 0x1e3779b1)) | 0;
  return hash >> 2;
}

const holdsAll = (corners: number[], others: number[]): boolean =>
  others.every((corner) => corners.includes(corner));

/**
 * For each face of each set, the side of a cell that it is, if any. Between two cells, it is the side of the one that it
 * faces out of. If the faces' points are numbered otherwise, `aliases` has that number for each point of the mesh, or -1.
 */
export function sidesUnder(mesh: Mesh, sets: Cells[], aliases?: Int32Array): (Side | undefined)[][] {
  const faces = sets.map((own) => Array.from(own.types, (_, face) => cornersOf(own, face)));
  if (faces.every(({ length }) => length === 0)) return faces.map(() => []);
  const marked = new Uint8Array(countOf(mesh, 'point'));
  if (aliases) for (let point = 0; point < marked.length; point++) marked[point] = aliases[point] < 0 ? 0 : 1;
  else for (const own of faces) for (const corners of own) for (const corner of corners) marked[corner] = 1;
  const renamed = (corners: number[]): number[] =>
    aliases ? corners.map((corner) => aliases[corner]) : corners;
  const found = new Map<number, { corners: number[]; side: Side }[]>();
  visitMarkedSides(mesh, marked, (corners, side) => {
    const one = { corners: renamed(corners), side };
    const hash = hashOfCorners(one.corners);
    if (!found.get(hash)?.push(one)) found.set(hash, [one]);
  });
  const runsAs = ([a, b]: number[], side: Side): boolean => {
    const own = renamed(outwardCorners(mesh, side));
    return own.length === 2 ? own[0] === a : own[(own.indexOf(a) + 1) % own.length] === b;
  };
  return faces.map((own) =>
    own.map((corners) => {
      const sides = (found.get(hashOfCorners(corners)) ?? [])
        .filter((one) => holdsAll(one.corners, corners) && holdsAll(corners, one.corners))
        .map(({ side }) => side);
      return (sides.length > 1 ? sides.find((side) => runsAs(corners, side)) : undefined) ?? sides.at(0);
    }),
  );
}

/** The sides on the mesh's surface whose corners are all among some points. */
export function outerSidesAmong(mesh: Mesh, points: Int32Array): Side[] {
  const marked = new Uint8Array(countOf(mesh, 'point'));
  for (const point of points) marked[point] = 1;
  const found = new Map<string, Side | undefined>();
  visitMarkedSides(mesh, marked, (corners, side) =>
    found.set(keyOfCorners(corners), found.has(keyOfCorners(corners)) ? undefined : side),
  );
  return [...found.values()].filter((side) => side !== undefined);
}
