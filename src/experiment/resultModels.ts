// A model of each reported result that the run's own model does not hold. Each goes through the same screening, folds and
// estimates as a field does, on the cases that have it.
import { InputError } from '../config/inputError';
import { resultNames, resultsOf } from '../config/resultSchema';
import type { Config } from '../config/schema';
import { formatNumber, formatPercent, plural } from '../config/wording';
import { observe, type Observation } from '../data/observation';
import { holdsResults, settleSpans } from '../data/resultSpans';
import { isSteady, valueAt, type Trajectory } from '../data/trajectory';
import { lastOf, maximum } from '../numerics/vector';
import { START, unitCoordinates, type Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import type { CaseResult } from '../problems/results/caseResults';
import { trajectoryOfResults } from '../problems/results/resultTrajectory';
import type { Model } from '../rom/model';
import { createPredictor } from '../rom/predict';
import type { RecordedFinding, RunRecord } from '../runs/records';
import { chooseSpace } from '../training/chooseSpace';
import { estimatedModel } from '../training/estimates';
import { fitModel } from '../training/fitModel';
import { POOR_ERROR } from '../validate/errorModel';
import { estimateAt } from '../validate/estimate';
import { measureError } from '../validate/measuredError';
import { casesToSetAside, doubtedCases, readingNotes, remarkOn, type Unreadable } from './screening';
import { fitSettingsOf } from './settings';

type Found = Map<string, CaseResult | InputError>;

/** A result that cannot be modelled, and why. The run's own model does not depend on it. */
class NoModel extends Error {}

/** The cases of one result that pass screening. */
export interface ScreenedResult {
  name: string;
  observations: Observation[];
  doubted: Map<number, number>;
  findings: RecordedFinding[];
}

/** A curve is asked for at the model's times, and a solver's first report comes a step after the start. */
function fromStart(curve: CaseResult, start: number): CaseResult {
  const { times = [] } = curve;
  const isNear = times[0] > start && times[0] - start <= 2 * (times[1] - times[0]);
  return isNear
    ? { ...curve, times: [start, ...times], values: [valueAt(curve, start), ...curve.values] }
    : curve;
}

function trajectoryOf(found: Found, name: string, isCurve: boolean, start: number): Trajectory {
  const own = found.get(name) as CaseResult | InputError;
  const usable = own instanceof InputError || !isCurve ? own : fromStart(own, start);
  return trajectoryOfResults(new Map([[name, usable]]), [name], isCurve);
}

/** The results that a state like this one leaves out, each screened at these points. Most cases must have each. */
export function screenResults(
  config: Config,
  problem: Problem,
  points: Point[],
  { layout, times }: Pick<Trajectory, 'layout' | 'times'>,
): ScreenedResult[] {
  const names = resultNames(config.problem).filter(
    (name) => !(holdsResults(layout) && layout.fields.includes(name)),
  );
  const { results } = problem;
  if (!results || names.length === 0) return [];
  if (points.some((point) => START in point))
    throw InputError.at(
      'problem.results',
      'some cases have the same parameters, so a result cannot follow from those.',
    );
  const found = points.map((point) => results(point));
  return names.map((name) => {
    const isCurve = !isSteady({ times }) && found.some((own) => 'times' in (own.get(name) ?? {}));
    const [all, unreadable]: [Observation[], Unreadable[]] = [[], []];
    points.forEach((point, k) => {
      try {
        all.push(observe(point, trajectoryOf(found[k], name, isCurve, times[0]), config.refinements));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        unreadable.push({ point, error });
      }
    });
    const setAside = casesToSetAside(problem, config.parameters, all, unreadable, true);
    const observations = all.filter(({ point }) => !setAside.some(({ parameters }) => parameters === point));
    settleSpans(observations);
    // A cell may be mistyped. A solver's report is not, and the fields show whether its case's parameters are.
    const isTyped = resultsOf(config.problem)[name].file === undefined;
    const doubted = isTyped
      ? doubtedCases(problem, config.parameters, observations)
      : new Map<number, number>();
    const doubts = [...doubted].map(([k, error]) =>
      remarkOn(problem, observations[k].point, { code: 'disagrees', severity: 'warning', data: { error } }),
    );
    // These name no case, as its fields are still used.
    const findings = [
      ...[...setAside, ...doubts].map(({ message }) => `for result "${name}", ${message}`),
      ...readingNotes(observations),
    ].map((message) => ({ code: 'result', severity: 'warning' as const, message }));
    return { name, observations, doubted, findings };
  });
}

async function fitResult(
  config: Config,
  { observations, doubted }: ScreenedResult,
  { times }: Model,
): Promise<Model> {
  // One number at each time is too little state for an ODE.
  const usual = fitSettingsOf(config);
  const settings = {
    ...usual,
    methods: ['interpolation' as const],
    interpolation: { ...usual.interpolation, isOfNumbers: true },
  };
  const domain = { ranges: config.parameters, hasInitialStates: false };
  const dataset = await chooseSpace(observations, domain, config.refinements, settings);
  if (!dataset) throw new NoModel('it is the same in every case.');
  const own = dataset.frame.times;
  const step = (lastOf(own) - own[0]) / (own.length - 1);
  if (own.length > 1 && (own[0] > times[0] + 2 * step || lastOf(own) < lastOf(times) - 2 * step))
    throw new NoModel(
      `its reports share only the times from ${formatNumber(own[0], 5)} to ${formatNumber(lastOf(own), 5)}, which is less than the model's. Give it a "time".`,
    );
  const fitted = await fitModel(dataset, settings, { isLast: true });
  return estimatedModel(dataset, fitted, { leading: 'scaled', bounds: [], isDenoised: false, doubted }).model;
}

/** The largest error over the test cases that have the result. */
function measuredError(problem: Problem, name: string, model: Model): number | undefined {
  const predict = createPredictor(model);
  const errors = ((problem.cases ?? problem.given)?.test ?? []).flatMap((point) => {
    const own = problem.results?.(point, true).get(name);
    if (!own || own instanceof InputError || (own.times?.at(-1) ?? Infinity) < 0.97 * lastOf(model.times))
      return [];
    const data = model.times.map((time) => (isSteady(model) ? lastOf(own.values) : valueAt(own, time)));
    const truth = { rows: data.length, columns: 1, data, times: model.times, layout: model.layout };
    return measureError(truth, predict(point)).scaled;
  });
  return errors.length > 0 ? maximum(errors) : undefined;
}

export interface FittedResults {
  models: Record<string, Model>;
  figures: NonNullable<RunRecord['results']>;
  findings: RecordedFinding[];
}

/** `points` are the samples of the run's `model`. The estimate is the largest at the `candidates`. */
export async function fitResults(
  config: Config,
  problem: Problem,
  model: Model,
  points: Point[],
  candidates: Point[],
  onStart: (name: string) => Promise<void>,
): Promise<FittedResults> {
  const [models, figures, findings]: [[string, Model][], FittedResults['figures'], RecordedFinding[]] = [
    [],
    [],
    [],
  ];
  for (const screened of screenResults(config, problem, points, model)) {
    const { name } = screened;
    await onStart(name);
    findings.push(...screened.findings);
    try {
      const own = await fitResult(config, screened, model);
      const estimated = maximum(
        candidates.map((point) => estimateAt(own, unitCoordinates(own.ranges, point), 'scaled').error),
      );
      const measured = measuredError(problem, name, own);
      const worst = Math.max(estimated, measured ?? 0);
      models.push([name, own]);
      figures.push({ name, estimated, measured });
      if (!(worst < POOR_ERROR))
        findings.push({
          code: 'poorResult',
          severity: 'warning',
          message: `the model of result "${name}" is poor: from ${plural(own.samples.rows, 'case')}, its error is ${worst === measured ? 'measured' : 'estimated'} at up to ${formatPercent(worst)} of its range.`,
        });
    } catch (error) {
      if (!(error instanceof NoModel)) throw error;
      findings.push({
        code: 'result',
        severity: 'warning',
        message: `result "${name}" has no model, as ${error.message}`,
      });
    }
  }
  return { models: Object.fromEntries(models), figures, findings };
}
