import { range } from '../numerics/vector';
import { BoxTree } from './boxTree';
import { nearestIn, squareBetween, type Triple } from './triples';

/** A point, a segment or a triangle. */
export interface Facet {
  points: number[];
  corners: Triple[];
  /** Outward, and of unit length. Zero on a crease, which faces no one way. */
  normal: Triple;
}

/** Normals are stored at this share of the size, which only bears on how the tree is split. */
const STORED_REACH = 0.02;

/** Some facets of a body whose longest extent is `size`. */
export class FacetSearch {
  private tree?: BoxTree;

  constructor(
    readonly facets: Facet[],
    private readonly size: number,
  ) {}

  /** The nearest place that faces about the same way. A difference of 1 in the normal counts as `reach` times the size. */
  nearest(place: Triple, normal: Triple = [0, 0, 0], reach: number = 0): { place: Triple; facet: Facet } {
    const { facets, size } = this;
    const [weight, scale] = [STORED_REACH * size, reach / STORED_REACH];
    const squareTo = (k: number): number =>
      squareBetween(nearestIn(facets[k].corners, place), place) +
      (reach * size) ** 2 * squareBetween(facets[k].normal, normal);
    const found = (this.tree ??= this.planted()).nearest(
      [place[0], place[1], place[2], weight * normal[0], weight * normal[1], weight * normal[2]],
      squareTo,
      [1, 1, 1, scale, scale, scale],
    );
    const facet = facets[Math.max(found, 0)];
    return { place: nearestIn(facet.corners, place), facet };
  }

  private planted(): BoxTree {
    const [boxes, axes] = [new Float64Array(12 * this.facets.length), range(3)];
    this.facets.forEach(({ corners, normal }, k) => {
      for (const axis of axes) {
        const a = corners[0][axis];
        const b = corners[corners.length >> 1][axis];
        const c = corners[corners.length - 1][axis];
        boxes[12 * k + axis] = Math.min(a, b, c);
        boxes[12 * k + 6 + axis] = Math.max(a, b, c);
        boxes[12 * k + 3 + axis] = boxes[12 * k + 9 + axis] = STORED_REACH * this.size * normal[axis];
      }
    });
    return new BoxTree(boxes, 6);
  }
}
