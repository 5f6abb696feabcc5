// The pipeline from a study in its space to a model: every method that applies searches for its best candidate,
// validation chooses among them, and the winner is fitted to all samples and to each fold.
import { setImmediate } from 'node:timers/promises';
import { hasSeveralStarts, type SampleSet } from '../data/sampleSet';
import { DivergenceError } from '../models/divergence';
import { Fitting, type FitThreads } from '../models/fitting';
import { wholeProcessOf } from '../models/interpolantForms';
import { odeOf, predictorOf, type Surrogate } from '../models/kinds';
import type { Candidate, HandOver, Method, Round, WorkAhead } from '../models/method';
import { METHODS } from '../models/methods';
import { ProgressCounter, type Monitor, type PlannedWork } from '../models/progress';
import type { FitSettings } from '../models/settings';
import { rollOuts } from '../models/stateSpace/latentFit';
import type { DescentState } from '../models/wglasdi/adam';
import { carryOver } from '../models/wglasdi/carryOver';
import { remembered } from '../numerics/memoised';
import { allFinite, lastOf, minimumBy, sum } from '../numerics/vector';
import type { GaussianProcessRule } from '../regress/interpolation';
import type { Dataset, Frame } from '../space/dataset';
import type { Measured } from '../validate/calibration';
import { comparison, simplestOf, withChoices, type Choice } from '../validate/choices';
import { POOR_ERROR } from '../validate/errorModel';
import { errorFloor } from '../validate/foldError';
import { forecastFold, type Fold } from '../validate/folds';
import { checkForecast, type ForecastCheck } from '../validate/forecastCheck';
import { baselineCandidate } from './baseline';

/** What one greedy round hands to the next. Checkpoints store these keys, so renaming one needs a migration. */
export interface PreviousRound extends HandOver {
  frame: Frame;
  choices: Choice[];
}

export interface FitResult {
  surrogate: Surrogate;
  /** For each fold, the surrogate as it is without that fold's test samples. */
  folds: (Fold & Measured & { surrogate: Surrogate })[];
  /** The Gaussian process that best describes how the samples vary with the parameters. */
  process: GaussianProcessRule;
  baseline: Surrogate;
  /** On the scale of the fold error. */
  error: number;
  choices: Choice[];
  forecast?: ForecastCheck;
  /** The check of the ODE's own forecast, whichever way was taken. */
  odeForecast?: ForecastCheck;
  handOver?: HandOver;
}

export interface FitOptions {
  /** A model that only has to pick the next sample may be rough. */
  isLast: boolean;
  previous?: PreviousRound;
  monitor?: Monitor;
  /** With this, the choices are made again, and the main training takes up where it was stopped. */
  saved?: DescentState;
  threads?: FitThreads;
  /** Hears of the models that the last round finds on its way to the best. Each is made only if it is wanted. */
  onProvisional?: (make: () => Promise<FitResult>, ahead: WorkAhead) => Promise<void>;
  /** Asked before networks are tried against a linear model, with its fold error. If they lose, the fit has that very surrogate. */
  isOutdone?: (error: number, make: () => Promise<FitResult>) => Promise<boolean>;
}

/**
 * What tells samples of the same parameters apart is the state. So one ODE must serve them all, and nothing that belongs
 * to a single sample can be interpolated.
 */
function forSeveralStarts(settings: FitSettings): FitSettings {
  const { ode } = settings;
  const mayShare = ode.coefficients === 'auto' && ode.solver !== 'wendy' && ode.threshold === 0;
  return {
    ...settings,
    interpolation: { clock: false, gain: false },
    ode: mayShare ? { ...ode, coefficients: 'shared' } : ode,
    odeWeight: 'alone',
  };
}

export function methodsFor(set: SampleSet, settings: FitSettings): Method[] {
  return METHODS.filter((method) => method.applies(set, settings));
}

/** The last round's networks, written for this round's basis and samples. */
function carried(
  { frame, fit, kept, choices }: PreviousRound,
  { space, ranges, samples }: Frame,
): Round['previous'] {
  const to = { ranges, samples, basis: space.basis };
  return {
    kept,
    choices,
    samples: frame.samples.rows,
    fit: fit && carryOver(fit, { ...frame, basis: frame.space.basis }, to),
  };
}

