// A body's boundary, which is all that says what shape it has.
import { cornersOf } from '../mesh/cellPieces';
import { boundingBox, neededAxes, type Box } from '../mesh/findCell';
import { meshDimension } from '../mesh/measures';
import { countOf, type Mesh } from '../mesh/mesh';
import { outerFaces, shownCells } from '../mesh/outerFaces';
import { remembered } from '../numerics/memoised';
import { maximum, range, sum } from '../numerics/vector';
import { FacetSearch, type Facet } from './facetSearch';
import { Groups, holdersOf, pointLists } from './lists';
import { along, cross, inner, middleOf, minus, pointOf, unit, type Triple } from './triples';

export interface Topology {
  /** The number of axes that a shape extends along. A mesh that is one cell thick has two. */
  dimension: number;
  /** Of the boundary: its separate parts, and the handles that holes through a solid make. */
  pieces: number;
  handles: number;
}

interface Side {
  points: number[];
  cell: number;
}

/** The sides that only one cell has. */
function outerSides(mesh: Mesh): Side[] {
  const [cells, dimension] = [shownCells(mesh, () => true), meshDimension(mesh)];
  if (dimension === 3) {
    const { offsets, corners, cells: owners } = outerFaces(mesh, cells);
    return owners.map((cell, k) => ({ points: corners.slice(offsets[k], offsets[k + 1]), cell }));
  }
  const [holders, sides] = [holdersOf(pointLists(mesh, 'corners'), countOf(mesh, 'point')), Array<Side>()];
  const isShared = (cell: number, a: number, b: number): boolean => {
    for (let i = holders.offsets[a]; i < holders.offsets[a + 1]; i++)
      for (let j = holders.offsets[b]; j < holders.offsets[b + 1]; j++)
        if (holders.items[i] === holders.items[j] && holders.items[i] !== cell) return true;
    return false;
  };
  for (const cell of cells)
    cornersOf(mesh, cell).forEach((point, k, all) => {
      const next = dimension > 1 ? all[(k + 1) % all.length] : point;
      if (!isShared(cell, point, next) && (dimension < 2 || next !== point))
        sides.push({ points: next === point ? [point] : [point, next], cell });
    });
  return sides;
}

function topologyOf(sides: number[][], count: number, dimension: number): Topology {
  const [groups, points] = [new Groups(count), new Set<number>()];
  for (const side of sides)
    for (const point of side) {
      groups.join(point, side[0]);
      points.add(point);
    }
  const pieces = [...points].filter((point) => groups.rootOf(point) === point).length;
  // Euler's V - E + F is 2 for each piece, less 2 for each handle. Each edge belongs to two faces.
  const euler = points.size - sum(sides.map(({ length }) => length)) / 2 + sides.length;
  return { dimension, pieces, handles: dimension === 3 ? Math.round(pieces - euler / 2) : 0 };
}

function outwardNormal(mesh: Mesh, { points, cell }: Side): Triple {
  const corners = points.map((point) => pointOf(mesh.points, point));
  const outward = minus(
    middleOf(corners),
    middleOf(cornersOf(mesh, cell).map((point) => pointOf(mesh.points, point))),
  );
  const edges = corners.slice(1).map((corner) => minus(corner, corners[0]));
  if (edges.length === 0) return unit(outward);
  if (edges.length === 1) return unit(cross(cross(edges[0], outward), edges[0]));
  const area = edges
    .slice(1)
    .reduce<Triple>((all, edge, k) => along(all, 1, cross(edges[k], edge)), [0, 0, 0]);
  return unit(along([0, 0, 0], Math.sign(inner(area, outward)), area));
}

export class Outline {
  readonly box: Box;
  readonly axes: number[];
  /** Its longest extent. */
  readonly size: number;
  readonly facets: Facet[] = [];
  readonly search: FacetSearch;
  readonly topology: Topology;

  constructor(readonly mesh: Mesh) {
    this.box = boundingBox(mesh);
    this.axes = neededAxes(mesh, this.box);
    this.size = maximum(this.axes.map((axis) => this.box[axis].high - this.box[axis].low));
    const sides: number[][] = [];
    const add = (points: number[], normal: Triple): void => {
      sides.push(points);
      const pieces =
        points.length > 3
          ? range(points.length - 2).map((k) => [points[0], points[k + 1], points[k + 2]])
          : [points];
      for (const own of pieces)
        this.facets.push({ points: own, corners: own.map((point) => pointOf(mesh.points, point)), normal });
    };
    for (const side of outerSides(mesh)) {
      const whole = outwardNormal(mesh, side);
      const normal = this.flattened(whole);
      // The front and the back of a mesh that is one cell thick are no part of its shape, but where they meet, on the axis of a wedge.
      if (inner(normal, normal) > 0.25) add(side.points, unit(normal));
      else if (sum(minus(whole, normal)) > 0) {
        const points = side.points.filter((point) => this.depthOf(point) === 0);
        if (points.length === 2) add(points, unit(this.flattened(outwardNormal(mesh, { ...side, points }))));
      }
    }
    this.topology = topologyOf(sides, countOf(mesh, 'point'), this.axes.length);
    this.search = new FacetSearch(this.facets, this.size);
  }

  /** Whether it bounds a body. A shell in space, or a cloud of points, has no inside. */
  get isBody(): boolean {
    return this.facets.length > 0 && this.axes.length > 0 && meshDimension(this.mesh) >= this.axes.length;
  }

  /** A direction's part along the `axes`. */
  flattened(direction: Triple): Triple {
    const { axes } = this;
    return [
      axes.includes(0) ? direction[0] : 0,
      axes.includes(1) ? direction[1] : 0,
      axes.includes(2) ? direction[2] : 0,
    ];
  }

  /** How far a point lies in front of the middle plane, along the first axis that is not among the `axes`. */
  depthOf(point: number): number {
    const axis = range(3).find((one) => !this.axes.includes(one)) ?? 0;
    const { low, high } = this.box[axis];
    const depth = this.mesh.points[3 * point + axis] - (low + high) / 2;
    return Math.abs(depth) > 1e-7 * (high - low) ? depth : 0;
  }
}

export const outlineOf = remembered((mesh: Mesh) => new Outline(mesh));

export const haveSameTopology = (a: Topology, b: Topology): boolean =>
  a.dimension === b.dimension && a.pieces === b.pieces && a.handles === b.handles;
