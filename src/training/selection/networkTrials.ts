import type { Config } from '../../config/schema';
import { clamp } from '../../numerics/vector';
import type { SampleSet } from '../../preprocess/sampleSet';
import type { Choice } from '../../rom/choice';
import { ensureBackend } from '../backend/tensorBackend';
import { divergenceOf, type Divergence } from '../descent/divergence';
import { Trainer, type Architecture } from '../descent/trainer';
import type { Interpolants } from '../interpolation/interpolantSearch';
import type { Fitting, Job } from '../threads/fitting';
import { chooseAmong } from './choices';
import { ModelSelection } from './modelSelection';
import { openParts } from './openParts';
import { firstHyperparameters, openStructures } from './structureSearch';
import { withSize, type Setting, type Tuner } from './tuner';
import { trainedOn, type Candidate, type Judged, type Trained } from './validator';

/**
 * The paper's examples have 5 or 3 latent variables, and 8 allows for harder data. The first is tried first.
 */
const SMALL_LATENT_SIZES = [5, 3, 8];
/**
 * The length of a trial, and of a screening one, as fractions of training.epochs. The decoder is refitted by least squares
 * afterwards, so most of what networks can add to a closed-form model shows within the first few steps.
 */
const [TRIAL_SHARE, SCREENING_SHARE] = [0.2, 0.04];
/** A start whose fold error is this large takes the whole learning rate, and a better one less in proportion. */
const ROUGH_START = 0.1;
/** The settings that are worth settling again for new networks. */
export const AFTER_TRAINING: Setting[] = ['decoder', 'ridge', 'form', 'decoder'];

export function trialEpochs({ training }: Config, isScreening: boolean = false): number {
  return Math.ceil((isScreening ? SCREENING_SHARE : TRIAL_SHARE) * training.epochs);
}

/** The most trials that a search runs: zero when the config leaves nothing open. */
export function plannedTrials({ autoencoder, dynamics, refinements }: Config): number {
  const alternatives =
    (autoencoder.latent === 'auto' ? SMALL_LATENT_SIZES.length : 0) +
    (dynamics.degree === 'auto' ? 1 : 0) +
    (refinements.start === 'auto' ? 1 : 0);
  return alternatives > 0 ? alternatives + 1 : 0;
}

/** An architecture after a short training on one fold, judged on that fold. */
export interface Trial {
  architecture: Architecture;
  /** Absent if it diverged. */
  trained?: Trained;
  divergence?: Divergence;
  /** Of its ODE alone. */
  error: number;
  /** Of its best stack. */
  stackError: number;
  choices: Choice[];
}

/** What a trial is asked to try. */
export interface Attempt {
  architecture: Architecture;
  choices: Choice[];
  /** Only one on the calling thread can be. */
  isCharted?: boolean;
}

export const trialJob: Job<Attempt & { interpolants: Interpolants }, Trial> = {
  name: 'trial',
  trainsNetworks: true,
  run: (fitting, attempt) => new NetworkTrials(fitting, attempt.interpolants).attempt(attempt),
};

export const foldTrainingJob: Job<{ architecture: Architecture; fold: number }, Trained | Divergence> = {
  name: 'fold training',
  trainsNetworks: true,
  run: (fitting, { architecture, fold }) =>
    shortTraining(fitting, architecture, fitting.folds[fold].train, 'training networks for each fold').catch(
      divergenceOf,
    ),
};

export async function shortTraining(
  { config, progress }: Fitting,
  architecture: Architecture,
  set: SampleSet,
  name: string,
  isCharted: boolean = false,
): Promise<Trained> {
  await ensureBackend();
  const trainer = new Trainer(set, config, progress);
  const { learningRateShare, isScreening } = architecture;
  const stage = { name, trial: true, epochs: trialEpochs(config, isScreening), learningRateShare, isCharted };
  return trainedOn(set, await trainer.train(trainer.start(architecture), stage));
}

/** Short trainings on the first fold, by which architectures are compared. */
export class NetworkTrials {
  private readonly selection: ModelSelection;
  private readonly tuner: Tuner;

  constructor(
    private readonly fitting: Fitting,
    interpolants: Interpolants,
  ) {
    this.selection = new ModelSelection(fitting, interpolants, fitting.firstFoldValidator);
    this.tuner = this.selection.tuner;
  }

