import { errorFloor, type FoldModel } from '../assessment/folds';
import type { Config } from '../config/schema';
import { formatPercent } from '../config/wording';
import { allFinite } from '../numerics/vector';
import type { Dataset } from '../preprocess/dataset';
import type { SampleSet } from '../preprocess/sampleSet';
import { configForStarts, hasSeveralStarts } from '../preprocess/severalStarts';
import type { Choice } from '../rom/choice';
import type { ModelFrame } from '../rom/frame';
import type { Interpolant } from '../rom/interpolant';
import type { GaussianProcessRule } from '../rom/interpolation';
import type { LatentModel, Model } from '../rom/model';
import { odeTimes } from '../rom/predict';
import { isSteady } from '../rom/trajectory';
import { podModel, steadyChoices } from './baseline';
import type { DescentState } from './descent/descent';
import { DivergenceError } from './descent/divergence';
import { axisChoices, searchInterpolants } from './interpolation/interpolantSearch';
import { rollOuts, type LatentFit } from './latentFit';
import { ProgressCounter, type Monitor } from './monitor';
import { plannedWork } from './plannedWork';
import { simplestOf, withChoices } from './selection/choices';
import { ModelSelection, type Ensemble } from './selection/modelSelection';
import { checkForecast } from './selection/forecastCheck';
import { stillKept, structureOf, type KeptStructure } from './selection/keptStructure';
import type { NetworkOutcome, Round } from './selection/mainTraining';
import { NetworkSearch } from './selection/networkSearch';
import { followsThePaper, openParts } from './selection/openParts';
import { stacked, type Stack } from './selection/stacking';
import { refitKept, searchClosedForm } from './selection/structureSearch';
import { staysBounded, type Judged } from './selection/validator';
import { Fitting, type FitThreads } from './threads/fitting';

/** With eight parameters or fewer, every corner of the ranges is checked. */
const CHECKED_CORNERS = 256;

const STARTS_CHOICE: Choice = {
  setting: 'starts',
  value: 'several',
  reason:
    'some cases share their parameters, so one ODE serves all starts, with no correction, clock or gain',
};

/** What one greedy round hands to the next. */
export interface Fitted {
  frame: ModelFrame;
  /** Where further training of the networks starts, if there are any. */
  fit?: LatentFit;
  /** Where there are none. */
  kept?: KeptStructure;
  choices: Choice[];
}

export interface FitResult extends Omit<Fitted, 'frame'> {
  model: Model;
  /** For each fold, the model as it is without that fold's test samples. */
  foldModels: FoldModel[];
  /** The Gaussian process that best describes how the samples vary with the parameters. */
  process: GaussianProcessRule;
  /** The best interpolant of the samples at equal times. */
  baseline: Interpolant;
}

/** Hears of a model that will do until a better one is found. */
type Offer = (ensembleOf: () => Promise<Ensemble>) => Promise<void>;

/**
 * The best closed-form model: a linear autoencoder with coefficients by least squares, which needs no Adam
 * steps. The one whose stack has the lowest fold error wins, and among equals the one with the best ODE.
 */
async function bestClosedForm(
  selection: ModelSelection,
  { isLast, kept }: Round,
  offer?: Offer,
): Promise<Ensemble> {
  const { set, config, validator } = selection.fitting;
  const isSound = (ode: Judged): boolean => staysBounded(validator.modelOn(ode, set), set, CHECKED_CORNERS);
  const ensembleOf = (ode: Judged): Promise<Ensemble> =>
    selection.ensembleOf(ode, openParts(config).mayCorrect);
  const refitted = kept && (await refitKept(selection, kept));
  if (refitted && refitted.error < Infinity && isSound(refitted)) return ensembleOf(refitted);
  const finalists = await searchClosedForm(selection, !isLast, async (first) => {
    if (offer && first.error < Infinity && isSound(first)) await offer(() => ensembleOf(first));
  });
  const sound = finalists.filter(isSound);
  const ensembles = await selection.ensemblesOf(sound.length > 0 ? sound : finalists, (k) =>
    isLast && k === 0 ? ['trajectories'] : [],
  );
  return isLast ? selection.soundestOf(ensembles) : simplestOf(ensembles);
}

/** The networks that the config asks for, or else the best closed-form model, unless networks beat it in the last round. */
async function bestModel(
  selection: ModelSelection,
  round: Round,
  floor: number,
  offer?: Offer,
): Promise<Omit<NetworkOutcome, 'fit'> & { fit?: LatentFit }> {
  const { networks } = openParts(selection.fitting.config);
  const search = new NetworkSearch(selection, round);
  if (networks === 'needed') return search.train();
  const ensemble = await bestClosedForm(selection, round, offer);
  const outcome =
    networks === 'optional' && round.isLast
      ? await search.challenge(ensemble, floor, async () => offer?.(() => Promise.resolve(ensemble)))
      : undefined;
  if (outcome && 'ensemble' in outcome) return outcome;
  const ode = { ...ensemble.ode, choices: withChoices(ensemble.ode.choices, outcome ? [outcome] : []) };
  return { ode, ensemble, retrained: () => Promise.resolve(ode) };
}

/**
 * The set from which the correction is made. Raw snapshots that were thinned for training are all used here.
 */
