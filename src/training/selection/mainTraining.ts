import type { Config } from '../../config/schema';
import type { SampleSet } from '../../preprocess/sampleSet';
import type { Choice } from '../../rom/choice';
import type { ModelFrame } from '../../rom/frame';
import { carryOver } from '../descent/carryOver';
import type { DescentState } from '../descent/descent';
import { Trainer, type Architecture } from '../descent/trainer';
import { fitterOf } from '../dynamics/fitters';
import { solvesCoefficients } from '../dynamics/identification';
import type { LatentFit, Hyperparameters } from '../latentFit';
import { chooseAmong, simplestOf } from './choices';
import type { ModelSelection, Ensemble } from './modelSelection';
import type { KeptStructure } from './keptStructure';
import { shortTraining, type Trial } from './networkTrials';
import { firstHyperparameters, openStructures, withStructureChoices } from './structureSearch';
import { isAffordable, type Tuner } from './tuner';
import { trainedOn, type Judged, type Trained } from './validator';

export interface Round {
  isFirst: boolean;
  isLast: boolean;
  /** The networks of the round before, and the frame that they were trained in. */
  previous?: { fit: LatentFit; frame: ModelFrame; choices: Choice[] };
  /** The closed-form structure to go on with, in place of a search. */
  kept?: KeptStructure;
  /** Where an earlier process left off in the main training. */
  saved?: DescentState;
}

export function mainEpochs({ training }: Config, { isLast }: Round): number {
  return isLast ? training.epochs : training.epochsPerRound;
}

/** The architecture to train, with its trial if it has had one. */
export type Plan = Partial<Trial> & Pick<Trial, 'architecture' | 'choices'>;

/** A model with trained networks. */
export interface NetworkOutcome {
  /** Its networks have seen every sample. */
  ode: Judged;
  /** Where the next round's training starts. */
  fit: LatentFit;
  /** What the folds say of it. */
  ensemble: Ensemble;
  /** The same kind of ODE with networks that have seen only a given set, after a short training. */
  retrained(set: SampleSet): Promise<Judged>;
}

function hyperparametersOf(fit: LatentFit): Hyperparameters {
  const { library, dynamics, clock, startInterpolant, startTolerance, tests, support, ridge, damping } = fit;
  return {
    library,
    dynamics,
    clock,
    startInterpolant,
    startTolerance,
    tests,
    support,
    ridge,
    damping,
    matchesTrajectories: false,
    finishPenalty: null,
  };
}

/** The training of the networks on all samples. */
export class MainTraining {
  private readonly tuner: Tuner;
  private readonly config: Config;

  constructor(
    private readonly selection: ModelSelection,
    private readonly round: Round,
  ) {
    this.tuner = selection.tuner;
    this.config = selection.tuner.context.config;
  }

  /** Afterwards, the settings that need no training are settled again for the new networks. */
  async train({ architecture, trained: trial, choices }: Plan): Promise<Omit<NetworkOutcome, 'ensemble'>> {
    const { tuner, config, round, selection } = this;
    const { set, progress } = selection.fitting;
    const trainer = new Trainer(set, config, progress);
    const fit = await trainer.train(this.firstFit(trainer, architecture, trial), {
      name: `training on ${set.points.length} samples`,
      trial: false,
      epochs: mainEpochs(config, round),
      learningRateShare: architecture.learningRateShare,
      saved: round.saved,
    });
    // Longer training can fit the samples' noise, so the short trial stays in the running.
    const rivals = trial && round.isLast && solvesCoefficients(config) ? [trial] : [];
    const tuned = await selection.tuneAll(
      [trainedOn(set, fit), ...rivals].map((one) => ({
        hyperparameters: hyperparametersOf(one.fit),
        networks: [one],
        choices,
      })),
      () =>
        round.isLast ? ['decoder', 'ridge', 'form', 'support', 'start', 'decoder'] : ['decoder', 'ridge'],
    );
    let ode = chooseAmong(tuned, 'training kept', (one) => (one === tuned[0] ? 'all epochs' : 'short trial'));
    if (round.isLast) ode = await tuner.trajectories(await this.withBestStructure(ode));
    return {
      ode,
      fit: { ...fit, ridge: ode.hyperparameters.ridge },
      async retrained(part): Promise<Judged> {
        const trained = await shortTraining(selection.fitting, architecture, part, 'checking the forecast');
        return { ...ode, networks: [trained] };
      },
    };
  }

  private firstFit(trainer: Trainer, architecture: Architecture, trial?: Trained): LatentFit {
    const [{ frame }, { previous }, { start, inPhase }] = [
      this.tuner.context.set,
      this.round,
      this.selection.interpolants,
    ];
    if (trial)
      return {
        ...trial.fit,
        coefficients: fitterOf(trial.fit.dynamics).carry(trial.fit, trial.samples, frame.samples),
      };
    if (!previous) return trainer.start(architecture);
    const fit = carryOver(previous.fit, previous.frame, frame);
    return {
      ...fit,
      startInterpolant: start,
      startTolerance: this.tuner.context.startTolerances[0],
      clock: fit.clock && inPhase?.option.clock,
    };
  }

  /** Tries the other open structures in the latent space that the networks have found. */
  private async withBestStructure(current: Judged): Promise<Judged> {
    const { tuner, selection, config } = this;
    const { library, dynamics, clock, tests, support, startTolerance, finishPenalty } =
      current.hyperparameters;
    const options = [current];
    for (const structure of solvesCoefficients(config)
      ? openStructures(tuner.context, selection.interpolants)
      : []) {
      const first = firstHyperparameters(
        tuner.context,
        selection.interpolants,
        structure,
        library.size,
        true,
      );
      const hyperparameters = {
        ...first,
        library: { ...first.library, degree: library.degree },
        tests,
        support,
        startTolerance,
        finishPenalty,
      };
      const isCurrent =
        structure.kind === dynamics.kind &&
        structure.memory === !!library.memory &&
        !!structure.clock === !!clock;
      if (isCurrent || !isAffordable(hyperparameters)) continue;
      const judged = await tuner.judge({ ...current, hyperparameters }, current.choices, 2 * current.error);
      options.push(judged.error < Infinity ? await tuner.tune(judged, ['ridge', 'form']) : judged);
    }
    return withStructureChoices([simplestOf(options)], options)[0];
  }
}
