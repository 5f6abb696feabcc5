// The estimate of assessHistory.ts as formulas, kept up from step to step: the folds' systems run beside the model, and the
// state holds the largest of everything so far.
import { LEAST_CHANGE, normFactors } from '../data/errorMeasures';
import { variableIndices } from '../data/stateLayout';
import type { Stepping } from '../models/description';
import { describeDriven } from '../models/driven/describe';
import { combine, identity, rowRange, rowsOf, tabulate, zeros } from '../numerics/matrix';
import { range, sum } from '../numerics/vector';
import { hypot, split, squared, total } from '../program/formulas';
import { beside, asValue, type Value } from '../program/value';
import { coordinateCount } from '../space/basis';
import { compactStates } from '../space/compactStates';
import { variableNorms } from '../validate/variableNorms';
import {
  HIDDEN_POWER,
  HIGH_FACTOR,
  LEVEL_SLACK,
  LOW_FACTOR,
  outvotesOne,
  RATE_SLACK,
  SPREAD_SHARE,
  startsOfChecks,
  STATE_SLACK,
} from './assessHistory';
import { describePosition, type DescribedFinding } from './describe';
import type { HistoryErrors } from './historyErrors';
import type { DrivenModel } from './model';
import { byOneSystem } from './underHistory';

export interface WatchSettings {
  /** The coordinates of a given first snapshot. */
  start?: Value;
  /** In the model's time, the first that is asked about. What an unsure start does before then does not count. */
  earliest: Value;
  /** An error is measured against at least this share of a usual case's scale. */
  leastScale: number;
}

export interface Watch extends Stepping {
  /** The coordinates by each of the folds' systems. */
  checks(state: Value): Value[];
  /** What lies outside the training just now. */
  departures(state: Value): DescribedFinding[];
  /** In the model's time, how long the start shows. */
  settling: number;
  /** A row of error, low and high for the worst variable, and then for each. `isEarly` says whether the start counts. */
  ranges(state: Value, isEarly: Value): Value[];
}

/** Each gives a row with a norm for each variable: of a state, and of a difference between two. */
function describeNorms({
  space,
  layout,
}: DrivenModel): Record<'ofState' | 'ofChange', (coordinates: Value) => Value> {
  const variables = variableIndices(layout).map(({ indices }) => indices);
  const { decode, groups } = compactStates({ ...space, stages: [] }, variables, normFactors(layout));
  const [origin, moved] = [
    zeros(1, coordinateCount(space.basis)),
    identity(coordinateCount(space.basis)),
  ].map(decode);
  const map = { ...moved, data: moved.data.map((value, k) => value - origin.data[k % moved.columns]) };
  const owners = tabulate(moved.columns, groups.length, (j, k) => Number(groups[k].includes(j)));
  const norms = (compact: Value): Value => squared(compact).dot(owners).map('sqrt');
  return { ofState: (c) => norms(c.dot(map).plus(origin)), ofChange: (c) => norms(c.dot(map)) };
}

