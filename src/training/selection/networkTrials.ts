import type { Config } from '../../config/schema';
import { clamp } from '../../numerics/vector';
import type { SampleSet } from '../../preprocess/sampleSet';
import type { Choice } from '../../rom/choice';
import { DivergenceError } from '../descent/divergence';
import { Trainer, type Architecture, type Stage } from '../descent/trainer';
import type { Pace } from '../monitor';
import { chooseAmong } from './choices';
import type { Contest } from './contest';
import { openParts } from './openParts';
import { firstRecipe, openStructures } from './structureSearch';
import { withSize, type Tuner } from './tuner';
import type { Judged, Trained } from './validator';

/** The paper's kind of latent space, the likeliest first. */
const LATENT_SIZES = [5, 3, 8];
/** A trial's length, as a fraction of training.epochs. */
const TRIAL_SHARE = 0.2;
/** A start whose fold error is this large takes the whole learning rate, and a better one less in proportion. */
const ROUGH_START = 0.1;

export function trialStage({ training }: Config, name: string, rateShare: number = 1): Stage {
  return { name, trial: true, epochs: Math.ceil(TRIAL_SHARE * training.epochs), rateShare };
}

/** The most trials that a search runs: zero when the config leaves nothing open. */
export function plannedTrials({ autoencoder, dynamics, refinements }: Config): number {
  const alternatives =
    (autoencoder.latent === 'auto' ? LATENT_SIZES.length : 0) +
    (dynamics.degree === 'auto' ? 1 : 0) +
    (refinements.start === 'auto' ? 1 : 0);
  return alternatives > 0 ? alternatives + 1 : 0;
}

/** An architecture after a short training on one fold, judged on that fold. */
export interface Trial {
  architecture: Architecture;
  outcome: Trained | DivergenceError;
  /** Of its ODE alone. */
  error: number;
  /** Of its best stack. */
  stackError: number;
  choices: Choice[];
}

/** Short trainings, by which architectures are compared. `contest` judges on a single fold. */
export class NetworkTrials {
  private readonly tuner: Tuner;

  constructor(
    private readonly contest: Contest,
    private readonly pace: Pace,
  ) {
    this.tuner = contest.tuner;
  }

  /** The paper's kind of architecture in each size on offer, with every other open setting at its simplest. */
  small(): Architecture[] {
    const { context } = this.tuner;
    const { autoencoder, refinements } = context.config;
    const start = refinements.start === 'auto' ? 'modes' : refinements.start;
    const fewest = start === 'parameters' ? 1 + context.set.frame.samples.columns : 1;
    const automatic = LATENT_SIZES.map((size) =>
      Math.max(Math.min(size, context.set.coordinates[0].columns), fewest),
    );
    const [structure] = openStructures(context, this.contest.carriers);
    return (autoencoder.latent === 'auto' ? [...new Set(automatic)] : [autoencoder.latent]).map((size) => ({
      recipe: firstRecipe(context, this.contest.carriers, structure, size, true),
      start,
      rateShare: 1,
    }));
  }

  /** The architecture that begins as a closed-form model, with the networks' nonlinear part near zero. */
  startingAs({ recipe, error }: Judged): Architecture {
    const tests = this.tuner.context.config.loss.type === 'I' && { tests: 'smooth' as const };
    return {
      recipe: { ...recipe, ...tests, matchesTrajectories: false, finishPenalty: null },
      start: 'modes',
      rateShare: clamp(error / ROUGH_START, 0.01, 1),
    };
  }

  async train(
    architecture: Architecture,
    set: SampleSet,
    name: string,
    isCharted: boolean = false,
  ): Promise<Trained> {
    const { config } = this.tuner.context;
    const [trainer, stage] = [
      new Trainer(set, config, this.pace),
      trialStage(config, name, architecture.rateShare),
    ];
    return { set, fit: await trainer.train(trainer.start(architecture), { ...stage, isCharted }) };
  }

  async attempt(
    architecture: Architecture,
    choices: Choice[] = [],
    isCharted: boolean = false,
  ): Promise<Trial> {
    const { tuner } = this;
    const { recipe, start } = architecture;
    const name = `trying networks with ${recipe.library.size} latent variables, degree ${recipe.library.degree}, start on ${start}`;
    try {
      const outcome = await this.train(architecture, tuner.validator.folds[0].train, name, isCharted);
      const first = await tuner.judge({ recipe, networks: () => outcome }, choices);
      const ode = await tuner.tune(first, ['finish', 'ridge', 'form', 'finish']);
      const { error: stackError } = await this.contest.enter(ode, openParts(tuner.context.config).mayCorrect);
      return { architecture, outcome, error: ode.error, stackError, choices };
    } catch (error) {
      if (error instanceof DivergenceError)
        return { architecture, outcome: error, error: Infinity, stackError: Infinity, choices };
      throw error;
    }
  }

  /** The trial with the "parameters" start in its place, if that is open and better. */
  async withBestStart(trial: Trial): Promise<Trial> {
    const { config, set } = this.tuner.context;
    const { architecture, choices } = trial;
    if (config.refinements.start !== 'auto' || architecture.recipe.library.size <= set.frame.samples.columns)
      return trial;
    const second = await this.attempt({ ...architecture, start: 'parameters' }, choices);
    return chooseAmong([trial, second], 'refinements.start', (one) => one.architecture.start);
  }

  /** Settles the size and the degree of a small architecture in turn, where they are open. */
  async refine(first: Trial): Promise<Trial> {
    const { config, set } = this.tuner.context;
    const sizeOf = ({ recipe }: Architecture): number => recipe.library.size;
    const sized = [first];
    for (const size of this.small().map(sizeOf)) {
      const fits = first.architecture.start !== 'parameters' || size > set.frame.samples.columns;
      if (size !== sizeOf(first.architecture) && fits)
        sized.push(
          await this.attempt(
            { ...first.architecture, recipe: withSize(first.architecture.recipe, size) },
            first.choices,
          ),
        );
    }
    sized.sort((a, b) => sizeOf(a.architecture) - sizeOf(b.architecture));
    const best = chooseAmong(sized, 'autoencoder.latent', ({ architecture }) => sizeOf(architecture));
    if (config.dynamics.degree !== 'auto') return best;
    const { recipe } = best.architecture;
    const quadratic = await this.attempt(
      { ...best.architecture, recipe: { ...recipe, library: { ...recipe.library, degree: 2 } } },
      best.choices,
    );
    return chooseAmong(
      [best, quadratic],
      'dynamics.degree',
      ({ architecture }) => architecture.recipe.library.degree,
    );
  }
}
