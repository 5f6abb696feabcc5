import type { SampleSet } from '../../data/sampleSet';
import { clamp } from '../../numerics/vector';
import { chooseAmong, type Choice } from '../../validate/choices';
import { divergenceOf, type Divergence } from '../divergence';
import type { Fitting, Job } from '../fitting';
import type { Activity } from '../progress';
import type { FitSettings, NetworkSettings } from '../settings';
import { stackOde } from '../stacked/candidate';
import type { Library } from '../stateSpace/library';
import { trainedOn, type JudgedOde, type OdeRecipe, type Trained } from '../stateSpace/odeFitter';
import { firstHyperparameters, openStructures } from '../stateSpace/structureSearch';
import { Tuner, type Setting } from '../stateSpace/tuner';
import type { Interpolants } from '../trajectory/interpolantSearch';
import { runsOnWebAssembly } from './backend/chosenBackend';
import { Trainer, type Architecture } from './trainer';

/** The paper's examples have 5 or 3 latent variables, and 8 allows for harder data. The first is tried first. */
const SMALL_LATENT_SIZES = [5, 3, 8];
/**
 * The length of a trial, and of a screening one, as fractions of the epochs. The decoder is refitted by least squares
 * afterwards, so most of what networks can add to a linear model shows within the first few steps.
 */
const [TRIAL_SHARE, SCREENING_SHARE] = [0.2, 0.04];
/** A start whose fold error is this large takes the whole learning rate, and a better one less in proportion. */
const ROUGH_START = 0.1;

/** The settings that are worth settling again for new networks. */
export const AFTER_TRAINING: Setting[] = ['decoder', 'ridge', 'form', 'decoder'];

export function trialEpochs({ epochs }: NetworkSettings, isScreening: boolean = false): number {
  return Math.ceil((isScreening ? SCREENING_SHARE : TRIAL_SHARE) * epochs);
}

/** The most trials that a search runs: zero when the settings leave nothing open. */
export function plannedTrials({ ode, networks }: FitSettings): number {
  const alternatives =
    (ode.latent === 'auto' ? SMALL_LATENT_SIZES.length : 0) +
    Number(ode.degree === 'auto') +
    Number(networks.start === 'auto');
  return alternatives > 0 ? alternatives + 1 : 0;
}

/** What a trial is asked to try. */
export interface Attempt {
  architecture: Architecture;
  choices: Choice[];
  /** Only one on the calling thread can be. */
  isCharted?: boolean;
}

/** An architecture after a short training on one fold, judged on that fold. */
export interface Trial extends Attempt {
  /** Absent if it diverged. */
  trained?: Trained;
  divergence?: Divergence;
  /** Of its ODE alone, and of its best stack. */
  error: number;
  stackError: number;
}

/** A native back end uses the cores by itself, and rounds differently from a thread's. */
const isLocal = (): boolean => !runsOnWebAssembly();

export const trialJob: Job<Attempt & { interpolants: Interpolants }, Trial> = {
  name: 'trial',
  isLocal,
  run: (fitting, { interpolants, ...attempt }) => new NetworkTrials(fitting, interpolants).attempt(attempt),
};

export const foldTrainingJob: Job<{ architecture: Architecture; fold: number }, Trained | Divergence> = {
  name: 'fold training',
  isLocal,
  run: (fitting, { architecture, fold }) =>
    shortTraining(fitting, architecture, fitting.folds[fold].train, { doing: 'foldNetworks' }).catch(
      divergenceOf,
    ),
};

export async function shortTraining(
  { settings, progress }: Fitting,
  architecture: Architecture,
  set: SampleSet,
  activity: Activity,
  isCharted: boolean = false,
): Promise<Trained> {
  const [trainer, { learningRateShare, isScreening }] = [new Trainer(set, settings, progress), architecture];
  const lesson = {
    activity,
    trial: true,
    epochs: trialEpochs(settings.networks, isScreening),
    learningRateShare,
    isCharted,
  };
  return trainedOn(set, await trainer.train(trainer.start(architecture), lesson));
}

const sizeOf = ({ architecture }: Pick<Attempt, 'architecture'>): number =>
  architecture.hyperparameters.library.size;

/** Short trainings on the first fold, by which architectures are compared. */
export class NetworkTrials {
  private readonly tuner: Tuner;

  constructor(
    private readonly fitting: Fitting,
    interpolants: Interpolants,
  ) {
    this.tuner = new Tuner(fitting, interpolants, fitting.folds.slice(0, 1));
  }

