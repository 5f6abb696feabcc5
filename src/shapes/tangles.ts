// Cells that a move of the points has turned inside out, and their repair.
import { cornersOf } from '../mesh/cellPieces';
import { CELL } from '../mesh/cellTypes';
import { meshDimension } from '../mesh/measures';
import { countOf, facesOf, type Mesh } from '../mesh/mesh';
import { shownCells } from '../mesh/outerFaces';
import { lazy, remembered } from '../numerics/memoised';
import { range, sum } from '../numerics/vector';
import { boundaryPoints } from './following';
import { holdersOf, listIn, type Lists } from './lists';
import { patternFinder } from './locator';
import { outlineOf, type Outline } from './outline';
import { twinsOf } from './thinMesh';
import { along, cross, inner, minus, pointOf, type Triple } from './triples';

/** A corner whose edges span less than this share of what they would at right angles has no inside to speak of, as at a hanging node. */
const FLAT_CORNER = 0.05;
/** Shares of a corner's proper volume: below the first it is mended, and it is then given the second. */
const [TOO_SMALL, MENDED] = [0.01, 0.05];
/** How readily a point of the boundary moves, against one inside. */
const BOUNDARY_MOBILITY = 0.01;
/** A tangle that takes more rounds, or more looks at a corner, is past mending by small moves. */
const [MOST_ROUNDS, MOST_LOOKS] = [400, 200_000];

/** Each corner of a cell with the ends of its edges. A simplex needs only one of them. */
function cornersWithEdges(mesh: Mesh, cell: number, dimension: number): number[][] {
  const corners = cornersOf(mesh, cell);
  if (corners.length === dimension + 1) return [corners];
  const ends = new Map(corners.map((corner) => [corner, new Set([corner])]));
  for (const face of dimension === 3 ? facesOf(mesh, cell) : [corners])
    face.forEach((point, k) =>
      ends
        .get(point)
        ?.add(face[(k + 1) % face.length])
        .add(face.at(k - 1) ?? point),
    );
  return [...ends.values()].filter(({ size }) => size === dimension + 1).map((own) => [...own]);
}

/** The corners of a sound mesh's cells. A cell is inverted if the volume at one of its corners has changed its sign. */
class Corners {
  /** [corners, dimension + 1] */
  private readonly points: Int32Array;
  private readonly cells: Int32Array;
  /** In the sound mesh, with their signs. */
  private readonly volumes: Float64Array;
  private readonly width: number;
  /** [3, 3]: a corner's edges. Unit vectors across a flat mesh stand in for those that it lacks. */
  private readonly edges = new Float64Array(9);
  private readonly around = lazy((): Lists => {
    const offsets = new Int32Array(this.cells.length + 1).map((_, k) => k * this.width);
    return holdersOf({ offsets, items: this.points }, countOf(this.outline.mesh, 'point'));
  });

  constructor(private readonly outline: Outline) {
    const [{ mesh, axes }, dimension] = [outline, meshDimension(outline.mesh)];
    const width = (this.width = dimension + 1);
    const lacking = range(3).filter((axis) => !axes.includes(axis));
    for (let k = dimension; k < 3; k++) this.edges[3 * k + lacking[k - dimension]] = 1;
    // No cell has more corners than entries.
    const most = mesh.connectivity.length;
    [this.points, this.cells, this.volumes] = [
      new Int32Array(width * most),
      new Int32Array(most),
      new Float64Array(most),
    ];
    const patternOf = patternFinder(mesh, (cell) => cornersWithEdges(mesh, cell, dimension));
    let count = 0;
    for (const cell of shownCells(mesh, (one) => mesh.types[one] !== CELL.strip)) {
      const [pattern, start] = [patternOf(cell), mesh.offsets[cell]];
      for (const own of pattern) {
        for (let k = 0; k < width; k++) this.points[width * count + k] = mesh.connectivity[start + own[k]];
        const volume = this.volumeOf(count, mesh.points);
        if (Math.abs(volume) <= (pattern.length > 1 ? FLAT_CORNER : 1e-9) * this.rightVolume()) continue;
        [this.cells[count], this.volumes[count++]] = [cell, volume];
      }
    }
    this.points = this.points.slice(0, width * count);
    [this.cells, this.volumes] = [this.cells.slice(0, count), this.volumes.slice(0, count)];
  }

