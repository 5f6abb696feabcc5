// A fitted system, with all that a prediction needs of it.
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import { adjoin, columnsOf, fromRows, row, rowRange, selectColumns, stack } from '../../numerics/matrix';
import { columnProducts } from '../../numerics/products';
import { maximum, range } from '../../numerics/vector';
import { factorsAt } from './dependence';
import type { StoredSystem } from './drivenOde';
import { nonlinearCount, termCount } from './library';
import { FreeRunObjective, type FittedSystem, type Training } from './objective';
import { mustDecay } from './stability';
import { runnerOf } from './starts';
import { blend } from './system';

/** States are held within this many times their trained range: a polynomial's, and any other nonlinear system's. */
const [POLYNOMIAL_REACH, USUAL_REACH] = [3, 30];
/** Coordinates spread by about 1, and the encoder leaves out what is smaller than the root of this. */
const ENCODER_RIDGE = 1e-7;

/** The system with a readout of all coordinates, and not of the leading signals. */
export function readingCoordinates(system: FittedSystem, training: Training): FittedSystem {
  return {
    ...system,
    readout: new FreeRunObjective(training, system).evaluate(system, { of: 'coordinates' }).readout,
  };
}

export function storedForm(
  system: FittedSystem,
  { spans, records, ranges, hasCommonStart }: Training,
): StoredSystem {
  const { library, dependence, rates, units, readout, start, starts } = system;
  const ofInputs = range(library.inputTerms.length).map(
    (k) => termCount(library) - library.inputTerms.length + k,
  );
  const runs = spans.map(({ record, first, end }) => {
    const factors = factorsAt(dependence, ranges, records[record].position);
    const all = runnerOf(
      system,
      factors,
      records[record],
      end,
    )(hasCommonStart ? blend(start, factors).data : row(starts, record));
    const terms = rowRange(all, first, end);
    return {
      states: selectColumns(terms, range(library.states)),
      known: adjoin([rowRange(records[record].coordinates, first, end), selectColumns(terms, ofInputs)]),
    };
  });
  const [states, known] = [stack(runs.map((one) => one.states)), stack(runs.map((one) => one.known))];
  const gram = addToDiagonal(columnProducts(known, known), ENCODER_RIDGE * known.rows);
  const reach = mustDecay(system) ? USUAL_REACH : POLYNOMIAL_REACH;
  const ends = columnsOf(states).map((values) => [-maximum(values.map((value) => -value)), maximum(values)]);
  const limits = fromRows(
    [-1, 1].map((side) => ends.map(([low, high]) => (low + high + side * reach * (high - low)) / 2)),
  );
  return {
    ...{ library, dependence, rates, units, readout, start },
    encoder: solveSymmetric(gram, columnProducts(known, states)),
    ...(nonlinearCount(library) > 0 && { limits }),
  };
}
