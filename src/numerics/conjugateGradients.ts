import { addScaled, dot } from './vector';

/**
 * Solves A x = b for a symmetric positive definite A, given as its product with a vector. Each residual is
 * made orthogonal to all before it: round-off would otherwise undo that, and stall an ill-conditioned system.
 */
export function conjugateGradients(
  times: (x: Float64Array) => Float64Array,
  b: Float64Array,
  { iterations, tolerance }: { iterations: number; tolerance: number },
): Float64Array {
  const [x, residual, earlier] = [new Float64Array(b.length), b.slice(), [] as Float64Array[]];
  const goal = tolerance ** 2 * dot(b, b);
  let [direction, square] = [b.slice(), dot(b, b)];
  while (earlier.length < iterations && square > goal) {
    const length = Math.sqrt(square);
    earlier.push(residual.map((value) => value / length));
    const image = times(direction);
    const step = square / dot(direction, image);
    if (!(step > 0 && step < Infinity)) break;
    addScaled(x, step, direction);
    addScaled(residual, -step, image);
    for (const unit of earlier) addScaled(residual, -dot(unit, residual), unit);
    const [before, turned] = [square, residual.slice()];
    square = dot(residual, residual);
    addScaled(turned, square / before, direction);
    direction = turned;
  }
  return x;
}
