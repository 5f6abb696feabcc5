// A small summary of a case, by which a study is screened without holding its snapshots.
import { fromRows, row, type Matrix } from '../numerics/matrix';
import { columnRange, pickColumns, stripsOf } from '../numerics/strips';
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

/** Over the strips so far. */
interface Totals {
  /** [times]: the least and the greatest value up to each, and the squared step to it. */
  lows: Float64Array;
  highs: Float64Array;
  steps: Float64Array;
  squares: number;
  checksum: number;
}

/** The strip begins at value `first` of a state of so many values. Its change is from `origin`. */
function addStrip(
  totals: Totals,
  { rows, columns, data }: Matrix,
  origin: Float64Array,
  first: number,
  values: number,
): void {
  let { squares, checksum } = totals;
  let low = Infinity;
  let high = -Infinity;
  for (let n = 0, k = 0; n < rows; n++) {
    let steps = 0;
    for (let j = 0, place = (n * values + first + 1) | 0; j < columns; j++, k++) {
      const value = data[k];
      const change = value - origin[j];
      const step = n > 0 ? value - data[k - columns] : 0;
      if (value < low) low = value;
      if (value > high) high = value;
      squares += change * change;
      steps += step * step;
      checksum += value * Math.imul(place + j, HASH);
    }
    totals.steps[n] += steps;
    totals.lows[n] = Math.min(totals.lows[n], low);
    totals.highs[n] = Math.max(totals.highs[n], high);
  }
  Object.assign(totals, { squares, checksum });
}

function fieldVitals(
  trajectory: Trajectory,
  { start, size, layout }: StatePart,
  noiseVariances: Float64Array,
): FieldVitals {
  const { rows, columns, times } = trajectory;
  const values = columnRange(trajectory, start, size);
  // A reported number departs only from zero.
  const isResult = layout.variables?.[0].isResult;
  const isNumber = rows === 1 && isResult;
  const level = rows > 1 || isNumber ? 0 : mean(values.data);
  const originOf = (some: Matrix): Float64Array =>
    rows > 1 ? row(some, 0) : new Float64Array(some.columns).fill(level);
  const [lows, highs, steps] = [Infinity, -Infinity, 0].map((value) => new Float64Array(rows).fill(value));
  const totals = { lows, highs, steps, squares: 0, checksum: 0 };
  for (const [first, strip] of stripsOf(values))
    addStrip(totals, strip, originOf(strip), start + first, columns);
  const [{ squares, checksum }, low, high, early] = [
    totals,
    lows[rows - 1],
    highs[rows - 1],
    Math.ceil(0.8 * rows) - 1,
  ];
  const earlySpread = highs[early] - lows[early];
  const rates = steps.reduce((total, step, n) => (n > 0 ? total + step / (times[n] - times[n - 1]) : 0), 0);
  // Cases may have different steps, so the sketch is taken at even fractions of the span.
  const span = times[rows - 1] - times[0];
  const some = pickColumns(values, spreadIndices(0, size - 1, SKETCHED_VALUES));
  const origin = originOf(some);
  const sketch = spreadIndices(1, rows > 1 ? SKETCHED_TIMES : 1, SKETCHED_TIMES).map((part) => {
    const time = times[0] + (span * part) / SKETCHED_TIMES;
    const next = Math.min(times.findLastIndex((one) => one <= time) + 1, rows - 1);
    const last = Math.max(next - 1, 0);
    const share = (time - times[last]) / (times[next] - times[last]) || 0;
    const [before, after] = [row(some, last), row(some, next)];
    return origin.map((own, j) => (1 - share) * (before[j] - own) + share * (after[j] - own));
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
    sketch: fromRows(sketch).data.slice(),
  };
}

/** For each of the `stateParts`. */
export function vitalsOf(trajectory: Trajectory, noiseVariances: Float64Array): FieldVitals[] {
  return stateParts(trajectory.layout).map((part) => fieldVitals(trajectory, part, noiseVariances));
}