  invertedCells(points: Float64Array): number {
    const cells = new Set<number>();
    for (let k = 0; k < this.cells.length; k++)
      if (!(this.volumeOf(k, points) / this.volumes[k] > 0)) cells.add(this.cells[k]);
    return cells.size;
  }

  /** Gives each corner that is too small a volume, in turn, by the least move of its points (Kaczmarz's projections). */
  mend(points: Float64Array): void {
    const [{ outline, width }, all] = [this, range(this.cells.length)];
    const scale = sum(all.map((k) => Math.abs(this.volumeOf(k, points)))) / sum(this.volumes.map(Math.abs));
    const [mobility, twins] = [new Float64Array(points.length / 3).fill(1), twinsOf(outline)];
    for (const point of boundaryPoints(outline)) mobility[point] = BOUNDARY_MOBILITY;
    let suspects = new Set(all.filter((k) => this.volumeOf(k, points) / this.volumes[k] <= 0));
    for (let [round, looks] = [0, 0]; round < MOST_ROUNDS && looks < MOST_LOOKS; round++) {
      looks += suspects.size;
      const next = new Set<number>();
      for (const k of suspects) {
        const [volume, proper] = [this.volumeOf(k, points), scale * this.volumes[k]];
        if (!(volume / proper < TOO_SMALL)) continue;
        const [own, slopes] = [this.points.subarray(width * k, width * (k + 1)), this.slopes()];
        const step =
          (MENDED * proper - volume) / sum(slopes.map((slope, j) => mobility[own[j]] * inner(slope, slope)));
        if (!Number.isFinite(step)) continue;
        own.forEach((point, j) => {
          for (const moved of new Set([point, twins[point]])) {
            points.set(along(pointOf(points, moved), step * mobility[point], slopes[j]), 3 * moved);
            for (const other of listIn(this.around(), moved)) next.add(other);
          }
        });
      }
      suspects = next;
    }
  }

  /** The determinant of a corner's edges, which it leaves in `edges`. */
  private volumeOf(corner: number, places: Float64Array): number {
    const { edges: e, points, width } = this;
    const origin = 3 * points[width * corner];
    for (let k = 1; k < width; k++)
      for (let axis = 0; axis < 3; axis++)
        e[3 * k - 3 + axis] = places[3 * points[width * corner + k] + axis] - places[origin + axis];
    return (
      e[0] * (e[4] * e[8] - e[5] * e[7]) +
      e[1] * (e[5] * e[6] - e[3] * e[8]) +
      e[2] * (e[3] * e[7] - e[4] * e[6])
    );
  }

  /** What the `edges` would span at right angles. */
  private rightVolume(): number {
    const { edges: e } = this;
    let square = 1;
    for (let at = 0; at < 9; at += 3) square *= e[at] ** 2 + e[at + 1] ** 2 + e[at + 2] ** 2;
    return Math.sqrt(square);
  }

  /** The gradient of the volume of the `edges`, by each of the corner's points. */
  private slopes(): Triple[] {
    const ofEnds = range(this.width - 1).map((k) =>
      this.outline.flattened(cross(pointOf(this.edges, (k + 1) % 3), pointOf(this.edges, (k + 2) % 3))),
    );
    return [ofEnds.reduce(minus, [0, 0, 0]), ...ofEnds];
  }
}

const cornersIn = remembered((mesh: Mesh) => new Corners(outlineOf(mesh)));

/** How many cells of a body's mesh are inverted once its points are at `points`. */
export const invertedCells = (mesh: Mesh, points: Float64Array): number =>
  cornersIn(mesh).invertedCells(points);

/** Moves a few of the `points` a little, so that no cell is inverted. Gives the number that still are. */
export function untangle(mesh: Mesh, points: Float64Array): number {
  if (invertedCells(mesh, points) === 0) return 0;
  cornersIn(mesh).mend(points);
  return invertedCells(mesh, points);
}
