import { exponential } from '../../numerics/exponential';
import { invertInPlace } from '../../numerics/linearSystems';
import { zeros, type Matrix } from '../../numerics/matrix';
import type { Vector } from '../../numerics/vector';
import { addRows, inWorkspace, place, reserve, workspace } from '../../numerics/workspace';

// The two ways to step a linear ODE, dz/dt = b + z A + t c + y B with y = ∫z dt. Vectors are rows. The
// library's terms are (1, z, t, y), and Ξ is b, A, c and B, one below the other. Without memory, t, y, c and B
// are absent.

/**
 * [times, latent]. `advance` moves the terms, which are in the workspace, on by one step. `prepare` is called before it
 * whenever the step's length has changed by more than round-off.
 */
function stepped(
  { rows: count, columns: size }: Matrix,
  start: Vector,
  times: Vector,
  prepare: (step: number) => void,
  advance: (space: Float64Array, terms: number, step: number) => void,
): Matrix {
  const terms = reserve(count);
  const space = workspace().fill(0, terms, terms + count);
  space[terms] = 1;
  space.set(start, terms + 1);
  const trajectory = zeros(times.length, size);
  trajectory.data.set(start);
  for (let n = 1, prepared = 0; n < times.length; n++) {
    const step = times[n] - times[n - 1];
    if (Math.abs(step - prepared) > 1e-9 * step) prepare((prepared = step));
    advance(space, terms, step);
    for (let j = 0; j < size; j++) trajectory.data[n * size + j] = space[terms + 1 + j];
  }
  return trajectory;
}

/** The exact solution. With the terms as its state the ODE is x′ = x G, so a step of length h multiplies them by exp(h G). */
export function exactSteps(coefficients: Matrix, start: Vector, times: Vector): Matrix {
  const { rows: count, columns: size, data } = coefficients;
  const generator = zeros(count, count);
  for (let k = 0; k < count; k++) {
    for (let j = 0; j < size; j++) generator.data[k * count + 1 + j] = data[k * size + j];
    if (size + 1 + k < count) generator.data[k * count + size + 1 + k] = 1;
  }
  return inWorkspace(() => {
    const [flow, next] = [reserve(count * count), reserve(count)];
    const prepare = (step: number): void => workspace().set(exponential(generator, step).data, flow);
    return stepped(coefficients, start, times, prepare, (space, terms) => {
      for (let j = 0; j < count; j++) space[next + j] = 0;
      addRows(next, count, 1, terms, 1, flow, count, count);
      for (let j = 1; j < count; j++) space[terms + j] = space[next + j];
    });
  });
}

/** The trapezoid rule. The mean m of z over a step of length h solves m (I - h A / 2 - h² B / 4) = z + h (b + (t + h / 2) c + y B) / 2. */
export function trapezoidSteps(coefficients: Matrix, start: Vector, times: Vector): Matrix {
  const { rows: count, columns: size, data } = coefficients;
  const hasMemory = count > size + 1;
  return inWorkspace(() => {
    const [xi, inverse, known, middle] = [place(data), reserve(size * size), reserve(size), reserve(size)];
    const prepare = (h: number): void => {
      const space = workspace();
      for (let k = 0; k < size * size; k++)
        space[inverse + k] =
          -(h / 2) * data[size + k] - (hasMemory ? ((h * h) / 4) * data[(size + 2) * size + k] : 0);
      for (let j = 0; j < size; j++) space[inverse + j * (size + 1)] += 1;
      invertInPlace(inverse, size);
    };
    return stepped(coefficients, start, times, prepare, (space, terms, h) => {
      const z = terms + 1;
      const t = z + size;
      for (let j = 0; j < size; j++) {
        space[known + j] = space[z + j] + (h / 2) * data[j];
        space[middle + j] = 0;
      }
      if (hasMemory) {
        space[t] += h / 2;
        addRows(known, size, h / 2, t, 1, xi + (size + 1) * size, size, size + 1);
        space[t] += h / 2;
      }
      addRows(middle, size, 1, known, 1, inverse, size, size);
      for (let j = 0; j < size; j++) space[z + j] = 2 * space[middle + j] - space[z + j];
      if (hasMemory) for (let j = 0; j < size; j++) space[t + 1 + j] += h * space[middle + j];
    });
  });
}
