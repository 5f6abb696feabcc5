// What is said of a prediction.
import { formatNumber, formatPercent, formatPoint, plural } from '../config/wording';
import { isSteady } from '../data/trajectory';
import type { Point } from '../parameters/ranges';
import { appraise, type Appraisal, type ErrorEstimate, type PredictionFinding } from '../rom/assess';
import { timeLimits } from '../rom/forecast';
import { hasOde, isDriven, type Model } from '../rom/model';
import type { Query } from '../rom/predict';
import { POOR_ERROR } from '../validate/errorModel';

/** An `Appraisal` in words. */
export interface Assessment {
  estimate: ErrorEstimate;
  warnings: string[];
}

/** With a `point`, it is named, as it must be among many. */
export function describePredictionFinding({ code, data }: PredictionFinding, point?: Point): string {
  const place = point ? formatPoint(point) : 'this point';
  switch (code) {
    case 'outsideRange':
      return `${data.name} = ${data.value} is outside the trained range, ${data.min} to ${data.max}. The prediction is an extrapolation.`;
    case 'offSpan':
      return `the samples lie on a line or plane of the parameter space, and ${place} is off it. Their effects cannot be told apart.`;
    case 'twoValues':
      return `the samples have only two values of ${data.name}, so the model could not be tested between them.`;
    case 'nearFailure':
      return `the solver failed near ${place}, and no sample is as near. The estimate does not allow for that.`;
    case 'provisional':
      return 'training has not finished, so this model is provisional.';
    case 'meanStart':
      return 'the cases start from several states, and none is given, so this prediction starts from their mean.';
    case 'foreignStart':
      return `the model cannot represent this initial state: its first snapshot is ${formatPercent(data.miss)} off. It is unlike the training data.`;
    case 'untestedStart':
      return `no training case starts from a state like this initial one, so the model could not be tested on it. It changes the prediction by ${formatPercent(data.effect)}.`;
    case 'inputOutside':
      return `input ${data.name} is ${formatNumber(data.value, 5)} at time ${formatNumber(data.time, 6)}, outside the trained range, ${formatNumber(data.min, 5)} to ${formatNumber(data.max, 5)}. The prediction is an extrapolation.`;
    case 'inputTooFast':
      return `input ${data.name} changes faster at time ${formatNumber(data.time, 6)} than in any training case: by ${formatNumber(data.change)} within ${formatNumber(data.step)}, against at most ${formatNumber(data.most)}.`;
    case 'stateOutside':
      return `at time ${formatNumber(data.time, 6)}, this history takes ${data.name} beyond the states that the training cases reached. The prediction is an extrapolation.`;
    case 'unknownStart':
      return `the cases start from several states, and none is given, so the prediction is unsure until time ${formatNumber(data.until, 4)}. Give an initial state, or begin the history earlier.`;
    case 'hiddenStart':
      return `a snapshot shows only part of the state, so the prediction is unsure until time ${formatNumber(data.until, 4)}. Begin the history earlier.`;
    case 'forecast':
      return `the forecast past time ${formatNumber(data.end, 6)} does not validate: ${aboutForecast(data.error)}.`;
  }
}

function aboutForecast(error?: number): string {
  if (error === undefined) return 'forecasts of this model were not checked';
  if (error <= POOR_ERROR) return 'a forecast of more than the trained span cannot be checked';
  return `a forecast like it, from the first part of the training data, ${Number.isFinite(error) ? `was off by about ${formatPercent(error)}` : 'diverged'}`;
}

export function inWords({ estimate, findings }: Appraisal): Assessment {
  return { estimate, warnings: findings.map((one) => describePredictionFinding(one)) };
}

export function assess(model: Model, point: Point, query?: Query): Assessment {
  return inWords(appraise(model, point, query));
}

/** One warning for all findings of a kind. They are counted if `areAll`: if no point was left unassessed. */
export function gatheredWarnings(
  appraisals: (Appraisal & { point?: Point })[],
  areAll: boolean = true,
): string[] {
  const kinds = new Map<string, { first: string; others: number }>();
  for (const { findings, point } of appraisals)
    for (const finding of findings) {
      const kind = `${finding.code} ${'name' in finding.data ? String(finding.data.name) : ''}`;
      const { first = describePredictionFinding(finding, point), others = -1 } = kinds.get(kind) ?? {};
      kinds.set(kind, { first, others: others + 1 });
    }
  return [...kinds.values()].map(({ first, others }) =>
    others > 0
      ? `${first} The same holds at ${areAll ? plural(others, 'more point') : 'other points'}.`
      : first,
  );
}

/** Why a model cannot predict at this time, if it cannot. */
export function timeComplaint(model: Model, time: number): string | undefined {
  if (isSteady(model)) return 'cannot be given: the model is steady, and has no time.';
  const { start, latest, allows } = timeLimits(model);
  const why = isDriven(model) ? ' The history ends there.' : ' A pod model has no ODE to forecast with.';
  const reason = !hasOde(model) && time > latest ? why : '';
  return allows(time)
    ? undefined
    : `must be a number from ${formatNumber(start, 6)} to ${formatNumber(latest, 6)}.${reason}`;
}