export function describeWatch(
  model: DrivenModel,
  errors: HistoryErrors,
  parameters: Value,
  { start, earliest, leastScale }: WatchSettings,
): Watch {
  const [{ inputs }, names] = [model.surrogate, variableIndices(model.layout).map(({ name }) => name)];
  const [main, ...checks] = [model, ...errors.checks.map((system) => byOneSystem(model, system))].map(
    ({ surrogate }) => describeDriven(surrogate, model, describePosition(model, parameters)),
  );
  const [systems, { ofState, ofChange }] = [[main, ...checks], describeNorms(model)];
  const settling = errors.starts?.settling[start ? 1 : 0] ?? 0;
  const [low, high] = rowsOf(errors.reach);
  const box = variableNorms(model.space, model.layout)
    .sizesOf(combine([1, -1], [rowRange(errors.reach, 1, 2), rowRange(errors.reach, 0, 1)]))
    .map(([size]) => size || Infinity);
  const fastest = inputs.map(({ min, max, change }) => (2 * RATE_SLACK * change) / (max - min));

  // After the systems' states come the first coordinates; inputs of up to a step ago, with their time; what lies outside now;
  // and the largest excess, size, change, and stray of each check.
  const kept = [
    coordinateCount(model.space.basis),
    inputs.length,
    1,
    2 * inputs.length + names.length,
    1,
    ...range(2 + checks.length).map(() => names.length),
  ];
  const widths = [...systems.map(({ size }) => size), ...kept];
  const partsOf = (state: Value): Value[][] => [
    split(state, widths).slice(0, systems.length),
    split(state, widths).slice(systems.length),
  ];

  const noted = (
    states: Value[],
    [first, anchor, anchorTime, , excess, size, change, ...strays]: Value[],
    levels: Value,
    rates: Value,
  ): Value => {
    const [now, ...others] = systems.map((system, k) => system.read(states[k]));
    const [ofLevels, ofReach] = [
      levels.minus(1).over(2).minus(LEVEL_SLACK),
      ofChange(now.minus(now.max(low).min(high)))
        .over(box)
        .minus(STATE_SLACK),
    ];
    const isCounted = states[0].slice(0).greater(earliest.min(settling).plus(1e-6));
    return beside([
      ...[...states, first, anchor, anchorTime, ofLevels, rates.minus(fastest), ofReach],
      beside([excess, ofLevels, ofReach]).largest(),
      size.max(ofState(now)),
      change.max(ofChange(now.minus(first))),
      ...others.map((other, k) => ofChange(other.minus(now)).max(isCounted.where(strays[k], 0))),
    ]);
  };
  const counts = systems.map((system) => system.prepare(asValue(1)).length);

  return {
    size: sum(widths),
    settling,
    begin(given): Value {
      const examples = startsOfChecks(errors).map(
        ({ initialCoordinates: own }) => start ?? (own && asValue(own)),
      );
      const states = [main.begin(given, start), ...checks.map((check, k) => check.begin(given, examples[k]))];
      const blank = kept.slice(2).map((width) => asValue(zeros(1, width)));
      return noted(states, [main.read(states[0]), given, ...blank], given.map('abs'), given.times(0));
    },
    prepare: (dt) => systems.flatMap((system) => system.prepare(dt)),
    advance(state, prepared, dt, first, last): Value {
      const [before, [origin, anchor, anchorTime, ...rest]] = partsOf(state);
      const states = systems.map((system, k) =>
        system.advance(
          before[k],
          prepared.slice(sum(counts.slice(0, k)), sum(counts.slice(0, k + 1))),
          dt,
          first,
          last,
        ),
      );
      const [time, held] = [before[0].slice(0), before[0].slice(1, 1 + inputs.length)];
      const isStale = time
        .plus(dt)
        .minus(anchorTime)
        .greater(1 + 1e-6);
      const [from, reached] = [isStale.where(held, anchor), first.plus(last.minus(first).over(dt.max(1)))];
      const rates = first.minus(from).map('abs').max(reached.minus(from).map('abs'));
      return noted(
        states,
        [origin, from, isStale.where(time, anchorTime), ...rest],
        first.map('abs').max(last.map('abs')),
        rates,
      );
    },
    read: (state) => main.read(partsOf(state)[0][0]),
    checks: (state) => checks.map((check, k) => check.read(partsOf(state)[0][k + 1])),
    departures: (state) =>
      [
        ...(['inputOutside', 'inputTooFast'] as const).flatMap((code) =>
          inputs.map(({ name }) => ({ code, name })),
        ),
        ...names.map((name) => ({ code: 'stateOutside' as const, name })),
      ].map((finding, k) => ({ ...finding, size: partsOf(state)[1][3].slice(k) })),
    ranges(state, isEarly): Value[] {
      const [excess, size, change, ...strays] = partsOf(state)[1].slice(4);
      const scale = change
        .greater(size.times(LEAST_CHANGE))
        .where(size.min(change), size)
        .max(errors.scales.map((usual) => leastScale * usual));
      const strayOf = (some: Value[]): Value =>
        hypot(
          total(some.map(squared)).over(some.length).map('sqrt').times(SPREAD_SHARE).over(scale),
          isEarly.times(start ? (errors.starts?.hiddenMiss ?? 0) : 0),
        );
      const likely = strayOf(
        outvotesOne(model, errors)
          ? strays.map((own, k) => own.min(strays.toSpliced(k, 1).reduce((a, b) => a.max(b))))
          : strays,
      );
      const ratio = scale.over(errors.scales);
      const withFloor = (own: Value, share: Value): Value =>
        hypot(own, share.max(ratio).times(errors.floors).over(scale));
      const ends = [
        withFloor(likely, ratio.map('sqrt')),
        withFloor(isEarly.where(0, likely), ratio).over(LOW_FACTOR),
        withFloor(strayOf(strays), asValue(1)).times(
          excess.times(2).plus(1).map('log').times(HIDDEN_POWER).map('exp').times(HIGH_FACTOR),
        ),
      ].map((end) => asValue(errors.scales).where(end, 0));
      return [
        beside(ends.map((end) => end.largest())),
        ...names.map((_, k) => beside(ends.map((end) => end.slice(k)))),
      ];
    },
  };
}
