// A latent state at each step, read off the data. Where a snapshot is a full state, that is its leading signals. Where it
// is not, as with displacements alone or a few sensors, it is what the recent past says of the near future: subspace
// identification (Van Overschee and De Moor's N4SID, with the weighting of MOESP).
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import { adjoin, at, ones, rowRange, selectColumns, tabulate, type Matrix } from '../../numerics/matrix';
import { columnProducts, multiply, rowProducts } from '../../numerics/products';
import { resample } from '../../numerics/resampling';
import { leadingSingularPairs } from '../../numerics/svd';
import {
  addLowerProduct,
  flipped,
  matrixOf,
  viewOf,
  viewProduct,
  withViews,
  zeroView,
} from '../../numerics/tape';
import { addScaled, chunks, range, sum } from '../../numerics/vector';
import { drivenLibrary, varyingTerms, type DrivenLibrary } from './library';
import type { Training } from './objective';
import { normalEquations, type Block } from './readout';
import { courseOf } from './records';

/** A span on steps of one unit, from the time `from` on. */
export interface Stretch {
  record: number;
  from: number;
  states: Matrix;
  inputs: Matrix;
}

/** The past has at most this many values in all, and this many signals at each step. */
const [MOST_PAST_VALUES, MOST_PAST_SIGNALS] = [260, 10];
/** A regression needs this many rows for each unknown. */
const ROWS_PER_UNKNOWN = 2;
const RIDGE = 1e-10;
const MOST_STATES = 48;
/** The regression's rows are long, so only this many are made at a time. */
const MOST_ROWS = 2000;

/** With the signals as the states. */
export function stretchesOf({ records, spans }: Training): Stretch[] {
  return spans.map(({ record, first, end }) => {
    const { signals, interval, substeps, history } = records[record];
    const { after, before } = courseOf(records[record], drivenLibrary(0, history.values.columns));
    const own = Float64Array.from(range(signals.rows), (n) => n * interval);
    const from = own[first];
    const times = Float64Array.from(range(Math.floor(own[end - 1] - from + 1e-3) + 1), (n) => from + n);
    const level = { ...after, data: after.data.map((value, k) => (value + before.data[k]) / 2) };
    const steps = Float64Array.from(range(after.rows), (s) => (s * interval) / substeps);
    return {
      record,
      from,
      states: resample(signals, own, times, 2),
      inputs: resample(level, steps, times, 2),
    };
  });
}

/** The strongest directions of the states come first. The inputs enter by the `library`'s terms. Nothing if the data are too few. */
export function withMemory(
  stretches: Stretch[],
  lags: number,
  library: DrivenLibrary,
  factorsOf: (record: number) => number[],
): Stretch[] | undefined {
  const given = stretches.filter(({ states }) => states.rows > 2 * lags + 2);
  const usable = given.map((one) => ({ ...one, inputs: varyingTerms(library, one.inputs) }));
  if (usable.length === 0) return undefined;
  const [inputs, factors] = [usable[0].inputs.columns, factorsOf(usable[0].record).length];
  const rows = sum(usable.map(({ states }) => states.rows - 2 * lags));
  const room = Math.min(MOST_PAST_VALUES, rows / ROWS_PER_UNKNOWN / factors - lags * inputs) / (lags + 1);
  const signals = Math.min(Math.floor(room) - inputs, usable[0].states.columns, MOST_PAST_SIGNALS);
  if (signals < Math.min(usable[0].states.columns, 2)) return undefined;

  const shifted = (all: Matrix, first: number, count: number, shifts: number): Matrix =>
    adjoin(range(shifts).map((k) => rowRange(all, first + k, first + k + count)));
  const pastOf = ({ states, inputs: own }: Stretch, first: number, count: number): Matrix =>
    shifted(
      adjoin([
        selectColumns(rowRange(states, first, first + count + lags), range(signals)),
        rowRange(own, first, first + count + lags),
      ]),
      0,
      count,
      lags + 1,
    );
  const width = (lags + 1) * (signals + inputs);
  const [size, ahead] = [
    width + lags * inputs + 1,
    Math.min(usable[0].states.columns, 2 * MOST_PAST_SIGNALS),
  ];
  const parts = usable.flatMap((stretch) =>
    chunks(range(stretch.states.rows - 2 * lags), MOST_ROWS).map(({ 0: first, length: count }) => ({
      stretch,
      first,
      count,
    })),
  );
  const blockOf = ({ stretch, first, count }: (typeof parts)[number]): Block => {
    const known = adjoin([
      pastOf(stretch, first, count),
      shifted(stretch.inputs, first + lags + 1, count, lags),
      ones(count),
    ]);
    const later = rowRange(stretch.states, first + lags, first + count + 2 * lags);
    const future = shifted(selectColumns(later, range(ahead)), 0, count, lags + 1);
    return withViews(() => {
      const terms = viewOf(known);
      return {
        own: matrixOf(addLowerProduct(zeroView(size, size), terms, terms)),
        crossed: matrixOf(viewProduct(flipped(terms), viewOf(future))),
        factors: factorsOf(stretch.record),
      };
    });
  };
  const unknowns = range(factors).flatMap((factor) => range(size).map((term) => ({ factor, term })));
  const { gram, moments } = normalEquations(parts, blockOf, unknowns);
  const ridged = addToDiagonal(gram, RIDGE * rows);
  const foresight = rowRange(solveSymmetric(ridged, moments), 0, width);
  // What the future inputs and the constant explain of the past is no part of a state.
  const others = range(lags * inputs + 1).map((k) => width + k);
  const part = (down: number[], across: number[]): Matrix =>
    tabulate(down.length, across.length, (i, j) =>
      at(ridged, Math.max(down[i], across[j]), Math.min(down[i], across[j])),
    );
  const explained = multiply(
    part(range(width), others),
    solveSymmetric(part(others, others), part(others, range(width))),
  );
  const spread = part(range(width), range(width));
  addScaled(spread.data, -1, explained.data);
  const { vectors } = leadingSingularPairs(
    columnProducts(foresight, multiply(spread, foresight)),
    MOST_STATES,
  );
  const projection = rowProducts(foresight, vectors);
  return usable.map((stretch, k) => {
    const count = stretch.states.rows - lags;
    return {
      ...stretch,
      from: stretch.from + lags,
      states: multiply(pastOf(stretch, 0, count), projection),
      inputs: rowRange(given[k].inputs, lags, lags + count),
    };
  });
}
