import { range } from '../../numerics/vector';
import { simplestOf, type Choice } from '../../validate/choices';
import { DivergenceError } from '../divergence';
import type { Round } from '../method';
import type { NetworkSettings } from '../settings';
import { fitterOf, isAffordable } from '../stateSpace/coefficientFitters';
import { hyperparametersOf, type LatentFit } from '../stateSpace/latentFit';
import type { JudgedOde, Trained } from '../stateSpace/odeFitter';
import { firstHyperparameters, openStructures, withStructureChoices } from '../stateSpace/structureSearch';
import type { Tuner } from '../stateSpace/tuner';
import { Trainer } from './trainer';
import { foldTrainingJob, type Attempt, type Trial } from './trials';

/** The architecture to train, with its trial if it has had one. */
export type Plan = Attempt & Pick<Trial, 'trained'>;

export function mainEpochs(networks: NetworkSettings, { isLast }: Pick<Round, 'isLast'>): number {
  return isLast ? networks.epochs : networks.epochsPerRound;
}

/** Where Adam starts: at the trial's weights, at the last greedy round's, or afresh. */
function firstFit(
  { context: { set, interpolants } }: Tuner,
  trainer: Trainer,
  { architecture, trained }: Plan,
  round: Round,
): LatentFit {
  if (trained)
    return {
      ...trained.fit,
      coefficients: fitterOf(trained.fit.dynamics).carry(trained.fit, trained.samples, set.samples),
    };
  const earlier = round.previous?.fit;
  if (!earlier) return trainer.start(architecture);
  return {
    ...earlier,
    startInterpolant: architecture.hyperparameters.startInterpolant,
    clock: earlier.clock && interpolants.clock,
  };
}

/** Tries the other open structures in the latent space that the networks have found. */
async function withBestStructure(tuner: Tuner, current: JudgedOde): Promise<JudgedOde> {
  const { library, dynamics, clock, tests, support, finishPenalty } = current.hyperparameters;
  const options = [current];
  for (const structure of tuner.context.settings.solver === 'adam' ? [] : openStructures(tuner, true)) {
    const first = firstHyperparameters(tuner, structure, library.size, true);
    const hyperparameters = {
      ...first,
      library: { ...first.library, degree: library.degree },
      tests,
      support,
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

/** Trains the networks and the ODE together on all samples. */
export function trainOnAll(tuner: Tuner, plan: Plan, round: Round): Promise<LatentFit> {
  const { set, settings, progress } = tuner.fitting;
  const trainer = new Trainer(set, settings, progress);
  return trainer.train(firstFit(tuner, trainer, plan, round), {
    activity: { doing: 'training', samples: set.samples.rows },
    trial: false,
    epochs: mainEpochs(settings.networks, round),
    learningRateShare: plan.architecture.learningRateShare,
    saved: round.saved,
  });
}

/** For each fold, networks that have not seen its test samples. The first fold's are the trial's. */
export async function foldNetworks({ fitting }: Tuner, { architecture, trained }: Plan): Promise<Trained[]> {
  const known = trained ? [trained] : [];
  const others = range(fitting.folds.length).slice(known.length);
  const outcomes = await fitting.spread(
    foldTrainingJob,
    others.map((fold) => ({ architecture, fold })),
  );
  const failure = outcomes.find((one) => 'cause' in one);
  if (failure) throw new DivergenceError(failure);
  return [...known, ...(outcomes as Trained[])];
}

/** Settles again, for trained networks, the settings that need no training. */
export async function settled(
  tuner: Tuner,
  fit: LatentFit,
  networks: Trained[],
  choices: Choice[],
  isLast: boolean,
): Promise<JudgedOde> {
  const first = await tuner.judge(
    { hyperparameters: { ...hyperparametersOf(fit), finishPenalty: null }, networks },
    choices,
  );
  if (!isLast) return tuner.tune(first, ['decoder', 'ridge']);
  return withBestStructure(
    tuner,
    await tuner.tune(first, ['decoder', 'ridge', 'form', 'support', 'decoder']),
  );
}
