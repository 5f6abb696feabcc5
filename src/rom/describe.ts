// A model as formulas. Here parameters, times and inputs are in the data's units.
import { variableNames } from '../data/stateLayout';
import type { Description, Path, Stepping } from '../models/description';
import { kindOf } from '../models/kinds';
import type { Matrix } from '../numerics/matrix';
import { lastOf, linspace } from '../numerics/vector';
import { asColumn, hypot, rowNorms } from '../program/formulas';
import { beside, loop, asValue, type Value } from '../program/value';
import { modelTimes } from '../space/dataset';
import { describeDecoding, describeEncoding } from '../space/describe';
import { describeEstimate, describeWidened } from '../validate/describe';
import { POOR_ERROR } from '../validate/errorModel';
import { CHECKED_LEAD, type ForecastCheck } from '../validate/forecastCheck';
import { sampledRanges, startsFromMean, UNTESTED_SHARE, type PredictionFinding } from './assess';
import { SLACK } from './forecast';
import { hasOde, isDriven, leadingOf, type DrivenModel, type Model } from './model';

/** `unitCoordinates`. A category is given by its index. */
export function describePosition({ ranges }: Model, parameters: Value): Value {
  const spans = Object.values(ranges);
  return parameters.minus(spans.map(({ min }) => min)).over(spans.map(({ min, max }) => max - min));
}

export function describeModel(model: Model, parameters: Value, readout?: Matrix): Description {
  return kindOf(model.surrogate).describe(
    model.surrogate,
    model,
    describePosition(model, parameters),
    readout,
  );
}

/** `modelTimes` */
export const describeTimes = ({ times, timeUnit }: Model, wanted: Value): Value =>
  wanted.minus(times[0]).over(timeUnit);

/** `scaledInput` */
export function describeInputs({ surrogate: { inputs } }: DrivenModel, values: Value): Value {
  return values
    .times(2)
    .minus(inputs.map(({ min, max }) => min + max))
    .over(inputs.map(({ min, max }) => max - min));
}

/** Steps within this fraction of each other share what is prepared for them. */
const SAME_STEP = 1e-7;

/** Runs through the rows of a history, and gives what is `read` at each. `times` is a column. */
export function describeRun(
  model: DrivenModel,
  stepping: Stepping,
  times: Value,
  values: Value,
  start?: Value,
): { state: Value; readings: Value } {
  const inputs = describeInputs(model, values);
  const usual = times.rows(1).minus(times.rows(0)).over(model.timeUnit);
  const initial = [stepping.begin(inputs.rows(0), start), usual, ...stepping.prepare(usual)];
  // The first round takes a step of no length. Any such step leaves the matrices as they are.
  const { last, rows } = loop(times.count(), initial, ([state, known, ...prepared], n) => {
    const dt = times
      .rows(n)
      .minus(times.rows(n.minus(1)))
      .over(model.timeUnit);
    const isNew = dt.where(dt.minus(known).map('abs').greater(dt.times(SAME_STEP)), 0);
    const fitting = loop(isNew, [isNew.where(dt, known), ...prepared], ([own]) => ({
      next: [own, ...stepping.prepare(own)],
    })).last;
    const advanced = stepping.advance(state, fitting.slice(1), dt, inputs.rows(n.minus(1)), inputs.rows(n));
    // After a time that runs backward, all is NaN.
    const next = dt.where(advanced, dt.less(0).where(NaN, state));
    return { next: [next, ...fitting], row: stepping.read(next) };
  });
  return { state: last[0], readings: rows };
}

/** `coordinatePredictor`. A driven model needs `inputs`, a row for each time, and those times in order. */
export function describeCoordinates(
  model: Model,
  parameters: Value,
  times: Value,
  { inputs, start }: { inputs?: Value; start?: Value },
): Value {
  const description = describeModel(model, parameters);
  if ('at' in description) {
    const own = describeTimes(model, times);
    return description.at(own, own.transpose().largest(), start);
  }
  if (!isDriven(model) || !inputs) throw new Error('A driven model needs its inputs.');
  return describeRun(model, description, times, inputs, start).readings;
}

/** A warning, if `size` is positive. `name` is that of a parameter, an input or a variable. */
export interface DescribedFinding {
  code: PredictionFinding['code'];
  name?: string;
  size: Value;
}

export interface DescribedAppraisal {
  /** Rows of error, low and high: of the whole state, and then of each variable. */
  ranges: Value[];
  findings: DescribedFinding[];
}

