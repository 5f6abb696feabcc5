// A small summary of a case, by which a study is screened without holding its snapshots.
import { mean, spreadIndices } from '../numerics/vector';
import { stateParts, type StatePart } from './stateParts';
import type { Trajectory } from './trajectory';

/** Of one field. Its change is from the first snapshot, or in a steady case from its mean. */
export interface FieldVitals {
  /** The greatest value less the least, in all snapshots and in the first four fifths. */
  spread: number;
  earlySpread: number;
  /** The RMS of its change, of what noise alone would put there, and of its rate of change. */
  motion: number;
  noise: number;
  speed: number;
  /** The largest magnitude of a value. */
  peak: number;
  /** The mean of the values times fixed, irregular weights. Cases that differ anywhere differ in this. */
  checksum: number;
  /** [sketched times, sketched values]: its change. */
  sketch: Float64Array;
  isResult?: boolean;
  /** Of a reported number, whose spread is its size. */
  value?: number;
}

const [SKETCHED_TIMES, SKETCHED_VALUES] = [12, 256];
/** Knuth's multiplicative hash, which spreads whole numbers evenly over 32 bits. */
const HASH = 2654435761;

function fieldVitals(
  { rows, columns, data, times }: Trajectory,
  { start, size, layout }: StatePart,
  noiseVariances: Float64Array,
): FieldVitals {
  const first = data.subarray(start, start + size);
  // A reported number departs only from zero.
  const isResult = layout.variables?.[0].isResult;
  const isNumber = rows === 1 && isResult;
  const origin = rows > 1 ? first : new Float64Array(size).fill(isNumber ? 0 : mean(first));
  let [low, high, earlySpread, squares, rates, checksum] = [Infinity, -Infinity, 0, 0, 0, 0];
  for (let n = 0; n < rows; n++) {
    let steps = 0;
    for (let j = 0, k = n * columns + start; j < size; j++, k++) {
      const value = data[k];
      const change = value - origin[j];
      const step = n > 0 ? value - data[k - columns] : 0;
      if (value < low) low = value;
      if (value > high) high = value;
      squares += change * change;
      steps += step * step;
      checksum += value * Math.imul(k + 1, HASH);
    }
    if (n > 0) rates += steps / (times[n] - times[n - 1]);
    if (n < 0.8 * rows) earlySpread = high - low;
  }
  // Cases may have different steps, so the sketch is taken at even fractions of the span.
  const span = times[rows - 1] - times[0];
  const places = spreadIndices(0, size - 1, SKETCHED_VALUES);
  const sketch = spreadIndices(1, rows > 1 ? SKETCHED_TIMES : 1, SKETCHED_TIMES).flatMap((part) => {
    const time = times[0] + (span * part) / SKETCHED_TIMES;
    const next = Math.min(times.findLastIndex((one) => one <= time) + 1, rows - 1);
    const last = Math.max(next - 1, 0);
    const share = (time - times[last]) / (times[next] - times[last]) || 0;
    const at = (n: number, j: number): number => data[n * columns + start + j] - origin[j];
    return places.map((j) => (1 - share) * at(last, j) + share * at(next, j));
  });
  return {
    ...(isNumber
      ? { spread: Math.abs(high), earlySpread: Math.abs(high), value: high }
      : { spread: high - low, earlySpread }),
    isResult,
    motion: Math.sqrt(squares / (rows * size)),
    noise: Math.sqrt(2 * mean(noiseVariances.subarray(start, start + size))),
    speed: Math.sqrt(rates / (span * size)) || 0,
    peak: Math.max(high, -low),
    checksum: checksum / 2 ** 31 / Math.sqrt(rows * size),
    sketch: Float64Array.from(sketch),
  };
}

/** For each of the `stateParts`. */
export function vitalsOf(trajectory: Trajectory, noiseVariances: Float64Array): FieldVitals[] {
  return stateParts(trajectory.layout).map((part) => fieldVitals(trajectory, part, noiseVariances));
}
