// The polygons that picture a mesh, whole or cut open by a plane.
import { CELL } from './cellTypes';
import { countOf, type Mesh } from './mesh';
import { visitFaces, type Faces } from './outerFaces';

/** Faces whose corners are vertices. Vertex k lies `fractions[k]` of the way from the mesh's point `from[k]` to its point `to[k]`. */
export interface Surface extends Faces {
  from: number[];
  to: number[];
  fractions: number[];
}

/** A plane across one axis. What lies beyond it, toward `side` along that axis, is cut away. */
export interface Plane {
  axis: number;
  position: number;
  side: 1 | -1;
}

class SurfaceBuilder {
  readonly surface: Surface = { from: [], to: [], fractions: [], offsets: [0], corners: [], cells: [] };
  private readonly atPoints: Int32Array;
  private readonly onEdges = new Map<number, number>();

  constructor(
    private readonly mesh: Mesh,
    private readonly plane?: Plane,
  ) {
    this.atPoints = new Int32Array(countOf(mesh, 'point')).fill(-1);
  }

  /** The part of a face that the plane leaves (the Sutherland-Hodgman algorithm). */
  addFace({ offsets, corners, cells }: Faces, face: number): void {
    const [start, end, kept] = [offsets[face], offsets[face + 1], [] as number[]];
    for (let at = start; at < end; at++) {
      const [point, next] = [corners[at], corners[at + 1 < end ? at + 1 : start]];
      if (!this.isCutAway(point)) kept.push(this.vertexAt(point));
      if (this.isCutAway(point) !== this.isCutAway(next)) kept.push(this.crossing(point, next));
    }
    this.addPolygon(cells[face], kept, Math.min(end - start, 3));
  }

  /** Where the plane passes through a solid cell, which is taken to be convex. */
  addSection(cell: number, { axis }: Plane): void {
    if (!this.mayCross(cell)) return;
    const crossings = new Set<number>();
    visitFaces(this.mesh, cell, (corners, count) => {
      for (let k = 0; k < count; k++) {
        const [point, next] = [corners[k], corners[(k + 1) % count]];
        if (this.isCutAway(point) !== this.isCutAway(next)) crossings.add(this.crossing(point, next));
      }
    });
    const vertices = [...crossings];
    const [across, up] = [1, 2].map((turn) => {
      const places = vertices.map((vertex) =>
        coordinateOf(this.mesh, this.surface, vertex, (axis + turn) % 3),
      );
      const middle = places.reduce((total, place) => total + place, 0) / places.length;
      return places.map((place) => place - middle);
    });
    const angles = vertices.map((_, k) => Math.atan2(up[k], across[k]));
    const inTurn = [...vertices.keys()].sort((a, b) => angles[a] - angles[b]).map((k) => vertices[k]);
    this.addPolygon(cell, inTurn, 3);
  }

  private mayCross(cell: number): boolean {
    const { types, offsets, connectivity } = this.mesh;
    if (types[cell] === CELL.polyhedron) return true;
    const first = this.isCutAway(connectivity[offsets[cell]]);
    for (let at = offsets[cell] + 1; at < offsets[cell + 1]; at++)
      if (this.isCutAway(connectivity[at]) !== first) return true;
    return false;
  }

  /** A plane through a corner gives that corner twice, and may leave too few for a polygon. */
  private addPolygon(cell: number, vertices: number[], fewest: number): void {
    const distinct = this.plane ? [...new Set(vertices)] : vertices;
    if (distinct.length < fewest) return;
    const { corners, offsets, cells } = this.surface;
    for (const vertex of distinct) corners.push(vertex);
    offsets.push(corners.length);
    cells.push(cell);
  }

  private heightOf(point: number): number {
    const { plane, mesh } = this;
    return plane ? plane.side * (mesh.points[3 * point + plane.axis] - plane.position) : 0;
  }

  private isCutAway(point: number): boolean {
    return this.heightOf(point) > 0;
  }

  private addVertex(from: number, to: number, fraction: number): number {
    this.surface.from.push(from);
    this.surface.to.push(to);
    return this.surface.fractions.push(fraction) - 1;
  }

  private vertexAt(point: number): number {
    if (this.atPoints[point] < 0) this.atPoints[point] = this.addVertex(point, point, 0);
    return this.atPoints[point];
  }

  /** The vertex on the edge between a point that is kept and one that is not. */
  private crossing(a: number, b: number): number {
    const [kept, lost] = this.isCutAway(a) ? [b, a] : [a, b];
    const depth = -this.heightOf(kept);
    if (depth === 0) return this.vertexAt(kept);
    const edge = kept * this.atPoints.length + lost;
    const vertex =
      this.onEdges.get(edge) ?? this.addVertex(kept, lost, depth / (depth + this.heightOf(lost)));
    this.onEdges.set(edge, vertex);
    return vertex;
  }
}

export function coordinateOf({ points }: Mesh, surface: Surface, vertex: number, axis: number): number {
  const [from, to] = [points[3 * surface.from[vertex] + axis], points[3 * surface.to[vertex] + axis]];
  return from + surface.fractions[vertex] * (to - from);
}

/** The `faces`, less what a plane cuts away, and closed by the plane's section through the solid `cells`. */
export function surfaceOf(mesh: Mesh, faces?: Faces, cut?: { plane: Plane; cells: Int32Array }): Surface {
  const builder = new SurfaceBuilder(mesh, cut?.plane);
  for (let face = 0; faces && face < faces.cells.length; face++) builder.addFace(faces, face);
  if (cut) for (const cell of cut.cells) builder.addSection(cell, cut.plane);
  return builder.surface;
}
