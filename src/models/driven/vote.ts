// Any one member may leave the others under a history unlike the cases', and would take their mean along. So at each time
// member k counts by Σ 1 / (1 + d²) over the others, where d is how far it is from one of them.
import { combine, row, squaredDistances, adjoin, transpose, zeros, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { leadingSingularPairs } from '../../numerics/svd';
import { maximum, sum } from '../../numerics/vector';
import { median } from '../../numerics/statistics';
import { squared, total } from '../../program/formulas';
import { asValue, type Value } from '../../program/value';

/** Members are compared in so many leading modes. */
const COMPARED_MODES = 4;
/** Fewer members have no majority, and count alike. */
export const LEAST_VOTERS = 3;

/**
 * [coordinates, few]: gives the marks of a member, between which d is taken. It is 1 for the most that two typical members
 * differ on the cases. `misses` has each member's, on all the cases' `coordinates`.
 */
export function markerOf(coordinates: Matrix, misses: Matrix[]): Matrix | undefined {
  if (misses.length < LEAST_VOTERS) return undefined;
  const modes = transpose(leadingSingularPairs(transpose(coordinates), COMPARED_MODES).vectors);
  const marks = misses.map((miss) => multiply(miss, modes));
  const usual = median(
    marks.flatMap((own, k) => marks.slice(0, k).map((other) => maximum(squaredDistances(own, other)))),
  );
  return usual > 0 ? combine([1 / Math.sqrt(usual)], [modes]) : undefined;
}

/** Adds the members' weighted mean. Each reading has its marks from `width` on. `weights` is room for one number each. */
export function addVote(
  readings: Float64Array[],
  width: number,
  weights: Float64Array,
  into: Float64Array,
  offset: number,
): void {
  weights.fill(readings.length > 1 ? 0 : 1);
  for (let k = 1; k < readings.length; k++)
    for (let other = 0; other < k; other++) {
      let apart = 1;
      for (let j = width; j < readings[k].length; j++) apart += (readings[k][j] - readings[other][j]) ** 2;
      weights[k] += 1 / apart;
      weights[other] += 1 / apart;
    }
  const all = sum(weights);
  for (let k = 0; k < readings.length; k++) {
    const [share, reading] = [weights[k] / all, readings[k]];
    for (let j = 0; j < width; j++) into[offset + j] += share * reading[j];
  }
}

/** The vote at each row of the members' runs, [times, coordinates]. */
export function votedRun(runs: Matrix[], marker?: Matrix): Matrix {
  const [{ rows, columns }, weights] = [runs[0], new Float64Array(runs.length)];
  const [voted, readings] = [zeros(rows, columns), runs.map((run) => withMarks(run, marker))];
  for (let n = 0; n < rows; n++)
    addVote(
      readings.map((own) => row(own, n)),
      columns,
      weights,
      voted.data,
      n * columns,
    );
  return voted;
}

/** Rows of coordinates, or those times a `readout`, with their marks beside them. */
export function withMarks(coordinates: Matrix, marker?: Matrix, readout?: Matrix): Matrix {
  const read = readout ? multiply(coordinates, readout) : coordinates;
  return marker ? adjoin([read, multiply(coordinates, marker)]) : read;
}

/** `addVote` as a formula, for readings with so many `marks`. */
export function describeVote(readings: Value[], width: number, marks: number): Value {
  if (marks === 0) return total(readings).over(readings.length);
  const marked = readings.map((reading) => reading.slice(width, width + marks));
  const weights = marked.map((own, k) =>
    total(marked.toSpliced(k, 1).map((other) => asValue(1).over(squared(own.minus(other)).sum().plus(1)))),
  );
  return total(readings.map((reading, k) => reading.slice(0, width).times(weights[k]))).over(total(weights));
}