  /** The paper's kind of architecture in each size on offer, with every other open setting at its simplest. */
  small(): Architecture[] {
    const { context } = this.tuner;
    const { autoencoder, refinements } = context.config;
    const start = refinements.start === 'auto' ? 'modes' : refinements.start;
    const fewest = start === 'parameters' ? 1 + context.set.frame.samples.columns : 1;
    const automatic = SMALL_LATENT_SIZES.map((size) =>
      Math.max(Math.min(size, context.set.coordinates[0].columns), fewest),
    );
    const [structure] = openStructures(context, this.selection.interpolants);
    return (autoencoder.latent === 'auto' ? [...new Set(automatic)] : [autoencoder.latent]).map((size) => ({
      hyperparameters: firstHyperparameters(context, this.selection.interpolants, structure, size, true),
      start,
      learningRateShare: 1,
    }));
  }

  /** The architecture that begins as a closed-form model, with the networks' nonlinear part near zero. */
  startingAs({ hyperparameters, error }: Judged): Architecture {
    const tests = this.tuner.context.config.loss.type === 'I' && { tests: 'smooth' as const };
    return {
      hyperparameters: { ...hyperparameters, ...tests, matchesTrajectories: false, finishPenalty: null },
      start: 'modes',
      // The floor lets even a very accurate start move.
      learningRateShare: clamp(error / ROUGH_START, 0.01, 1),
    };
  }

  /** A candidate's errors on the first fold, once it is tuned to that fold. */
  async errorsOf(candidate: Candidate): Promise<Pick<Trial, 'error' | 'stackError'>> {
    const { tuner, selection, fitting } = this;
    const ode = await tuner.tune(await tuner.judge(candidate, []), AFTER_TRAINING);
    const { error: stackError } = await selection.ensembleOf(ode, openParts(fitting.config).mayCorrect);
    return { error: ode.error, stackError };
  }

  /** Several attempts side by side. */
  attemptAll(attempts: Attempt[]): Promise<Trial[]> {
    const { interpolants } = this.selection;
    return this.fitting.spread(
      trialJob,
      attempts.map((attempt) => ({ ...attempt, interpolants })),
    );
  }

  async attempt({ architecture, choices, isCharted }: Attempt): Promise<Trial> {
    const { fitting } = this;
    const { hyperparameters, start } = architecture;
    const name = `trying networks with ${hyperparameters.library.size} latent variables, degree ${hyperparameters.library.degree}, start on ${start}`;
    try {
      const trained = await shortTraining(fitting, architecture, fitting.folds[0].train, name, isCharted);
      return {
        architecture,
        trained,
        ...(await this.errorsOf({ hyperparameters, networks: [trained] })),
        choices,
      };
    } catch (error) {
      return {
        architecture,
        divergence: divergenceOf(error),
        error: Infinity,
        stackError: Infinity,
        choices,
      };
    }
  }

  /** The trial of an architecture, or that with the "parameters" start in its place, if that is open and better. */
  async withBestStart(architecture: Architecture): Promise<Trial> {
    const { config, set } = this.tuner.context;
    const isOpen =
      config.refinements.start === 'auto' &&
      architecture.hyperparameters.library.size > set.frame.samples.columns;
    const options = [architecture, ...(isOpen ? [{ ...architecture, start: 'parameters' as const }] : [])];
    const trials = await this.attemptAll(options.map((one) => ({ architecture: one, choices: [] })));
    return chooseAmong(trials, 'refinements.start', (one) => one.architecture.start);
  }

  /** Settles the size and the degree of a small architecture in turn, where they are open. */
  async refine(first: Trial): Promise<Trial> {
    const { config, set } = this.tuner.context;
    const sizeOf = ({ hyperparameters }: Architecture): number => hyperparameters.library.size;
    const others = this.small()
      .map(sizeOf)
      .filter((size) => size !== sizeOf(first.architecture))
      .filter((size) => first.architecture.start !== 'parameters' || size > set.frame.samples.columns)
      .map((size) => ({
        architecture: {
          ...first.architecture,
          hyperparameters: withSize(first.architecture.hyperparameters, size),
        },
        choices: first.choices,
      }));
    const sized = [first, ...(await this.attemptAll(others))];
    sized.sort((a, b) => sizeOf(a.architecture) - sizeOf(b.architecture));
    const best = chooseAmong(sized, 'autoencoder.latent', ({ architecture }) => sizeOf(architecture));
    if (config.dynamics.degree !== 'auto') return best;
    const { hyperparameters } = best.architecture;
    const quadratic = await this.attempt({
      architecture: {
        ...best.architecture,
        hyperparameters: { ...hyperparameters, library: { ...hyperparameters.library, degree: 2 } },
      },
      choices: best.choices,
    });
    return chooseAmong(
      [best, quadratic],
      'dynamics.degree',
      ({ architecture }) => architecture.hyperparameters.library.degree,
    );
  }
}
