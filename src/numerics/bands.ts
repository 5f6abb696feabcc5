import { copyRows, zeros, type Matrix } from './matrix';
import { addRows, inWorkspace, place, reserve, stripWidth, workspace } from './workspace';

/** A matrix whose row i is zero but for `counts[i]` entries from column `firsts[i]` on. Those are at `i pitch` in `weights`. */
export interface Bands {
  firsts: Int32Array;
  counts: Int32Array;
  pitch: number;
  weights: Float64Array;
}

export function emptyBands(rows: number, pitch: number): Bands {
  return {
    firsts: new Int32Array(rows),
    counts: new Int32Array(rows),
    pitch,
    weights: new Float64Array(rows * pitch),
  };
}

/** A B. */
export function multiplyBands({ firsts, counts, pitch, weights }: Bands, b: Matrix): Matrix {
  const [rows, { columns }] = [firsts.length, b];
  const result = zeros(rows, columns);
  return inWorkspace(() => {
    const strip = stripWidth(b.rows + rows, columns);
    const [factors, source, out] = [place(weights), reserve(b.rows * strip), reserve(rows * strip)];
    const space = workspace();
    for (let left = 0; left < columns; left += strip) {
      const width = Math.min(strip, columns - left);
      copyRows([b.data, left, columns], [space, source, width], b.rows, width);
      space.fill(0, out, out + rows * width);
      for (let i = 0; i < rows; i++)
        addRows(
          out + i * width,
          width,
          1,
          factors + i * pitch,
          1,
          source + firsts[i] * width,
          width,
          counts[i],
        );
      copyRows([space, out, width], [result.data, left, columns], rows, width);
    }
    return result;
  });
}

const known = new WeakMap<Matrix, Bands>();

function bandsOf({ rows, columns, data }: Matrix): Bands {
  const [firsts, counts] = [new Int32Array(rows), new Int32Array(rows)];
  let pitch = 0;
  for (let i = 0; i < rows; i++) {
    let [first, end] = [0, columns];
    while (first < end && data[i * columns + first] === 0) first++;
    while (end > first && data[i * columns + end - 1] === 0) end--;
    firsts[i] = first;
    pitch = Math.max(pitch, (counts[i] = end - first));
  }
  const weights = new Float64Array(rows * pitch);
  for (let i = 0; i < rows; i++)
    for (let k = 0; k < counts[i]; k++) weights[i * pitch + k] = data[i * columns + firsts[i] + k];
  return { firsts, counts, pitch, weights };
}

/** A B for an A whose rows are zero outside a band. A must not change afterwards. */
export function bandedMultiply(a: Matrix, b: Matrix): Matrix {
  if (!known.has(a)) known.set(a, bandsOf(a));
  return multiplyBands(known.get(a) as Bands, b);
}