function atEveryTime(dataset: Dataset, model: LatentModel): SampleSet {
  if (dataset.times.length === model.times.length || dataset.isSmoothed.every(Boolean)) return dataset;
  return { ...dataset, times: odeTimes(model), coordinates: dataset.allCoordinates() };
}

/** The model of all samples that has this ODE and this stack. `ensemble` is how the folds saw it. */
function resultOf(
  selection: ModelSelection,
  dataset: Dataset,
  judged: Judged,
  ensemble: Ensemble,
  stack: Stack,
): FitResult {
  const [{ folds, validator }, { process, inTime }] = [selection.fitting, selection.interpolants];
  const [{ times }, { interpolation }] = [dataset.frame, stack.interpolant];
  const ode = { ...validator.modelOn(judged, dataset, true), times };
  return {
    model: stacked(ode, stack, atEveryTime(dataset, ode)),
    choices: withChoices(judged.choices, axisChoices(dataset, stack.interpolant)),
    foldModels: selection
      .foldModels(ensemble)
      .map((model, f) => ({ fold: folds[f], model: { ...model, times } })),
    process: interpolation.type === 'gp' ? interpolation : process,
    baseline: inTime.option,
  };
}

export interface FitOptions {
  /** With this, the choices are made again, and the main training takes up where it was stopped. */
  saved?: DescentState;
  threads?: FitThreads;
  /** Hears of the models that the last round finds on its way to the best. Each is made only if it is wanted. */
  onProvisional?: (make: () => Promise<FitResult>) => Promise<void>;
}

/**
 * Fits the configured method to a dataset, going on from the previous greedy round if there is one. It finds the best
 * interpolation of the samples, then the best ODE stacked with it, and in the last round checks that model's forecast.
 */
export async function fitModel(
  dataset: Dataset,
  written: Config,
  isLast: boolean,
  previous: Fitted | undefined,
  monitor: Monitor,
  { saved, threads, onProvisional }: FitOptions = {},
): Promise<FitResult> {
  const config = hasSeveralStarts(dataset) ? configForStarts(written) : written;
  const before = previous?.fit && { ...previous, fit: previous.fit };
  const kept =
    !isLast && previous?.kept && stillKept(previous.kept, previous.frame.samples.rows, dataset.points.length)
      ? previous.kept
      : undefined;
  const round = { isFirst: !previous, isLast, previous: before, kept, saved };
  const fitting = new Fitting(
    dataset,
    config,
    new ProgressCounter(plannedWork(config, round), monitor),
    threads,
  );
  const { folds, validator } = fitting;
  const interpolants = await searchInterpolants(
    fitting,
    !isSteady(dataset) && openParts(config).clocks.includes(true),
    kept,
  );
  const [{ process }, baseline] = [interpolants, interpolants.inTime.option];
  if (config.method === 'pod' || isSteady(dataset)) {
    const all = dataset.allCoordinates();
    const foldModels = folds.map((fold) => ({ fold, model: podModel(baseline, fold.train, all) }));
    return {
      model: podModel(baseline, dataset, all),
      choices: [...(isSteady(dataset) ? steadyChoices(interpolants) : []), ...axisChoices(dataset, baseline)],
      foldModels,
      process,
      baseline,
    };
  }

  const selection = new ModelSelection(fitting, interpolants);
  const offer: Offer = async (ensembleOf) =>
    onProvisional?.(async () => {
      const ensemble = await ensembleOf();
      return resultOf(selection, dataset, ensemble.ode, ensemble, ensemble.stack);
    });
  const { basis, noise } = errorFloor(dataset);
  const best = await bestModel(
    selection,
    round,
    Math.hypot(basis, noise),
    isLast && onProvisional ? offer : undefined,
  );
  const ode = validator.modelOn(best.ode, dataset, true);
  if (!rollOuts(ode, dataset.times).every(({ data }) => allFinite(data)))
    throw new DivergenceError(
      'the latent ODE blows up on a training sample',
      'Try a lower dynamics.degree, or a larger loss.beta3.',
    );

  const { stack, forecast } =
    isLast && !followsThePaper(config)
      ? await checkForecast(dataset, best.ensemble.stack, async (early) =>
          validator.modelOn(await best.retrained(early), early, true),
        )
      : { stack: best.ensemble.stack, forecast: undefined };
  const forecastChoice = forecast && {
    setting: 'forecast',
    value: stack.interpolant.lead > 0 ? "each sample's own dynamics" : 'the ODE',
    reason: `fitted to the first two thirds of the span, it is off by up to ${formatPercent(forecast.errors[forecast.errors.length - 1])} in the last`,
  };
  const result = resultOf(selection, dataset, best.ode, best.ensemble, stack);
  const searchedAt = kept?.samples ?? dataset.points.length;
  return {
    ...result,
    model: { ...result.model, ...(forecast && { forecast }) },
    ...(best.fit
      ? { fit: best.fit }
      : { kept: structureOf(best.ode.hyperparameters, stack.interpolant, searchedAt) }),
    choices: withChoices(result.choices, [
      ...(isLast && openParts(config).mayCorrect ? selection.stackChoices(best.ensemble) : []),
      ...(forecastChoice ? [forecastChoice] : []),
      ...(hasSeveralStarts(dataset) ? [STARTS_CHOICE] : []),
    ]),
  };
}