async function resultOf(
  fitting: Fitting,
  dataset: Dataset,
  candidate: Candidate,
  fit: Candidate['fit'] = candidate.fit,
): Promise<FitResult> {
  const [{ set }, everyTime] = [dataset, dataset.atEveryTime()];
  // Splines lose nothing on the times that are trained on. Raw snapshots that were thinned are all used here.
  const surrogate = await fit(set, dataset.isSmoothed.every(Boolean) && candidate.ode ? set : everyTime);
  const folds: FitResult['folds'] = [];
  for (const fold of fitting.folds) folds.push({ ...fold, surrogate: await fit(fold.train) });
  const { error, choices, handOver } = candidate;
  const baseline = await (await baselineCandidate(fitting)).fit(set, everyTime);
  return {
    surrogate,
    folds,
    process: candidate.process ?? wholeProcessOf(fitting),
    baseline,
    error,
    choices,
    handOver,
  };
}

/** Checks the ODE's forecast, and takes the candidate's other way to forecast if that validates and does better. */
async function withForecast(fitting: Fitting, dataset: Dataset, candidate: Candidate): Promise<FitResult> {
  const fold = forecastFold(dataset.set);
  const options: { fit: Candidate['fit']; forecast: ForecastCheck; error: number }[] = [];
  for (const fit of candidate.continued ? [candidate.fit, candidate.continued] : [candidate.fit]) {
    const forecast = checkForecast(fold, predictorOf(await fit(fold.train), fold.train));
    options.push({ fit, forecast, error: lastOf(forecast.errors) });
  }
  // A poor continuation would also spoil the last step within the span, which is interpolated across the seam.
  const best = minimumBy(options, ({ fit, error }) =>
    fit === candidate.fit || error <= POOR_ERROR ? error : Infinity,
  );
  const choice = comparison(options, best, 'forecast', ({ fit }) =>
    fit === candidate.fit ? 'ODE' : 'DMD of each sample',
  );
  const result = await resultOf(fitting, dataset, candidate, best.fit);
  return {
    ...result,
    forecast: best.forecast,
    odeForecast: options[0].forecast,
    choices: [...result.choices, ...choice],
  };
}

export async function fitModel(
  dataset: Dataset,
  asked: FitSettings,
  options: FitOptions,
): Promise<FitResult> {
  const [{ set, frame }, { isLast, previous, saved, onProvisional, isOutdone }] = [dataset, options];
  const settings = hasSeveralStarts(set) ? forSeveralStarts(asked) : asked;
  const { basis, noise } = errorFloor(dataset);
  const round: Round = {
    isLast,
    saved,
    previous: previous && carried(previous, frame),
    floor: Math.hypot(basis, noise),
    offer:
      isLast && onProvisional
        ? (make, ahead): Promise<void> =>
            onProvisional(async () => resultOf(fitting, dataset, await make()), ahead)
        : undefined,
    isOutdone:
      isOutdone &&
      (async (linear): Promise<boolean> =>
        !(await diverges(linear)) && isOutdone(linear.error, () => finished(linear))),
  };
  const methods = methodsFor(set, settings);
  const progress = new ProgressCounter(
    plannedWork(methods, settings, round),
    options.monitor ?? ((): void => undefined),
  );
  const fitting = new Fitting(set, settings, progress, options.threads);
  // A candidate keeps its `fit` when only its choices change.
  const odeBy = remembered(async (fit: Candidate['fit']) => odeOf(await fit(set)));
  const diverges = async ({ fit }: Candidate): Promise<boolean> => {
    const ode = await odeBy(fit);
    return !!ode && !rollOuts(ode, set).every(({ data }) => allFinite(data));
  };
  const results = new Map<Candidate['fit'], FitResult>();
  const finished = async (candidate: Candidate): Promise<FitResult> => {
    const { fit, choices } = candidate;
    // Coefficients that Adam alone finds would need a long training of their own to be checked.
    const hasForecast = isLast && settings.ode.solver !== 'adam' && !!(await odeBy(fit));
    const result =
      results.get(fit) ??
      (await (hasForecast ? withForecast : resultOf)(fitting, dataset, { ...candidate, choices: [] }));
    results.set(fit, result);
    return { ...result, choices: [...choices, ...result.choices] };
  };

  // Threads that have started meanwhile are told to prepare only on a turn of the event loop.
  await setImmediate();
  let best: Candidate | undefined;
  for (const method of methods) {
    const found = await method.search(fitting, round, best);
    if (!Array.isArray(found)) best = simplestOf(best ? [best, found] : [found]);
    else if (best) best = { ...best, choices: withChoices(best.choices, found) };
  }
  if (!best) throw new RangeError('No method applies.');

  if (await diverges(best)) throw new DivergenceError({ cause: 'ode' });
  return finished(best);
}

export function plannedWork(methods: Method[], settings: FitSettings, round: Round): PlannedWork {
  const plans = methods.map((method) => method.work(settings, round));
  return {
    certain: sum(plans.map(({ certain }) => certain)),
    possible: sum(plans.map(({ possible }) => possible)),
  };
}
