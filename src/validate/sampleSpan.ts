import { columnsOf, fromRows, rowsOf, type Matrix } from '../numerics/matrix';
import { rowProducts } from '../numerics/products';
import { centred } from '../numerics/statistics';
import { symmetricEigenpairs } from '../numerics/symmetricEigen';
import { dot, maximum, mean, norm, type Vector } from '../numerics/vector';

/**
 * Samples say nothing about a direction in which they all lie within this fraction of a range of their centre.
 * It is above zero so that values which were rounded off a line still count as on it.
 */
export const THIN = 0.02;

/** The directions of the parameter space in which the samples hardly differ, as when they lie on a line. */
export interface BlindDirections {
  centre: number[];
  /** Unit vectors. */
  directions: number[][];
}

/** `points` is [samples, parameters], with each range mapped to [0, 1]. */
export function blindDirections(points: Matrix): BlindDirections {
  const centre = columnsOf(points).map(mean);
  if (points.columns === 0) return { centre, directions: [] };
  const deviations = fromRows(columnsOf(points).map(centred));
  const { vectors } = symmetricEigenpairs(rowProducts(deviations, deviations));
  const isThin = (direction: number[]): boolean =>
    maximum(rowsOf(points).map((point) => Math.abs(dot(point, direction) - dot(centre, direction)))) < THIN;
  return {
    centre,
    directions: rowsOf(vectors)
      .map((vector) => Array.from(vector))
      .filter(isThin),
  };
}

/** How far a point lies off the line or plane of the samples, beyond their own thickness. */
export function offSpan({ centre, directions }: BlindDirections, point: Vector): number {
  return Math.max(
    norm(directions.map((direction) => dot(point, direction) - dot(centre, direction))) - THIN,
    0,
  );
}
