// The error of a driven model under the history that it is given: hypot(floor, spread). The floor is what it misses of its
// own cases. The spread is how far the folds' systems stray from it under that very history.
import type { ErrorRange } from '../data/errorMeasures';
import type { Finding } from '../data/finding';
import { forEachChange } from '../data/inputRanges';
import { variableNames } from '../data/stateLayout';
import { combine, row, rowsOf, type Matrix } from '../numerics/matrix';
import { maximum, minimumBy, range, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { pointKey, type Point } from '../parameters/ranges';
import { variableNorms } from '../validate/variableNorms';
import type { HistoryErrors } from './historyErrors';
import type { DrivenModel } from './model';
import { coordinatePredictor, snapshotTimes, startOf, type Query } from './predict';
import { byOneSystem } from './underHistory';

export type HistoryFinding = Finding<{
  inputOutside: { name: string; time: number; value: number; min: number; max: number };
  inputTooFast: { name: string; time: number; change: number; most: number; step: number };
  stateOutside: { name: string; time: number };
  /** The prediction depends on a start that is not known, or not wholly, until this time. */
  unknownStart: { until: number };
  hiddenStart: { until: number };
}>;

/** The runs are compared at so many times at most. */
const COMPARED_TIMES = 2000;
/** An input may pass its range by this share of it, its fastest change by this factor, and the state its reach by this share. */
export const [LEVEL_SLACK, RATE_SLACK, STATE_SLACK] = [0.02, 1.5, 0.05];
/** The model has seen more than a fold's system, and errs by this share of how far that strays. */
export const SPREAD_SHARE = 0.7;
/** The range runs from the estimate over the first to the estimate times the second. */
export const [LOW_FACTOR, HIGH_FACTOR] = [4, 2.2];
/** A field that hardly moves is measured against this share of its usual scale. */
export const LEAST_SCALE = 1e-3;

/** Where the inputs first leave what training covered, and by what share of its range any does at most. */
export function ofInputs({ surrogate, times, timeUnit }: DrivenModel): {
  findings: HistoryFinding[];
  excess: number;
} {
  const [{ inputs, history }, findings] = [surrogate, Array<HistoryFinding>()];
  const timeOf = (own: number): number => times[0] + own * timeUnit;
  const fastest = inputs.map((): { time: number; change: number } | undefined => undefined);
  forEachChange(history, 1, (time, j, scaled) => {
    const change = (scaled * (inputs[j].max - inputs[j].min)) / 2;
    if (change > RATE_SLACK * inputs[j].change) fastest[j] ??= { time: timeOf(Math.max(time, 0)), change };
  });
  let excess = 0;
  inputs.forEach(({ name, min, max, change: most }, j) => {
    const levels = history.times.map((_, n) => history.values.data[n * inputs.length + j]);
    const [n, fast] = [levels.findIndex((level) => Math.abs(level) > 1 + 2 * LEVEL_SLACK), fastest[j]];
    excess = Math.max(excess, (maximum(levels.map(Math.abs)) - 1) / 2 - LEVEL_SLACK);
    if (n >= 0) {
      const value = (min + max + levels[n] * (max - min)) / 2;
      findings.push({
        code: 'inputOutside',
        severity: 'warning',
        data: { name, time: timeOf(history.times[n]), value, min, max },
      });
    }
    if (fast)
      findings.push({
        code: 'inputTooFast',
        severity: 'warning',
        data: { name, ...fast, most, step: timeUnit },
      });
  });
  return { findings, excess };
}

/** Where the state first leaves the box of the training cases' coordinates, and by what share of that box at most. */
function ofState(
  model: DrivenModel,
  reach: Matrix,
  times: Float64Array,
  path: Matrix,
): { findings: HistoryFinding[]; excess: number } {
  const [low, high] = rowsOf(reach);
  const beyond = {
    ...path,
    data: path.data.map(
      (value, k) => value - Math.min(Math.max(value, low[k % path.columns]), high[k % path.columns]),
    ),
  };
  const { sizesOf } = variableNorms(model.space, model.layout);
  const box = sizesOf(
    combine(
      [1, -1],
      [0, 1].map((k) => ({ ...reach, rows: 1, data: row(reach, k) })),
    ),
  );
  const shares = sizesOf(beyond).map((sizes, k) => sizes.map((size) => (size === 0 ? 0 : size / box[k][0])));
  const firsts = shares.map((own) => own.findIndex((share) => !(share <= STATE_SLACK)));
  const k = minimumBy(range(firsts.length), (j) => (firsts[j] < 0 ? Infinity : firsts[j]));
  const data = { name: variableNames(model.layout)[k], time: times[firsts[k]] };
  return {
    findings: firsts[k] < 0 ? [] : [{ code: 'stateOutside', severity: 'warning', data }],
    excess: Math.max(maximum(shares.map(maximum)) - STATE_SLACK, 0),
  };
}

/** The start of each check. Where none is given and the cases begin anywhere, each takes another case's. */
export function startsOfChecks({ checks, starts }: HistoryErrors, given?: Float64Array): Query[] {
  return checks.map((_, k) => ({
    initialCoordinates: given ?? (starts && row(starts.examples, k % starts.examples.rows)),
  }));
}

/** A vote is not taken along by one system. So the check that strays most counts as the next does, but for the range's top. */
export const outvotesOne = ({ surrogate }: DrivenModel, { checks }: HistoryErrors): boolean =>
  !!surrogate.vote && Math.min(surrogate.members.length, checks.length) > 2;

/** Beyond the training, all the systems may be wrong alike. A term too small to show in the cases may grow as this power of the response. */
export const HIDDEN_POWER = 3;

interface Runs {
  times: Float64Array;
  /** [variables], and [checks][variables][times]. */
  scales: number[];
  strays: number[][][];
  findings: HistoryFinding[];
  excess: number;
}

const latestRuns = new WeakMap<DrivenModel, Runs & { key: string }>();

/** The same point is asked about for each output and each time. */
function runsAt(model: DrivenModel, errors: HistoryErrors, point: Point, start?: Float64Array): Runs {
  const [key, known] = [`${pointKey(point)} ${String(start)}`, latestRuns.get(model)];
  if (known?.key === key) return known;
  const times = snapshotTimes(model, spreadIndices(0, model.times.length - 1, COMPARED_TIMES));
  const [path, norms] = [
    coordinatePredictor(model)(point, { times, initialCoordinates: start }),
    variableNorms(model.space, model.layout),
  ];
  const strays = startsOfChecks(errors, start).map((query, k) =>
    norms.sizesOf(
      combine(
        [1, -1],
        [coordinatePredictor(byOneSystem(model, errors.checks[k]))(point, { ...query, times }), path],
      ),
    ),
  );
  const found = [ofInputs(model), ofState(model, errors.reach, times, path)];
  const runs = {
    times,
    strays,
    scales: norms.scalesOf(path).map((scale, k) => Math.max(scale, LEAST_SCALE * errors.scales[k])),
    findings: found.flatMap(({ findings }) => findings),
    excess: maximum(found.map(({ excess }) => excess)),
  };
  latestRuns.set(model, { ...runs, key });
  return runs;
}

/** The scaled error of each variable. What an unsure start does counts only if one of the query's times is early enough to show it. */
export function appraiseHistory(
  model: DrivenModel,
  errors: HistoryErrors,
  point: Point,
  query: Query,
): { fields: ErrorRange[]; findings: HistoryFinding[] } {
  const start = startOf(model, query);
  const { times, scales, strays, findings, excess } = runsAt(model, errors, point, start);
  const { settling = [0, 0], hiddenMiss = 0 } = errors.starts ?? {};
  const until = model.times[0] + model.timeUnit * settling[start ? 1 : 0];
  const earliest = query.times ? -maximum(query.times.map((time) => -time)) : model.times[0];
  const first = Math.max(
    times.findLastIndex((time) => time <= Math.min(until, earliest)),
    0,
  );
  const isEarly = earliest < until;
  const fields = scales.map((scale, k) => {
    const ofChecks = strays.map((own) => maximum(own[k].slice(first)));
    const ceiling = outvotesOne(model, errors) ? ofChecks.toSorted((a, b) => b - a)[1] : Infinity;
    const likely = rootMeanSquare(ofChecks.map((stray) => Math.min(stray, ceiling)));
    const spreads = [likely, likely, rootMeanSquare(ofChecks)];
    if (!(errors.scales[k] > 0)) return { error: 0, low: 0, high: 0 };
    // The floor grows with a larger response. In a smaller one, it may shrink with it, or stay as it is, or half of each.
    const ratio = scale / errors.scales[k];
    const [low, error, high] = [ratio, Math.sqrt(ratio), 1].map((share, j) => {
      // An unsure start may be right by chance.
      const stray =
        isEarly && j === 0
          ? 0
          : Math.hypot((SPREAD_SHARE * spreads[j]) / scale, start && isEarly ? hiddenMiss : 0);
      return Math.hypot(stray, (errors.floors[k] * Math.max(share, ratio)) / scale);
    });
    return Number.isNaN(error + excess)
      ? { error: Infinity, low: 0, high: Infinity }
      : { error, low: low / LOW_FACTOR, high: HIGH_FACTOR * high * (1 + 2 * excess) ** HIDDEN_POWER };
  });
  const ofStart: HistoryFinding = {
    code: start ? 'hiddenStart' : 'unknownStart',
    severity: 'warning',
    data: { until },
  };
  return { fields, findings: isEarly ? [...findings, ofStart] : findings };
}
