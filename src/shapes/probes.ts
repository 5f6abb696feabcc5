// The few points of a boundary by which shapes are compared.
import type { Mesh } from '../mesh/mesh';
import { range, spreadIndices } from '../numerics/vector';
import { boundaryPoints } from './following';
import type { Morph } from './morph';
import { outlineOf } from './outline';
import { inner, pointOf, type Triple } from './triples';

const PROBED_POINTS = 1000;

export class BoundaryProbes {
  /** Of their coordinates, among those of all the mesh's points. */
  readonly indices: number[];
  private readonly onBoundary: number[];
  private readonly normals: Triple[];

  constructor(mesh: Mesh) {
    const [outer, normalAt] = [boundaryPoints(outlineOf(mesh)), new Map<number, Triple>()];
    for (const { points, normal } of outlineOf(mesh).facets)
      for (const point of points) normalAt.set(point, normal);
    const some = spreadIndices(0, outer.length - 1, PROBED_POINTS);
    const coordinatesOf = (point: number): number[] => range(3).map((axis) => 3 * point + axis);
    this.indices = some.flatMap((k) => coordinatesOf(outer[k]));
    this.onBoundary = some.flatMap(coordinatesOf);
    this.normals = some.map((k) => normalAt.get(outer[k]) as Triple);
  }

  /** How far they lie along their normals, which tells a shape however its points have slid. */
  across(places: Float64Array): Float64Array {
    return Float64Array.from(this.normals, (normal, k) => inner(normal, pointOf(places, k)));
  }

  /** Their coordinates in a mesh with the same cells, or after a morph. */
  of(shape: Mesh | Morph): Float64Array {
    return 'boundary' in shape
      ? Float64Array.from(this.onBoundary, (k) => shape.boundary[k])
      : Float64Array.from(this.indices, (k) => shape.points[k]);
  }
}
