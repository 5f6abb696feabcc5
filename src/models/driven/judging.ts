// A system is judged by free runs of what it was not fitted to. The error of one step would say little.
import { combine, row, rowRange, rowsOf, selectRows, stack, zeros, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { dot, lastOf, range, rootMeanSquare, spreadIndices } from '../../numerics/vector';
import { factorsAt } from './dependence';
import { nonlinearCount } from './library';
import type { FittedSystem, Training } from './objective';
import type { DrivenRecord, Span } from './records';
import { fittedStart, MOST_EARLY_SNAPSHOTS, runnerOf } from './starts';
import { blend } from './system';

export interface DrivenFold {
  train: Span[];
  test: Span[];
}

/** Each costs a training of every finalist. */
const FOLDS = 4;
const JOINED = 3;
/** A left-out case with a start of its own has that fitted to at most this share of it. */
const LEAD_IN = 0.15;
/** The noise is only estimated, so this share of a miss always counts. */
const LEAST_SIGNAL = 0.1;

/** A first snapshot is a solver's initial condition, which the inputs have not yet reached. It is never fitted. */
export const wholeSpans = (records: DrivenRecord[]): Span[] =>
  records.map(({ signals }, record) => ({ record, first: 1, end: signals.rows }));

/** Whole cases are left out in turn. With under three, stretches of time are. */
export function drivenFolds(records: DrivenRecord[]): DrivenFold[] {
  const whole = wholeSpans(records);
  if (records.length < 3)
    return range(FOLDS).map((fold) => {
      // The first stretch stays in, as it fixes the start.
      const cut = ({ end }: Span, k: number): number =>
        Math.max(Math.round((end * (k + 1)) / (FOLDS + 1)), 1);
      const test = whole.map((span) => ({ ...span, first: cut(span, fold), end: cut(span, fold + 1) }));
      const train = whole.flatMap((span, k) => [
        { ...span, end: test[k].first },
        { ...span, first: test[k].end },
      ]);
      return { train: train.filter(({ first, end }) => end > first), test };
    });
  // Neighbours along the first parameter go to different folds.
  const order = whole.toSorted(
    (a, b) => (records[a.record].position.at(0) ?? 0) - (records[b.record].position.at(0) ?? 0),
  );
  // No prediction lies outside the ranges, so cases at their ends stay in if enough others can go.
  const inner = order.filter(({ record }) =>
    records[record].position.every((unit) => Math.min(unit, 1 - unit) > 1e-6),
  );
  const tested = inner.length >= FOLDS ? inner : order;
  const count = Math.min(FOLDS, records.length);
  return range(count).map((fold) => {
    const test = tested.filter((_, k) => k % count === fold);
    return { train: whole.filter((span) => !test.includes(span)), test };
  });
}

/**
 * Several records' histories, one after another. Cases cannot show what a model does after their end, but two models that
 * disagree there cannot both be right. It has no data.
 */
export function longRecord(records: DrivenRecord[]): DrivenRecord {
  const joined = range(JOINED).map((k) => records[k % records.length]);
  let end = 0;
  const times = joined.flatMap(({ history }) => {
    const own = Array.from(history.times, (time) => end + time);
    end = lastOf(own);
    return own;
  });
  const history = { times: Float64Array.from(times), values: stack(joined.map((one) => one.history.values)) };
  const [middle, none] = [
    records[Math.floor(records.length / 2)],
    zeros(Math.floor(end / records[0].interval) + 1, 0),
  ];
  return { ...records[0], position: middle.position, history, signals: none, coordinates: none };
}

/** The signals at some times of the later part of a long record, over its scale. */
export function lateSignals(system: FittedSystem, { ranges }: Training, long: DrivenRecord): Matrix {
  const [factors, count] = [factorsAt(system.dependence, ranges, long.position), long.signals.rows];
  const terms = runnerOf(system, factors, long, count)(blend(system.start, factors).data);
  const late = selectRows(terms, spreadIndices(Math.floor(count / JOINED), count - 1, 200));
  return combine([1 / long.scale], [multiply(late, blend(system.readout, factors))]);
}

/** The start of a record that the system was not fitted to. `of` names what the system reads out. */
export function startOfNewRecord(
  system: FittedSystem,
  factors: number[],
  record: DrivenRecord,
  of: 'signals' | 'coordinates',
): Float64Array {
  const count = Math.min(Math.max(Math.ceil(LEAD_IN * record[of].rows), 4), MOST_EARLY_SNAPSHOTS);
  const [run, readout] = [runnerOf(system, factors, record, count), blend(system.readout, factors)];
  return fittedStart(
    (start) => multiply(rowRange(run(start), 1, count), readout).data,
    rowRange(record[of], 1, count).data,
    blend(system.start, factors).data,
    nonlinearCount(system.library) > 0 ? 5 : 1,
  );
}

/** The prediction less the data, over a span. `training` is what the system was fitted to. */
export function missOver(
  system: FittedSystem,
  training: Training,
  { record, first, end }: Span,
  of: 'signals' | 'coordinates' = 'signals',
): Matrix {
  const own = training.records[record];
  const factors = factorsAt(system.dependence, training.ranges, own.position);
  const start = training.hasCommonStart
    ? blend(system.start, factors).data
    : training.spans.some((span) => span.record === record)
      ? row(system.starts, record)
      : startOfNewRecord(system, factors, own, of);
  const terms = rowRange(runnerOf(system, factors, own, end)(start), first, end);
  return combine([1, -1], [multiply(terms, blend(system.readout, factors)), rowRange(own[of], first, end)]);
}

/** A span's term of the fold error, as in validate/foldError.ts. `noise` is the mean squared norm of that in the signals. */
export function lossOf(miss: Matrix, { scale }: DrivenRecord, noise: number): number {
  const loss = rootMeanSquare(rowsOf(miss).map((line) => dot(line, line)));
  return Number.isNaN(loss) ? Infinity : Math.max(loss - noise, LEAST_SIGNAL * loss) / scale ** 2;
}
