// A body's boundary, which is all that says what shape it has.
import { cornersOf } from '../mesh/cellPieces';
import { cellType } from '../mesh/cellTypes';
import { boundingBox, neededAxes, type Box } from '../mesh/findCell';
import { meshDimension } from '../mesh/measures';
import { countOf, type Mesh } from '../mesh/mesh';
import { outerFaces, shownCells } from '../mesh/outerFaces';
import { remembered } from '../numerics/memoised';
import { maximum, range } from '../numerics/vector';
import { BoxTree } from './boxTree';
import {
  along,
  cross,
  inner,
  middleOf,
  minus,
  nearestIn,
  pointOf,
  squareBetween,
  unit,
  type Triple,
} from './triples';

/** A point, a segment or a triangle. */
export interface Facet {
  points: number[];
  corners: Triple[];
  /** Outward, and of unit length. */
  normal: Triple;
}

export interface Topology {
  /** The number of axes that a shape extends along. A mesh that is one cell thick has two. */
  dimension: number;
  /** Of the boundary: its separate parts, and the handles that holes through a solid make. */
  pieces: number;
  handles: number;
}

/** The sides that only one cell has, each with that cell. */
function outerSides(mesh: Mesh): { points: number[]; cell: number }[] {
  const cells = shownCells(mesh, () => true);
  if (meshDimension(mesh) === 3) {
    const { offsets, corners, cells: owners } = outerFaces(mesh, cells);
    return owners.map((cell, k) => ({ points: corners.slice(offsets[k], offsets[k + 1]), cell }));
  }
  const [sides, count] = [new Map<number, { points: number[]; cell: number }>(), countOf(mesh, 'point')];
  for (const cell of cells)
    cornersOf(mesh, cell).forEach((point, k, all) => {
      const next = cellType(mesh.types[cell]).dimension > 1 ? all[(k + 1) % all.length] : point;
      const key = Math.min(point, next) * count + Math.max(point, next);
      if (!sides.delete(key)) sides.set(key, { points: next === point ? [point] : [point, next], cell });
    });
  return [...sides.values()];
}

function topologyOf(sides: number[][], dimension: number): Topology {
  const roots = new Map(sides.flat().map((point) => [point, point]));
  const rootOf = (point: number): number => {
    for (let up; (up = roots.get(point) ?? point) !== point; point = up)
      roots.set(point, roots.get(up) ?? up);
    return point;
  };
  for (const side of sides) for (const point of side) roots.set(rootOf(point), rootOf(side[0]));
  const pieces = [...roots.keys()].filter((point) => rootOf(point) === point).length;
  // Euler's V - E + F is 2 for each piece, less 2 for each handle. Each edge belongs to two faces.
  const euler = roots.size - sides.flat().length / 2 + sides.length;
  return { dimension, pieces, handles: dimension === 3 ? Math.round(pieces - euler / 2) : 0 };
}

export class Outline {
  readonly box: Box;
  readonly axes: number[];
  /** Its longest extent. */
  readonly size: number;
  readonly facets: Facet[];
  readonly topology: Topology;
  private tree?: BoxTree;

  constructor(readonly mesh: Mesh) {
    this.box = boundingBox(mesh);
    this.axes = neededAxes(mesh, this.box);
    this.size = maximum(this.axes.map((axis) => this.box[axis].high - this.box[axis].low));
    const flattened = (direction: Triple): Triple =>
      direction.map((value, axis) => (this.axes.includes(axis) ? value : 0)) as Triple;
    const sides = outerSides(mesh).flatMap(({ points, cell }) => {
      const corners = points.map((point) => pointOf(mesh.points, point));
      const outward = minus(
        middleOf(corners),
        middleOf(cornersOf(mesh, cell).map((point) => pointOf(mesh.points, point))),
      );
      const edges = corners.slice(1).map((corner) => minus(corner, corners[0]));
      const area = edges
        .slice(1)
        .reduce<Triple>((all, edge, k) => along(all, 1, cross(edges[k], edge)), [0, 0, 0]);
      const across =
        edges.length > 1 ? area : edges.length > 0 ? cross(cross(edges[0], outward), edges[0]) : outward;
      const normal = flattened(unit(along([0, 0, 0], Math.sign(inner(across, outward)), across)));
      // The front and the back of a mesh that is one cell thick are no part of its shape.
      return inner(normal, normal) > 0.25 ? { points, normal: unit(normal) } : [];
    });
    this.topology = topologyOf(
      sides.map(({ points }) => points),
      this.axes.length,
    );
    this.facets = sides.flatMap(({ points, normal }) =>
      (points.length > 3
        ? range(points.length - 2).map((k) => [points[0], points[k + 1], points[k + 2]])
        : [points]
      ).map((own) => ({
        points: own,
        corners: own.map((point) => pointOf(mesh.points, point)),
        normal,
      })),
    );
  }

  /** Whether it bounds a body. A shell in space, or a cloud of points, has no inside. */
  get isBody(): boolean {
    return this.facets.length > 0 && this.axes.length > 0 && meshDimension(this.mesh) >= this.axes.length;
  }

  /** The nearest place that faces about the same way. A difference of 1 in the normal counts as `reach` times the size. */
  nearest(place: Triple, normal: Triple, reach: number): { place: Triple; facet: Facet } {
    const { facets, size } = this;
    // Normals are stored at a typical weight, which only bears on how the tree is split.
    const weight = 0.1 * size;
    this.tree ??= new BoxTree(
      Float64Array.from(
        facets.flatMap(({ corners, normal: own }) =>
          [Math.min, Math.max].flatMap((end) => [
            ...range(3).map((axis) => end(...corners.map((corner) => corner[axis]))),
            ...own.map((value) => weight * value),
          ]),
        ),
      ),
      6,
    );
    const scale = (reach * size) / weight;
    const squareTo = (k: number): number =>
      squareBetween(nearestIn(facets[k].corners, place), place) +
      (reach * size) ** 2 * squareBetween(facets[k].normal, normal);
    const found = this.tree.nearest(
      [...place, weight * normal[0], weight * normal[1], weight * normal[2]],
      squareTo,
      [1, 1, 1, scale, scale, scale],
    );
    const facet = facets[Math.max(found, 0)];
    return { place: nearestIn(facet.corners, place), facet };
  }
}

export const outlineOf = remembered((mesh: Mesh) => new Outline(mesh));

export const haveSameTopology = (a: Topology, b: Topology): boolean =>
  a.dimension === b.dimension && a.pieces === b.pieces && a.handles === b.handles;