/** What `appraise` says of the parameters alone. */
export function describeOutsideRanges(model: Model, parameters: Value): DescribedFinding[] {
  return Object.entries(sampledRanges(model)).map(([name, { min, max }], j) => ({
    code: 'outsideRange',
    name,
    size: parameters.slice(j).less(min).plus(parameters.slice(j).greater(max)),
  }));
}

/** `forecastError` */
function describeForecastError({ leads, errors }: ForecastCheck, lead: Value): Value {
  const within = asValue(errors).columns(asValue(leads.length).minus(lead.less(leads).sum()));
  return lead.less(lastOf(leads)).where(lead.where(within, 0), lead.times(lastOf(errors) / lastOf(leads)));
}

/** `ofGivenStart` */
function describeGivenStart(model: Model, path: Path, initial: Value): { miss: Value; effect: Value } {
  const [{ space, errors }, end] = [model, lastOf(modelTimes(model))];
  const [given, usual] = [describeEncoding(space, initial), undefined].map((start) =>
    path.at(asColumn(linspace(0, end, 5)), asValue(end), start),
  );
  const [{ mean, scale }, gap] = [space.basis, initial.minus(describeDecoding(space, given.rows(0)))];
  const longest = (rows: Value): Value => rowNorms(rows).transpose().largest();
  const share = (part: Value, whole: Value): Value => part.over(whole.where(whole, 1));
  const miss =
    leadingOf(model) === 'relative'
      ? share(rowNorms(gap), rowNorms(initial).max(rowNorms(asValue(mean))))
      : share(rowNorms(gap.over(scale)), rowNorms(initial.minus(mean).over(scale)).max(longest(given)));
  const isUntested = rowNorms(given.minus(usual).rows(0)).greater(errors?.startReach ?? Infinity);
  return {
    miss,
    effect: isUntested.where(share(longest(given.minus(usual)), longest(given.minus(given.rows(0)))), 0),
  };
}

/** `appraise`, for a model that is not driven. `latest` is the last time that is asked for, and `initial` a state to start from. */
export function describeAppraisal(
  model: Model,
  parameters: Value,
  latest: Value,
  initial?: Value,
): DescribedAppraisal {
  const [{ errors, times, forecast }, names] = [model, Object.keys(model.ranges)];
  if (!errors) throw new Error('The model has no estimate of its error.');
  const { whole, variables, offSpan, unchecked, isNearFailure } = describeEstimate(
    { ...model, errors },
    describePosition(model, parameters),
  );
  const findings: DescribedFinding[] = [
    ...describeOutsideRanges(model, parameters),
    { code: 'offSpan', size: offSpan },
    ...unchecked.map(({ parameter, error }) => ({
      code: 'twoValues' as const,
      name: names[parameter],
      size: error,
    })),
  ];
  if (isNearFailure) findings.push({ code: 'nearFailure', size: isNearFailure });
  if (!initial && startsFromMean(model)) findings.push({ code: 'meanStart', size: asValue(1) });

  const further = [asValue(0)];
  const description = describeModel(model, parameters);
  if (initial && hasOde(model) && 'at' in description) {
    const [{ miss, effect }, tolerated] = [
      describeGivenStart(model, description, initial),
      whole.slice(2).max(POOR_ERROR),
    ];
    const foreign = miss.greater(tolerated).where(miss, 0);
    findings.push(
      { code: 'foreignStart', size: foreign },
      { code: 'untestedStart', size: foreign.where(0, effect.greater(tolerated).where(effect, 0)) },
    );
    further.push(foreign, effect.times(UNTESTED_SHARE));
  }
  const past = times.length > 1 ? latest.minus(lastOf(times)).over(lastOf(times) - times[0]) : asValue(0);
  const lead = past.greater(SLACK).where(past, 0);
  if (forecast) further.push(describeForecastError(forecast, lead));
  const isUnsound = forecast
    ? further[further.length - 1].greater(POOR_ERROR).max(lead.greater(CHECKED_LEAD + SLACK))
    : lead;
  findings.push({ code: 'forecast', size: isUnsound });

  const final = (range: Value): Value =>
    describeWidened(range, hypot(...further)).plus(forecast ? 0 : beside([0, 0, lead.where(Infinity, 0)]));
  return {
    ranges: [whole, ...variableNames(model.layout).map((_, k) => variables?.[k] ?? whole)].map(final),
    findings,
  };
}