  /** The paper's kind of architecture in each size on offer, with every other open setting at its simplest. */
  small(): Architecture[] {
    const {
      set,
      settings: { ode, networks },
    } = this.fitting;
    const start = networks.start === 'auto' ? 'modes' : networks.start;
    const fewest = start === 'parameters' ? 1 + set.samples.columns : 1;
    const automatic = SMALL_LATENT_SIZES.map((size) =>
      Math.max(Math.min(size, set.coordinates[0].columns), fewest),
    );
    const [structure] = openStructures(this.tuner, true);
    return (ode.latent === 'auto' ? [...new Set(automatic)] : [ode.latent]).map((size) => ({
      hyperparameters: firstHyperparameters(this.tuner, structure, size, true),
      start,
      learningRateShare: 1,
    }));
  }

  /** The architecture that begins as a linear model, with the networks' nonlinear part near zero. */
  startingAs({ hyperparameters, error }: JudgedOde): Architecture {
    const open = this.tuner.testKinds(true);
    return {
      hyperparameters: {
        ...hyperparameters,
        tests: open.includes(hyperparameters.tests) ? hyperparameters.tests : open[0],
        finishPenalty: null,
      },
      start: 'modes',
      // The floor lets even a very accurate start move.
      learningRateShare: clamp(error / ROUGH_START, 0.01, 1),
    };
  }

  /** A recipe's errors on the first fold, once it is tuned to that fold. */
  async errorsOf(recipe: OdeRecipe): Promise<Pick<Trial, 'error' | 'stackError'>> {
    const { tuner } = this;
    const ode = await tuner.tune(await tuner.judge(recipe, []), AFTER_TRAINING);
    return { error: ode.error, stackError: (await stackOde(tuner, ode)).error };
  }

  /** Several attempts side by side. */
  attemptAll(attempts: Attempt[]): Promise<Trial[]> {
    const { interpolants } = this.tuner.context;
    return this.fitting.spread(
      trialJob,
      attempts.map((attempt) => ({ ...attempt, interpolants })),
    );
  }

  async attempt({ architecture, choices, isCharted }: Attempt): Promise<Trial> {
    const [{ fitting }, { hyperparameters, start }] = [this, architecture];
    const activity: Activity = {
      doing: 'trial',
      latent: hyperparameters.library.size,
      degree: hyperparameters.library.degree,
      start,
    };
    try {
      const trained = await shortTraining(fitting, architecture, fitting.folds[0].train, activity, isCharted);
      return {
        architecture,
        choices,
        trained,
        ...(await this.errorsOf({ hyperparameters, networks: [trained] })),
      };
    } catch (error) {
      return {
        architecture,
        choices,
        divergence: divergenceOf(error),
        error: Infinity,
        stackError: Infinity,
      };
    }
  }

  /** The trial of the first small architecture, or of that with the "parameters" start, if that is open and better. */
  async bestStart(): Promise<Trial> {
    const [{ set, settings }, [architecture]] = [this.fitting, this.small()];
    const isOpen = settings.networks.start === 'auto' && sizeOf({ architecture }) > set.samples.columns;
    const options = [architecture, ...(isOpen ? [{ ...architecture, start: 'parameters' as const }] : [])];
    const trials = await this.attemptAll(options.map((one) => ({ architecture: one, choices: [] })));
    return chooseAmong(trials, 'refinements.start', (one) => one.architecture.start);
  }

  /** Settles the size and the degree of a small architecture in turn, where they are open. */
  async refine(first: Trial): Promise<Trial> {
    const { set, settings } = this.fitting;
    const changed = ({ architecture, choices }: Trial, change: Partial<Library>): Attempt => {
      const { hyperparameters } = architecture;
      const library = { ...hyperparameters.library, ...change };
      return { architecture: { ...architecture, hyperparameters: { ...hyperparameters, library } }, choices };
    };
    const others = this.small()
      .map((architecture) => sizeOf({ architecture }))
      .filter(
        (size) =>
          size !== sizeOf(first) && (first.architecture.start !== 'parameters' || size > set.samples.columns),
      );
    const sized = [first, ...(await this.attemptAll(others.map((size) => changed(first, { size }))))];
    const best = chooseAmong(
      sized.toSorted((a, b) => sizeOf(a) - sizeOf(b)),
      'autoencoder.latent',
      sizeOf,
    );
    if (settings.ode.degree !== 'auto') return best;
    const quadratic = await this.attempt(changed(best, { degree: 2 }));
    return chooseAmong(
      [best, quadratic],
      'dynamics.degree',
      ({ architecture }) => architecture.hyperparameters.library.degree,
    );
  }
}
