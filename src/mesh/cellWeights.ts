// How values on a cell's points are interpolated within it.
import { addScaled, norm, product, range, sum } from '../numerics/vector';
import { coefficientsOf, cornersOf, meanPlace } from './cellPieces';
import { CELL, cellType } from './cellTypes';
import type { CellPlace } from './findCell';
import { entriesOf, type Mesh } from './mesh';

/** The value at a place is Σ weights[k] · value[nodes[k]]. */
export interface Stencil {
  nodes: number[];
  weights: number[];
}

/** The corners of the unit square and cube, in VTK's order. */
const CUBE = ['000', '100', '110', '010', '001', '101', '111', '011'].map((bits) => Array.from(bits, Number));
const SIMPLICES: number[] = [CELL.line, CELL.triangle, CELL.tetrahedron];
const BOXES: number[] = [CELL.quad, CELL.hexahedron];
/** Newton's method needs only a few in a sound cell. The rest are for a distorted one. */
const NEWTON_STEPS = 12;
/** Equally spaced nodes of a higher degree than this are too ill-conditioned to use. */
const MAX_DEGREE = 6;

/** The linear shape functions of a cell's corners, at reference coordinates ξ. */
function cornerWeights(xi: number[], isBox: boolean): number[] {
  if (!isBox) return [1 - sum(xi), ...xi];
  return CUBE.slice(0, 2 ** xi.length).map((bits) => product(xi.map((x, k) => (bits[k] ? x : 1 - x))));
}

/** Inverts the map from ξ to space by Newton's method. The map is linear along each ξ, so differences are its derivatives. */
function referencePlace(corners: number[][], dimension: number, isBox: boolean, place: number[]): number[] {
  const missAt = (xi: number[]): number[] => {
    const miss = new Float64Array(3);
    cornerWeights(xi, isBox).forEach((weight, k) =>
      addScaled(
        miss,
        weight,
        Float64Array.from(corners[k], (value, axis) => value - place[axis]),
      ),
    );
    return [...miss];
  };
  let xi = range(dimension).map(() => 0.5);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const miss = missAt(xi);
    const slopes = xi.map((x, k) => missAt(xi.with(k, x + 1)).map((value, axis) => value - miss[axis]));
    const change = coefficientsOf(slopes, miss);
    xi = xi.map((x, k) => x - change[k]);
    if (norm(change) < 1e-13) break;
  }
  return xi;
}

/** The exponents of the richest usual space of polynomials that so many nodes determine: Lagrange, or else serendipity. */
function exponentsFor(dimension: number, isBox: boolean, nodes: number): number[][] {
  const upTo = (degree: number): number[][] =>
    range(dimension).reduce<number[][]>(
      (all) => all.flatMap((some) => range(degree + 1).map((power) => [...some, power])),
      [[]],
    );
  const spaces = range(MAX_DEGREE).map((k) => upTo(k + 1).filter((powers) => isBox || sum(powers) <= k + 1));
  if (isBox)
    spaces.splice(
      1,
      0,
      upTo(2).filter((powers) => powers.filter((power) => power === 2).length < 2),
    );
  return spaces.findLast(({ length }) => length <= nodes) ?? spaces[0];
}

/**
 * A simplex, a quadrilateral or a hexahedron of any order uses its finite element's polynomials. They are found from
 * where its nodes lie, so the order of those does not matter. Any other cell is linear in each of its pieces.
 */
export function stencilIn(mesh: Mesh, { cell, simplex, weights }: CellPlace): Stencil {
  const { dimension, linear } = cellType(mesh.types[cell]);
  const isBox = BOXES.includes(linear);
  const inPiece = {
    nodes: simplex.flat(),
    weights: simplex.flatMap((vertex, k) => vertex.map(() => weights[k] / vertex.length)),
  };
  const [nodes, corners] = [[...entriesOf(mesh, cell)], cornersOf(mesh, cell)];
  // A hexahedron with a repeated corner is some other solid.
  if ((!isBox && !SIMPLICES.includes(linear)) || new Set(corners).size < corners.length) return inPiece;

  const placeOf = (point: number): number[] => meanPlace(mesh, [point]);
  const inCell = range(3).map((axis) =>
    sum(inPiece.nodes.map((point, k) => inPiece.weights[k] * mesh.points[3 * point + axis])),
  );
  const exponents = exponentsFor(dimension, isBox, nodes.length);
  const termsAt = (place: number[]): number[] => {
    const xi = referencePlace(corners.map(placeOf), dimension, isBox, place);
    return exponents.map((powers) => product(powers.map((power, k) => (2 * xi[k] - 1) ** power)));
  };
  return { nodes, weights: coefficientsOf(nodes.map(placeOf).map(termsAt), termsAt(inCell)) };
}
