// Levenberg-Marquardt within the unit box. (ml-levenberg-marquardt has no test of convergence and keeps steps that make
// things worse, which costs many predictions, and it cannot pause.)
import { addToDiagonal, diagonal, solveSymmetric } from '../../numerics/linearSystems';
import { fromRows, transpose, type Matrix } from '../../numerics/matrix';
import { rowProducts } from '../../numerics/products';
import { allFinite, clamp, dot } from '../../numerics/vector';

export type Residuals = (position: number[]) => Promise<Float64Array>;

export interface Fit {
  position: number[];
  residuals: Float64Array;
  /** Their sum of squares. It is infinite where the model diverges. */
  cost: number;
}

/** Of the finite differences, in unit coordinates: far above a prediction's round-off, and far below its features. */
const STEP = 1e-6;
/** These end a descent that has stalled. At such a damping, a step hardly moves. */
const [MAX_ITERATIONS, MAX_DAMPING] = [40, 1e6];

export async function fitAt(residualsAt: Residuals, position: number[]): Promise<Fit> {
  const residuals = await residualsAt(position);
  return { position, residuals, cost: allFinite(residuals) ? dot(residuals, residuals) : Infinity };
}

/** [axes, residuals]: the derivatives, by differences toward the middle of the box. */
export async function slopesAt(
  residualsAt: Residuals,
  { position, residuals }: Fit,
  axes: number[],
): Promise<Matrix> {
  const rows: Float64Array[] = [];
  for (const j of axes) {
    const step = position[j] < 0.5 ? STEP : -STEP;
    const moved = await residualsAt(position.with(j, position[j] + step));
    rows.push(moved.map((value, i) => (value - residuals[i]) / step || 0));
  }
  return { ...fromRows(rows), columns: residuals.length };
}

/** The nearest minimum of the sum of squares, moving along `axes` alone. It ends when a step gains less than `tolerance`. */
export async function descend(
  residualsAt: Residuals,
  start: Fit,
  axes: number[],
  tolerance: number,
): Promise<Fit> {
  let [best, damping] = [start, 1e-4];
  for (
    let iteration = 0;
    iteration < MAX_ITERATIONS && axes.length > 0 && best.cost < Infinity;
    iteration++
  ) {
    const before = best;
    const slopes = await slopesAt(residualsAt, before, axes);
    const gradient = transpose(rowProducts(fromRows([before.residuals]), slopes));
    const normal = rowProducts(slopes, slopes);
    // An axis that presses against a wall is held there by an overwhelming damping.
    const isHeld = axes.map((j, k) => before.position[j] === (gradient.data[k] > 0 ? 0 : 1));
    while (best === before) {
      const added = diagonal(normal).map((entry, k) => entry * (isHeld[k] ? 1e15 : damping));
      const step = solveSymmetric(addToDiagonal(normal, added), gradient).data;
      if (damping > MAX_DAMPING || !(dot(step, gradient.data) > tolerance * 1e-3)) return best;
      const position = [...before.position];
      axes.forEach((j, k) => (position[j] = clamp(position[j] - step[k], 0, 1)));
      const trial = await fitAt(residualsAt, position);
      if (trial.cost < before.cost) [best, damping] = [trial, Math.max(damping / 10, 1e-12)];
      else damping *= 10;
    }
    if (before.cost - best.cost < tolerance) break;
  }
  return best;
}
