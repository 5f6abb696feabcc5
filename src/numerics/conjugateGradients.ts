import { addScaled, dot } from './vector';
import { addRows, inWorkspace, reserve, workspace } from './workspace';

/** The rows that are combined in one call. The processor can fetch ahead along only so many. */
const AT_ONCE = 16;

/** Orthonormal vectors in the workspace. They are held both as rows and as columns, since its kernel only combines rows. */
class OrthonormalSet {
  count = 0;
  private readonly rows: number;
  private readonly columns: number;
  private readonly vector: number;
  private readonly shares: number;

  constructor(
    private readonly size: number,
    private readonly most: number,
  ) {
    this.rows = reserve(most * size);
    this.columns = reserve(size * most);
    this.vector = reserve(size);
    this.shares = reserve(most);
  }

  add(values: Float64Array, length: number): void {
    const { size, most, rows, columns, count } = this;
    const space = workspace();
    for (let j = 0; j < size; j++)
      space[rows + count * size + j] = space[columns + j * most + count] = values[j] / length;
    this.count++;
  }

  /** Takes from the values what lies along the set. */
  projectOff(values: Float64Array): void {
    const { size, most, rows, columns, vector, shares, count } = this;
    workspace()
      .fill(0, shares, shares + count)
      .set(values, vector);
    for (let j = 0; j < size; j += AT_ONCE)
      addRows(shares, count, 1, vector + j, 1, columns + j * most, most, Math.min(AT_ONCE, size - j));
    for (let k = 0; k < count; k += AT_ONCE)
      addRows(vector, size, -1, shares + k, 1, rows + k * size, size, Math.min(AT_ONCE, count - k));
    values.set(workspace().subarray(vector, vector + size));
  }
}

/**
 * Solves A x = b for a symmetric positive definite A, given as its product with a vector. Each residual is
 * made orthogonal to all before it: round-off would otherwise undo that, and stall an ill-conditioned system.
 */
export function conjugateGradients(
  times: (x: Float64Array) => Float64Array,
  b: Float64Array,
  { iterations, tolerance }: { iterations: number; tolerance: number },
): Float64Array {
  const [x, residual, direction] = [new Float64Array(b.length), b.slice(), b.slice()];
  const goal = tolerance ** 2 * dot(b, b);
  inWorkspace(() => {
    const earlier = new OrthonormalSet(b.length, iterations);
    for (let square = dot(b, b); earlier.count < iterations && square > goal;) {
      earlier.add(residual, Math.sqrt(square));
      const image = times(direction);
      const step = square / dot(direction, image);
      if (!(step > 0 && step < Infinity)) break;
      addScaled(x, step, direction);
      addScaled(residual, -step, image);
      earlier.projectOff(residual);
      const before = square;
      square = dot(residual, residual);
      for (let j = 0; j < direction.length; j++)
        direction[j] = residual[j] + (square / before) * direction[j];
    }
  });
  return x;
}
