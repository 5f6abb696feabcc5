// The part of a domain that goes to the page, and how values at its nodes become values on that part.
import { randomUUID } from 'node:crypto';
import { meshDimension } from '../../mesh/measures';
import { countOf, pointsOf } from '../../mesh/mesh';
import { outerFaces, shownCells, type Faces } from '../../mesh/outerFaces';
import { coordinateOf, surfaceOf, type Plane, type Surface } from '../../mesh/surface';
import { range } from '../../numerics/vector';
import type { Cut, Shape } from '../exploration';
import { coordinatesOf, type Domain } from './domain';
import { aroundCells, hiddenCells } from './regions';

/** Value k lies `fractions[k]` of the way from the value at `nodes[from[k]]` to that at `nodes[to[k]]`. */
export interface Blend {
  /** Each node that is needed, once, in rising order. */
  nodes: Int32Array;
  from: Int32Array;
  to: Int32Array;
  fractions: number[];
}

export interface Drawing {
  shape: Shape;
  ofValues: Blend;
  /** From the mesh's points to the shape's vertices, for a warp. */
  ofVertices: Blend;
}

/** The camera first looks from +x, -y and +z, so a cut takes away those sides. */
const NEAR_SIDES = [1, -1, 1] as const;

function blendOf(total: number, from: number[], to: number[], fractions: number[]): Blend {
  const isUsed = new Uint8Array(total);
  for (const list of [from, to]) for (const node of list) isUsed[node] = 1;
  const nodes = new Int32Array(total).map((_, node) => node).filter((node) => isUsed[node]);
  const places = new Int32Array(total);
  nodes.forEach((node, place) => (places[node] = place));
  const placed = (list: number[]): Int32Array => new Int32Array(list).map((node) => places[node]);
  return { nodes, from: placed(from), to: placed(to), fractions };
}

/** `values` is [the blend's nodes, width], of which one column is blended. */
export function blended(
  { from, to, fractions }: Blend,
  values: Float64Array,
  width: number = 1,
  column: number = 0,
): Float64Array {
  const result = new Float64Array(from.length);
  for (let k = 0; k < result.length; k++) {
    const near = values[from[k] * width + column];
    result[k] = from[k] === to[k] ? near : near + fractions[k] * (values[to[k] * width + column] - near);
  }
  return result;
}

/** Makes the drawings of one domain, without its masked nodes and hidden regions. Finding a volume's outside is slow, so that is done once. */
export class ShapeMaker {
  private readonly domain: Domain;
  private readonly cells: Int32Array;
  private outside?: Faces;
  private latest?: { key: string; drawing: Drawing };

  constructor(whole: Domain, isMasked?: (node: number) => boolean, hidden: string[] = []) {
    const [{ mesh, location }, isHidden] = [whole, hiddenCells(whole, hidden)];
    const hasValues = (cell: number): boolean =>
      !isMasked || !(location === 'cell' ? isMasked(cell) : pointsOf(mesh, cell).some(isMasked));
    this.cells = shownCells(mesh, (cell) => !isHidden?.[cell] && hasValues(cell));
    if (isHidden && this.cells.length === 0)
      throw new Error('This field has no values in the regions that are shown.');
    this.domain = isHidden ? aroundCells(whole, this.cells) : whole;
  }

  draw(cut?: Cut): Drawing {
    const { form } = this.domain;
    const key = JSON.stringify([form === 'spatial' && cut]);
    if (this.latest?.key !== key)
      this.latest = { key, drawing: form === 'curve' ? this.curve() : this.drawingOf(this.surface(cut)) };
    return this.latest.drawing;
  }

  private planeAt({ axis, fraction }: Cut): Plane {
    const { order, axes, reach } = this.domain;
    const position = axes[axis].origin + axes[axis].scale * reach[axis] * (2 * fraction - 1);
    return { axis: order[axis], position, side: NEAR_SIDES[axis] };
  }

  private surface(cut?: Cut): Surface {
    const { domain, cells } = this;
    const { mesh, form } = domain;
    if (form === 'flat' && meshDimension(mesh) === 3)
      return surfaceOf(mesh, undefined, { plane: this.planeAt({ axis: 2, fraction: 0.5 }), cells });
    this.outside ??= outerFaces(mesh, cells);
    return surfaceOf(
      mesh,
      this.outside,
      cut && form === 'spatial' ? { plane: this.planeAt(cut), cells } : undefined,
    );
  }

  private shapeWith(parts: Pick<Shape, 'points' | 'offsets' | 'corners' | 'isPerPolygon' | 'nodes'>): Shape {
    const { form, axes, isGrid, reach } = this.domain;
    return { id: randomUUID(), form, axes, isGrid, reach, ...parts };
  }

  private drawingOf(surface: Surface): Drawing {
    const { mesh, location, order, axes, form } = this.domain;
    const { from, to, fractions, cells } = surface;
    const points = new Float32Array(3 * from.length);
    for (let vertex = 0; vertex < from.length; vertex++)
      for (let k = 0; k < (form === 'flat' ? 2 : 3); k++)
        points[3 * vertex + k] =
          (coordinateOf(mesh, surface, vertex, order[k]) - axes[k].origin) / axes[k].scale;
    const ofVertices = blendOf(countOf(mesh, 'point'), from, to, fractions);
    const isPerPolygon = location === 'cell';
    return {
      shape: this.shapeWith({
        points,
        offsets: new Int32Array(surface.offsets),
        corners: new Int32Array(surface.corners),
        isPerPolygon,
        nodes: new Int32Array(
          isPerPolygon ? cells : from.map((near, k) => (fractions[k] < 0.5 ? near : to[k])),
        ),
      }),
      ofValues: isPerPolygon ? blendOf(countOf(mesh, 'cell'), cells, cells, []) : ofVertices,
      ofVertices,
    };
  }

  /** All the nodes, in their order along the line. A masked one stays, as a gap. */
  private curve(): Drawing {
    const { domain } = this;
    const [count, [axis], [{ origin, scale }]] = [
      countOf(domain.mesh, domain.location),
      domain.order,
      domain.axes,
    ];
    const places = range(count).map((node) => (coordinatesOf(domain, node)[axis] - origin) / scale);
    const nodes = range(count).sort((a, b) => places[a] - places[b]);
    const ofValues = blendOf(count, nodes, nodes, []);
    const shape = this.shapeWith({
      points: new Float32Array(nodes.flatMap((node) => [places[node], 0, 0])),
      offsets: new Int32Array(1),
      corners: new Int32Array(),
      isPerPolygon: false,
      nodes: new Int32Array(nodes),
    });
    return { shape, ofValues, ofVertices: ofValues };
  }
}
