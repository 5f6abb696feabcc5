// Triangular factors that stay in the workspace.
import type { Matrix } from './matrix';
import { addRows, inWorkspace, place, reserve, workspace } from './workspace';

/** A lower triangular matrix in the workspace. Its entry (i, k) is at start + i down + k along. */
export interface Triangle {
  size: number;
  start: number;
  down: number;
  along: number;
}

export const placed = ({ rows: size, data }: Matrix): Triangle => ({
  size,
  start: place(data),
  down: size,
  along: 1,
});

/** The Cholesky factor, from A's lower triangle. It is held by columns: each is A's, less a combination of those before. */
export function factorised({ rows: size, data }: Matrix): Triangle {
  const start = reserve(size * size);
  const space = workspace();
  for (let i = 0; i < size; i++)
    for (let k = 0; k <= i; k++) space[start + k * size + i] = data[i * size + k];
  for (let i = 0; i < size; i++) {
    // The factor of a banded matrix has the same band.
    let first = 0;
    while (first < i && data[i * size + first] === 0) first++;
    const pivotAt = start + i * size + i;
    const above = start + first * size + i;
    addRows(pivotAt, size - i, -1, above, size, above, size, i - first);
    // A pivot this small beside its diagonal entry is round-off.
    const pivot = space[pivotAt] <= 1e-13 * data[i * size + i] ? Infinity : Math.sqrt(space[pivotAt]);
    space[pivotAt] = pivot;
    for (let j = 1, inverse = 1 / pivot; j < size - i; j++) space[pivotAt + j] *= inverse;
  }
  return { size, start, down: 1, along: size };
}

/** Overwrites the rows at `x` in the workspace with L⁻¹ X, or with L⁻ᵀ X going up. */
export function substitute(
  { size, start, down, along }: Triangle,
  x: number,
  width: number,
  isUp: boolean,
): void {
  const space = workspace();
  for (let step = 0; step < size; step++) {
    const i = isUp ? size - 1 - step : step;
    const line = x + i * width;
    const pivotAt = start + i * (down + along);
    if (isUp) addRows(line, width, -1, pivotAt + down, down, line + width, width, step);
    else {
      let first = 0;
      while (first < i && space[start + i * down + first * along] === 0) first++;
      addRows(line, width, -1, start + i * down + first * along, along, x + first * width, width, i - first);
    }
    for (let j = 0, inverse = 1 / space[pivotAt]; j < width; j++) space[line + j] *= inverse;
  }
}

/** Rows of a triangle are combined so many at a time, and only as far as the last of them reaches. */
const BAND = 32;

/** Adds the lower triangle of (L Lᵀ)⁻¹ to the square matrix at `target`. */
export function addInverse(target: number, { size, start, down, along }: Triangle): void {
  inWorkspace(() => {
    const inverse = reserve(size * size);
    const space = workspace().fill(0, inverse, inverse + size * size);
    for (let i = 0; i < size; i++) {
      const line = inverse + i * size;
      const scale = 1 / space[start + i * (down + along)];
      for (let k = 0; k < i; k += BAND) {
        const end = Math.min(k + BAND, i);
        addRows(line, end, -scale, start + i * down + k * along, along, inverse + k * size, size, end - k);
      }
      space[line + i] = scale;
    }
    for (let i = 0; i < size; i++)
      addRows(
        target + i * size,
        i + 1,
        1,
        inverse + i * (size + 1),
        size,
        inverse + i * size,
        size,
        size - i,
      );
  });
}
