// The latent state in which a record begins, by Gauss-Newton steps on its early part.
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import {
  average,
  combine,
  fromRows,
  identity,
  row,
  rowRange,
  stack,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { exponentialOf } from '../../numerics/phiFunctions';
import { multiply, rowGram } from '../../numerics/products';
import { isSameGrid, resample } from '../../numerics/resampling';
import {
  addView,
  addViewProduct,
  columnsIn,
  matrixOf,
  plusProduct,
  rowByRow,
  rowsIn,
  transposed,
  viewOf,
  viewProduct,
  withViews,
  zeroView,
  type View,
} from '../../numerics/tape';
import { addScaled, allFinite, distance, dot, linspace, range } from '../../numerics/vector';
import { factorCount, factorsAt } from './dependence';
import { FreeRun } from './freeRun';
import { nonlinearCount, termCount } from './library';
import type { FittedSystem, Training } from './objective';
import type { DrivenRecord } from './records';
import type { Stretch } from './states';
import { blend, stepMatrices, type DrivenSystem } from './system';

/** A start is fitted to at most this many snapshots. */
export const MOST_EARLY_SNAPSHOTS = 160;
/** A start that all cases share is fitted to so many of them. */
const COMMON_START_CASES = 4;
const NUDGE = 1e-5;

type Dynamics = Omit<DrivenSystem, 'readout' | 'start'>;

/** Gives Θ at the first `snapshots` of a record, or its leading `columns`, from any start. */
export function runnerOf(
  system: Dynamics,
  factors: number[],
  record: DrivenRecord,
  snapshots: number,
): (start: Float64Array, columns?: number) => Matrix {
  const { carry, onTerms, onChange } = stepMatrices(
    blend(system.rates, factors),
    record.interval / record.substeps,
  );
  const units = blend(system.units, factors);
  return (start, columns = termCount(system.library)) =>
    withViews(() => {
      const weights = {
        carry: viewOf(carry),
        onTerms: viewOf(onTerms),
        onChange: viewOf(onChange),
        units: viewOf(units),
      };
      const { terms } = new FreeRun(record, system.library, snapshots, weights, viewOf(fromRows([start])));
      return matrixOf(columnsIn(terms, 0, columns));
    });
}

/** The normal equations for the step from a start that makes up a miss: S Sᵀ and S missᵀ, for the slopes S of an outcome. */
type Linearised = (
  start: Float64Array,
  here: Float64Array,
  miss: Float64Array,
) => { gram: Matrix; pull: Matrix };
type Outcome = (start: Float64Array) => Float64Array;

function byDifferences(outcome: Outcome): Linearised {
  return (start, here, miss) => {
    const slopes = zeros(start.length, here.length);
    for (let j = 0, k = 0; j < start.length; j++) {
      const there = outcome(start.with(j, start[j] + NUDGE));
      for (let n = 0; n < here.length; n++) slopes.data[k++] = (there[n] - here[n]) / NUDGE;
    }
    return { gram: rowGram(slopes), pull: multiply(slopes, { rows: miss.length, columns: 1, data: miss }) };
  };
}

/** The start at which `outcome` is nearest to `target`. What they leave open stays near `guess`. */
export function fittedStart(
  outcome: Outcome,
  target: Float64Array,
  guess: Float64Array,
  iterations: number,
  linearised: Linearised = byDifferences(outcome),
): Float64Array {
  let [start, here] = [guess, outcome(guess)];
  for (let k = 0; k < iterations && allFinite(here); k++) {
    const miss = target.slice();
    addScaled(miss, -1, here);
    const { gram, pull } = linearised(start, here, miss);
    // A state spreads by about 1, and is weighed against the misfit that will be left.
    const left = Math.max(dot(miss, miss) - dot(solveSymmetric(gram, pull).data, pull.data), 0);
    const step = solveSymmetric(addToDiagonal(gram, left / Math.sqrt(target.length) / 10), pull).data;
    const next = start.map((value, j) => value + step[j]);
    const there = outcome(next);
    if (!(distance(there, target) < distance(here, target))) break;
    [start, here] = [next, there];
  }
  return start;
}

/** The states of a record's run at the times from, from + 1 and so on, with what they should be. */
interface EarlyStates {
  record: number;
  factors: number[];
  from: number;
  target: Matrix;
  outcome: Outcome;
}

/** The slopes of a linear system's states at a time t are exp(A t), so their sums need no run for each state. */
function byExponentials({ rates }: Dynamics, some: EarlyStates[]): Linearised {
  const size = rates.columns;
  const sandwich = (outer: View, inner: View): View =>
    viewProduct(viewProduct(outer, inner), transposed(outer));
  return (_, __, miss) =>
    withViews(() => {
      const [gram, pull] = [zeroView(size, size), zeroView(size, 1)];
      let offset = 0;
      for (const { factors, from, target } of some) {
        const linear = rowRange(blend(rates, factors), 0, size);
        const [first, step] = [from, 1].map((time) => exponentialOf(viewOf(combine([time], [linear]))));
        // Horner's rule sums each miss times its slopes.
        const sums = viewOf({ ...target, data: miss.subarray(offset, (offset += target.data.length)) });
        const last = sums.rows - 1;
        rowByRow([plusProduct(rowsIn(sums, 0, last), rowsIn(sums, 1, last + 1), transposed(step))], 'up');
        addViewProduct(pull, first, transposed(rowsIn(sums, 0, 1)));
        // `block` is the sum over 2^k steps, and `power` the slopes after them.
        let [begun, power, block] = [first, step, viewOf(identity(size))];
        for (let count = sums.rows; count > 0; count >>= 1) {
          if (count % 2 === 1) {
            addView(gram, 1, sandwich(begun, block));
            begun = viewProduct(begun, power);
          }
          if (count > 1)
            [block, power] = [addView(sandwich(power, block), 1, block), viewProduct(power, power)];
        }
      }
      return { gram: matrixOf(gram), pull: matrixOf(pull) };
    });
}

/** The starts from which free runs follow the states that were read off the data. `statesOf` gives the first rows of a stretch's. */
export function startFromStates(
  { ranges, records, hasCommonStart }: Training,
  system: Dynamics,
  stretches: Stretch[],
  statesOf: (stretch: number, count: number) => Matrix,
): Pick<FittedSystem, 'start' | 'starts'> {
  const [{ library, dependence }, size] = [system, system.library.states];
  const [start, starts] = [zeros(factorCount(dependence, ranges), size), zeros(records.length, size)];
  const earliest = range(stretches.length).filter(
    (k) => stretches.findIndex(({ record }) => record === stretches[k].record) === k,
  );
  const trials = earliest.slice(0, hasCommonStart ? COMMON_START_CASES : undefined).map((k): EarlyStates => {
    const { record, from, states } = stretches[k];
    const [own, count] = [records[record], Math.min(states.rows, MOST_EARLY_SNAPSHOTS)];
    const snapshots = Math.min(Math.ceil((from + count) / own.interval) + 2, own.signals.rows);
    const factors = factorsAt(dependence, ranges, own.position);
    const run = runnerOf(system, factors, own, snapshots);
    const [times, wanted] = [
      linspace(0, (snapshots - 1) * own.interval, snapshots),
      linspace(from, from + count - 1, count),
    ];
    const first = Math.round(from / own.interval);
    const isOnSnapshots = isSameGrid(times.subarray(first, first + count), wanted);
    const outcome: Outcome = (given) =>
      (isOnSnapshots
        ? rowRange(run(given, size), first, first + count)
        : resample(run(given, size), times, wanted, 2)
      ).data;
    return { record, factors, from, target: statesOf(k, count), outcome };
  });
  const joined = (parts: Float64Array[]): Float64Array =>
    stack(parts.map((data) => ({ rows: data.length, columns: 1, data }))).data;
  const fitted = (some: EarlyStates[]): Float64Array => {
    const outcome: Outcome = (given) => joined(some.map((one) => one.outcome(given)));
    const target = joined(some.map((one) => one.target.data));
    const guess = average(some.map((one) => rowRange(one.target, 0, 1))).data;
    return nonlinearCount(library) > 0
      ? fittedStart(outcome, target, guess, 2)
      : fittedStart(outcome, target, guess, 1, byExponentials(system, some));
  };
  if (hasCommonStart) start.data.set(fitted(trials));
  else {
    for (const one of trials) row(starts, one.record).set(fitted([one]));
    start.data.set(average(trials.map(({ record }) => rowRange(starts, record, record + 1))).data);
  }
  return { start, starts };
}
