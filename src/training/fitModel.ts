import type { Config } from '../config/schema';
import { selectRows } from '../numerics/matrix';
import { allFinite, range } from '../numerics/vector';
import type { Choice } from '../rom/choice';
import type { LatentModel, Model, PodModel } from '../rom/model';
import { applyNetwork, type Network } from '../rom/network';
import {
  firstArchitectures,
  plannedTrials,
  searchArchitecture,
  trialEpochs,
} from './selection/architectureSearch';
import { carryOver } from './descent/carryOver';
import { chooseAmong, withChoices } from './selection/choices';
import { chooseCorrection, correctionFor } from './selection/correction';
import type { Dataset } from '../preprocess/dataset';
import type { DescentState } from './descent/descent';
import { finalCoefficients } from './dynamics/identification';
import { rollOuts, toModel, type LatentFit } from './latentFit';
import { DivergenceError } from './descent/divergence';
import type { Monitor } from './descent/monitor';
import { ensureBackend } from './backend/tensorBackend';
import { Trainer } from './descent/trainer';
import { Tuner, type Judged } from './selection/tuning';
import { Validation } from './selection/validation';

/** What one greedy round hands to the next. */
export interface Fitted {
  model: Model;
  /** Where further training starts: the decoder here is not yet refitted. The baseline has none. */
  fit?: LatentFit;
  choices: Choice[];
}

export interface FitResult extends Fitted {
  /** For some samples, the model as it is without that sample. */
  leftOut: { sample: number; model: Model }[];
  /** The validation error of the ODE, uncorrected. */
  leftOutError?: number;
}

export interface Round {
  isFirst: boolean;
  isLast: boolean;
}

/** Architectures are compared when training begins, and again once all samples are in. */
function searches(config: Config, { isFirst, isLast }: Round): boolean {
  return (isFirst || isLast) && plannedTrials(config) > 0;
}

function mainEpochs({ training }: Config, { isLast }: Round): number {
  return isLast ? training.epochs : training.epochsPerRound;
}

/** The most Adam steps that a round takes. */
export function plannedEpochs(config: Config, round: Round): number {
  if (config.method === 'pod') return 0;
  return (
    mainEpochs(config, round) + (searches(config, round) ? plannedTrials(config) * trialEpochs(config) : 0)
  );
}

/** The model as it is without one sample. A model of a single sample has nothing to fall back on, and stays whole. */
function without(model: Model, sample: number): Model {
  if (model.samples.rows === 1) return model;
  const others = range(model.samples.rows).toSpliced(sample, 1);
  const samples = selectRows(model.samples, others);
  return model.kind === 'pod'
    ? { ...model, samples, coordinates: model.coordinates.toSpliced(sample, 1) }
    : {
        ...model,
        samples,
        starts: selectRows(model.starts, others),
        coefficients: model.coefficients.toSpliced(sample, 1),
        correction: model.correction && {
          ...model.correction,
          values: model.correction.values.toSpliced(sample, 1),
        },
      };
}

export function fitBaseline(dataset: Dataset): FitResult {
  const model: PodModel = { kind: 'pod', ...dataset.frame, coordinates: dataset.allCoordinates() };
  return {
    model,
    choices: [],
    leftOut: new Validation(dataset).leftOut.map((sample) => ({ sample, model: without(model, sample) })),
  };
}

function finish(
  { fit, choices, error }: Judged,
  tuner: Tuner,
  dataset: Dataset,
  mayCorrect: boolean,
): FitResult {
  const [decoder, latents] = [tuner.finishedDecoder(fit), rollOuts(fit, dataset)];
  if (latents.some((latent) => !allFinite(applyNetwork(decoder, latent).data))) {
    throw new DivergenceError(
      'the latent ODE blows up on a training sample',
      'Try a lower dynamics.degree, or a larger loss.beta3.',
    );
  }
  const { rule, choice } =
    mayCorrect && latents.length > 1 ? chooseCorrection(error, tuner.validation, dataset) : {};
  const modelWith = (one: Network): LatentModel => ({
    ...toModel({ ...fit, decoder: one }, dataset),
    ...(rule && { correction: correctionFor(rule, one, latents, dataset) }),
  });
  const leftOut = tuner.leftOutDecoders(fit).map((one, k) => {
    const sample = tuner.validation.leftOut[k];
    return { sample, model: without(modelWith(one), sample) };
  });
  return {
    model: modelWith(decoder),
    fit,
    choices: choice ? withChoices(choices, [choice]) : choices,
    leftOut,
    leftOutError: error,
  };
}

/**
 * Fits the configured method to a dataset, going on from the previous greedy round if there is one.
 * With `saved`, the short trials are repeated, and the main training takes up where it was stopped.
 */
export async function fitModel(
  dataset: Dataset,
  config: Config,
  isLast: boolean,
  previous: Fitted | undefined,
  monitor: Monitor,
  saved?: DescentState,
): Promise<FitResult> {
  if (config.method === 'pod') return fitBaseline(dataset);
  await ensureBackend();
  const round = { isFirst: !previous, isLast };
  const trainer = new Trainer(dataset, config, plannedEpochs(config, round), monitor);
  const tuner = new Tuner(dataset, config);

  const trial = searches(config, round)
    ? await searchArchitecture(trainer, tuner, dataset, config)
    : undefined;
  const warmUp = { name: 'fitting time and the parameters', trial: true, epochs: trialEpochs(config) };
  const start =
    trial?.fit ??
    (previous?.fit
      ? carryOver(previous.fit, previous.model, dataset.frame)
      : await trainer.start(firstArchitectures(config, dataset)[0], warmUp));

  const stage = {
    name: `training on ${dataset.coordinates.length} samples`,
    trial: false,
    epochs: mainEpochs(config, round),
    saved,
  };
  const [trained, choices] = [await trainer.train(start, stage), (trial ?? previous)?.choices ?? []];
  let best = isLast ? tuner.tune(trained, choices) : tuner.tuneRoughly(trained, choices);
  // Longer training can fit the samples' noise, so the short trial stays in the running.
  if (trial)
    best = chooseAmong([best, trial], 'training kept', (option) =>
      option === trial ? 'short trial' : 'all epochs',
    );

  const coefficients = finalCoefficients(best.fit, dataset, config);
  if (coefficients !== best.fit.coefficients)
    best = tuner.tuneFinish({ ...best.fit, coefficients }, best.choices);
  else if (isLast && config.refinements.trajectoryFit) best = tuner.tuneTrajectories(best);
  // A model that only has to pick the next sample is left uncorrected, so that the indicator judges the ODE.
  return finish(best, tuner, dataset, isLast && config.refinements.correction && config.refinements.basis);
}
