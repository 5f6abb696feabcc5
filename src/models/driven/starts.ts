// The latent state in which a record begins, by Gauss-Newton steps on its early part.
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import {
  average,
  fromRows,
  row,
  rowRange,
  selectColumns,
  stack,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { multiply, rowGram, rowProducts } from '../../numerics/products';
import { resample } from '../../numerics/resampling';
import { allFinite, distance, range } from '../../numerics/vector';
import { factorCount, factorsAt } from './dependence';
import { FreeRun } from './freeRun';
import { nonlinearCount } from './library';
import type { FittedSystem, Training } from './objective';
import type { DrivenRecord } from './records';
import type { Stretch } from './states';
import { blend, stepMatrices, type DrivenSystem } from './system';

/** A start is fitted to at most this many snapshots. */
export const MOST_EARLY_SNAPSHOTS = 160;
const NUDGE = 1e-5;

type Dynamics = Omit<DrivenSystem, 'readout' | 'start'>;

/** Gives Θ at the first `snapshots` of a record, from any start. The result is written over by the next. */
export function runnerOf(
  system: Dynamics,
  factors: number[],
  record: DrivenRecord,
  snapshots: number,
): (start: Float64Array) => Matrix {
  const [run, units] = [new FreeRun(record, system.library, snapshots), blend(system.units, factors)];
  const matrices = stepMatrices(blend(system.rates, factors), record.interval / record.substeps);
  return (start) => run.forward(matrices, units, start);
}

/** The start at which `outcome` is nearest to `target`. What they leave open stays near `guess`. */
export function fittedStart(
  outcome: (start: Float64Array) => Float64Array,
  target: Float64Array,
  guess: Float64Array,
  iterations: number,
): Float64Array {
  let [start, here] = [guess, outcome(guess)];
  for (let k = 0; k < iterations && allFinite(here); k++) {
    const slopes = fromRows(
      range(start.length).map((j) =>
        outcome(start.with(j, start[j] + NUDGE)).map((value, n) => (value - here[n]) / NUDGE),
      ),
    );
    const [gram, miss] = [rowGram(slopes), fromRows([target.map((value, n) => value - here[n])])];
    const pull = rowProducts(slopes, miss);
    // A state spreads by about 1, and is weighed against the misfit that will be left.
    const plain = solveSymmetric(gram, pull).data;
    const left =
      distance(multiply(fromRows([plain]), slopes).data, miss.data) ** 2 / Math.sqrt(target.length);
    const step = solveSymmetric(addToDiagonal(gram, left / 10), pull).data;
    const next = start.map((value, j) => value + step[j]);
    const there = outcome(next);
    if (!(distance(there, target) < distance(here, target))) break;
    [start, here] = [next, there];
  }
  return start;
}

/** The starts from which free runs follow the states that were read off the data. */
export function startFromStates(
  { ranges, records, hasCommonStart }: Training,
  system: Dynamics,
  stretches: Stretch[],
): Pick<FittedSystem, 'start' | 'starts'> {
  const [{ library, dependence }, size] = [system, system.library.states];
  const [start, starts] = [zeros(factorCount(dependence, ranges), size), zeros(records.length, size)];
  const earliest = stretches.filter(
    (one, k) => stretches.findIndex(({ record }) => record === one.record) === k,
  );
  const trials = earliest.map(({ record, from, states }) => {
    const own = records[record];
    const count = Math.min(states.rows, MOST_EARLY_SNAPSHOTS);
    const snapshots = Math.min(Math.ceil((from + count) / own.interval) + 2, own.signals.rows);
    const run = runnerOf(system, factorsAt(dependence, ranges, own.position), own, snapshots);
    const times = Float64Array.from(range(snapshots), (n) => n * own.interval);
    const wanted = Float64Array.from(range(count), (n) => from + n);
    return {
      record,
      guess: row(states, 0),
      target: rowRange(states, 0, count).data,
      outcome: (first: Float64Array): Float64Array =>
        resample(selectColumns(run(first), range(size)), times, wanted, 2).data,
    };
  });
  const joined = (parts: Float64Array[]): Float64Array =>
    stack(parts.map((data) => ({ rows: data.length, columns: 1, data }))).data;
  const iterations = nonlinearCount(library) > 0 ? 2 : 1;
  const usual = (some: Float64Array[]): Float64Array => average(some.map((one) => fromRows([one]))).data;
  if (hasCommonStart) {
    const some = trials.slice(0, 4);
    const outcome = (first: Float64Array): Float64Array => joined(some.map((one) => one.outcome(first)));
    start.data.set(
      fittedStart(
        outcome,
        joined(some.map(({ target }) => target)),
        usual(some.map(({ guess }) => guess)),
        iterations,
      ),
    );
  } else {
    for (const { record, outcome, target, guess } of trials)
      row(starts, record).set(fittedStart(outcome, target, guess, iterations));
    start.data.set(usual(trials.map(({ record }) => row(starts, record))));
  }
  return { start, starts };
}
