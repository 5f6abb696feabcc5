// Any one member may leave the others under a history unlike the cases', and would take their mean along. So at each time a
// member counts by its merit times Σ 1 / (1 + d²) over the others, where d is how far it is from one of them.
import { adjoin, combine, row, squaredDistances, transpose, zeros, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { median } from '../../numerics/statistics';
import { leadingSingularPairs } from '../../numerics/svd';
import { dot, maximum, sum } from '../../numerics/vector';
import { squared, total } from '../../program/formulas';
import { asValue, type Value } from '../../program/value';

export interface Vote {
  /** [coordinates, few]: gives a member's marks, between which d is taken. It is 1 for the most that two typical members differ on the cases. */
  marker: Matrix;
  /** For each member: the least squared error on the cases, over its own. */
  merits: number[];
}

/** Members are compared in so many leading modes. */
const COMPARED_MODES = 4;

/** `misses` has each member's, on all the cases' `coordinates`. A single member needs no vote, nor do members that are all alike. */
export function voteOf(coordinates: Matrix, misses: Matrix[]): Vote | undefined {
  if (misses.length < 2) return undefined;
  const modes = transpose(leadingSingularPairs(transpose(coordinates), COMPARED_MODES).vectors);
  const [marks, errors] = [
    misses.map((miss) => multiply(miss, modes)),
    misses.map(({ data }) => dot(data, data)),
  ];
  const usual = median(
    marks.flatMap((own, k) => marks.slice(0, k).map((other) => maximum(squaredDistances(own, other)))),
  );
  if (!(usual > 0)) return undefined;
  return {
    marker: combine([1 / Math.sqrt(usual)], [modes]),
    merits: errors.map((error) => Math.min(...errors) / error),
  };
}

/** Rows of coordinates, or those times a `readout`, with their marks beside them. */
export function withMarks(coordinates: Matrix, vote?: Vote, readout?: Matrix): Matrix {
  const read = readout ? multiply(coordinates, readout) : coordinates;
  return vote ? adjoin([read, multiply(coordinates, vote.marker)]) : read;
}

/** Gives a function that adds the weighted mean of the members' readings, whose marks begin at `width`. Without a vote they count alike. */
export function voteCounter(
  members: number,
  width: number,
  vote?: Vote,
): (readings: Float64Array[], into: Float64Array, offset: number) => void {
  const weights = new Float64Array(members).fill(1);
  const weigh = (readings: Float64Array[], { merits }: Vote): void => {
    weights.fill(0);
    for (let k = 1; k < members; k++)
      for (let other = 0; other < k; other++) {
        let apart = 1;
        for (let j = width; j < readings[k].length; j++) apart += (readings[k][j] - readings[other][j]) ** 2;
        weights[k] += merits[k] / apart;
        weights[other] += merits[other] / apart;
      }
  };
  return (readings, into, offset) => {
    if (vote) weigh(readings, vote);
    const all = sum(weights);
    for (let k = 0; k < members; k++) {
      const share = weights[k] / all;
      const reading = readings[k];
      for (let j = 0; j < width; j++) into[offset + j] += share * reading[j];
    }
  };
}

/** The vote at each row of the members' runs, [times, coordinates]. */
export function votedRun(runs: Matrix[], vote?: Vote): Matrix {
  const [{ rows, columns }, readings] = [runs[0], runs.map((run) => withMarks(run, vote))];
  const [voted, count] = [zeros(rows, columns), voteCounter(runs.length, columns, vote)];
  for (let n = 0; n < rows; n++)
    count(
      readings.map((own) => row(own, n)),
      voted.data,
      n * columns,
    );
  return voted;
}

/** `voteCounter` as a formula. */
export function describeVote(readings: Value[], width: number, vote?: Vote): Value {
  if (!vote) return total(readings).over(readings.length);
  const marks = readings.map((reading) => reading.slice(width, width + vote.marker.columns));
  const weights = marks.map((own, k) =>
    total(
      marks
        .toSpliced(k, 1)
        .map((other) => asValue(vote.merits[k]).over(squared(own.minus(other)).sum().plus(1))),
    ),
  );
  return total(readings.map((reading, k) => reading.slice(0, width).times(weights[k]))).over(total(weights));
}
