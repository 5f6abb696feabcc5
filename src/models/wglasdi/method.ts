// WgLaSDI itself: the autoencoder of equation (4) and the ODE of (7), trained together on the loss of (24).
//
//   tensorModel.ts     the encoder, the decoder and the library Θ, as tensors
//   losses.ts          the weak-form losses of Types I and II, equations (13) to (23)
//   jointObjective.ts  their weighted sum, equation (24)
//   trainer.ts         Adam on that sum, from the weights of starts.ts
//
// The rest of this folder chooses an architecture, where the settings leave one open.
import { isSteady } from '../../data/trajectory';
import { simplestOf, withChoices, type Choice } from '../../validate/choices';
import { hasGaps } from '../../validate/folds';
import { DivergenceError, divergenceOf } from '../divergence';
import type { Fitting } from '../fitting';
import type { Candidate, Method, Round } from '../method';
import { STEPS_PER_OPTION, type PlannedWork } from '../progress';
import type { FitSettings } from '../settings';
import { bestStacked, stackOde } from '../stacked/candidate';
import { odeFitterOf, trainedOn, type JudgedOde, type Trained } from '../stateSpace/odeFitter';
import { searchLinearOdes } from '../stateSpace/structureSearch';
import { tuneAll, Tuner } from '../stateSpace/tuner';
import { interpolantsOf } from '../trajectory/interpolantSearch';
import { foldNetworks, mainEpochs, settled, trainOnAll, type Plan } from './mainTraining';
import { hiddenWidths } from './trainer';
import {
  AFTER_TRAINING,
  foldTrainingJob,
  NetworkTrials,
  plannedTrials,
  shortTraining,
  trialEpochs,
  trialJob,
  type Trial,
} from './trials';

/** Networks are not tried against a linear model within this factor of the floor: too little is left to gain. */
const NEAR_FLOOR = 1.5;
/** Nor against one with a fold error this low, which is less than a solver's own error in space and time. */
const AMPLY_ACCURATE = 1e-3;
/** Small networks get full trials if a screening one, a fifth as long, brings their ODE within this factor of the linear one, and of twice its stack. */
const WITHIN_REACH = 1.5;
/** Networks go on from a short training only if they bring the linear model's errors down to this fraction. They have had more tries at the folds, and would triple the time. */
const PROMISING = 0.75;
/** About how many options are judged for one network, and how many short trainings the folds and the forecast check take. */
const [NETWORK_OPTIONS, RETRAININGS] = [25, 5];

const LINEAR = '[]';

/** Architectures are compared when training begins, and again once all samples are in. */
function comparesArchitectures(settings: FitSettings, { previous, isLast }: Round): boolean {
  return (!previous?.fit || isLast) && plannedTrials(settings) > 0;
}

/** Why networks could not be `PROMISING` beside a linear model, where that can be told without training any. */
function reasonAgainstNetworks(
  fitting: Fitting,
  { floor }: Round,
  { error, ode }: Candidate,
): 'floor' | 'accurate' | 'gaps' | undefined {
  if (error < NEAR_FLOOR * floor) return 'floor';
  if (error < AMPLY_ACCURATE) return 'accurate';
  if (!ode || !hasGaps(fitting.folds)) return undefined;
  // Networks fit the samples more closely. At best, that takes the squared error at the samples off the folds' too.
  const { set } = fitting;
  const atSamples = odeFitterOf(fitting).lossOn(ode, { train: set, test: set }) / set.samples.rows;
  return ode.error ** 2 - atSamples > (PROMISING * ode.error) ** 2 ? 'gaps' : undefined;
}

/** The paper's kind of architecture, or a wide one that starts as the best linear model, whichever does better in a trial. */
async function bestPlan(tuner: Tuner, trials: NetworkTrials, round: Round): Promise<Plan> {
  const { settings } = tuner.fitting;
  if (!comparesArchitectures(settings, round))
    return { architecture: trials.small()[0], choices: round.previous?.choices ?? [] };
  const options = [await trials.refine(await trials.bestStart())];
  if (
    settings.ode.latent === 'auto' &&
    settings.ode.solver === 'leastSquares' &&
    ['auto', 'modes'].includes(settings.networks.start)
  ) {
    const [linear] = await searchLinearOdes(tuner, !round.isLast);
    options.push(await trials.attempt({ architecture: trials.startingAs(linear), choices: linear.choices }));
  }
  const best = simplestOf(options);
  if (best.divergence) throw new DivergenceError(best.divergence);
  return best;
}

/** The candidate of networks that have trained on all samples. With `ofFolds`, each fold judges it with networks of its own. */
async function trainedCandidate(
  tuner: Tuner,
  plan: Plan,
  round: Round,
  ofFolds: Trained[],
): Promise<Candidate> {
  const { fitting } = tuner;
  const fit = await trainOnAll(tuner, plan, round);
  const all = trainedOn(fitting.set, fit);
  const own = await settled(tuner, fit, [all], plan.choices, round.isLast);
  // Longer training can fit the samples' noise, so the first fold's networks stay in the running.
  const odes =
    ofFolds.length === 0
      ? [own]
      : await tuneAll(
          tuner,
          [[all, ...ofFolds], ofFolds].map((networks) => ({ ...own, networks, error: undefined })),
          () => AFTER_TRAINING,
        );
  const candidate = await bestStacked(tuner, odes, async (ode, early) => ({
    ...ode,
    networks: [await shortTraining(fitting, plan.architecture, early, { doing: 'forecast' })],
  }));
  return { ...candidate, handOver: { fit: { ...fit, ridge: own.hyperparameters.ridge } } };
}

/** Screening trials on one fold. Gives the best, or the record of how they lost to the linear model. */
async function promisingTrial(
  trials: NetworkTrials,
  round: Round,
  rival: Candidate & { ode: JudgedOde },
): Promise<Trial | Choice['basis']> {
  // A trial is tuned to the very fold that judges it, so the linear model must be too.
  const bar = await trials.errorsOf(rival.ode);
  const isPromising = ({ error, stackError }: Trial): boolean =>
    error < PROMISING * bar.error && stackError < PROMISING * bar.stackError;
  // This may be the only joint training of the run, so it is charted, unless a stopped run has charted it already.
  const [grown, screened] = await trials.attemptAll([
    {
      architecture: { ...trials.startingAs(rival.ode), isScreening: true },
      choices: rival.ode.choices,
      isCharted: !round.saved,
    },
    { architecture: { ...trials.small()[0], isScreening: true }, choices: [] },
  ]);
  const isSmallOpen = screened.error < WITHIN_REACH * Math.min(bar.error, 2 * bar.stackError);
  if (isSmallOpen || isPromising(grown)) await round.offer?.(() => Promise.resolve(rival), 'training');
  let small = isSmallOpen ? await trials.bestStart() : screened;
  if (isSmallOpen && small.error < PROMISING * bar.error) small = await trials.refine(small);
  const best = simplestOf([grown, small]);
  return isPromising(best)
    ? best
    : [
        { value: LINEAR, error: bar.stackError },
        { value: 'networks, on one fold', error: best.stackError },
      ];
}

/** Networks against the linear model. Each stage costs more than the last, and they must win it to reach the next. */
async function challenge(
  tuner: Tuner,
  trials: NetworkTrials,
  round: Round,
  rival: Candidate & { ode: JudgedOde },
): Promise<Candidate | Choice[]> {
  const { set, settings } = tuner.fitting;
  const widths = `[${hiddenWidths(settings.networks, set).join(', ')}]`;
  const verdict = (value: string, basis: Choice['basis']): Choice[] => [
    { setting: 'autoencoder.hidden', value, basis },
  ];
  const against = (error: number): Choice['basis'] => [
    { value: LINEAR, error: rival.error },
    { value: widths, error },
  ];
  const trial = await promisingTrial(trials, round, rival);
  if (typeof trial === 'string' || !('architecture' in trial)) return verdict(LINEAR, trial);
  try {
    const networks = await foldNetworks(tuner, trial);
    const first = await tuner.judge(
      { hyperparameters: trial.architecture.hyperparameters, networks },
      trial.choices,
    );
    const short = await stackOde(tuner, await tuner.tune(first, AFTER_TRAINING));
    if (!(short.error < PROMISING * rival.error)) return verdict(LINEAR, against(short.error));
    const trained = await trainedCandidate(tuner, trial, round, networks);
    if (simplestOf([rival, trained]) === rival) return verdict(LINEAR, against(trained.error));
    return { ...trained, choices: withChoices(trained.choices, verdict(widths, against(trained.error))) };
  } catch (error) {
    divergenceOf(error);
    return verdict(LINEAR, against(Infinity));
  }
}

export const wglasdiMethod: Method = {
  applies: (set, { methods }) => !isSteady(set) && methods.includes('networks'),
  jobs: [trialJob, foldTrainingJob],

  work(settings, round): PlannedWork {
    const { networks, methods } = settings;
    const costOf = (epochs: number): number => epochs + STEPS_PER_OPTION * NETWORK_OPTIONS;
    const [main, screening] = [costOf(mainEpochs(networks, round)), costOf(trialEpochs(networks, true))];
    if (methods.length > 1)
      return round.isLast
        ? { certain: 2 * screening, possible: main + RETRAININGS * screening }
        : { certain: 0, possible: 0 };
    const trials =
      (comparesArchitectures(settings, round) ? plannedTrials(settings) : 0) +
      (round.isLast && settings.ode.solver !== 'adam' ? RETRAININGS : 0);
    return { certain: main + trials * costOf(trialEpochs(networks)), possible: 0 };
  },

  async search(fitting, round, rival): Promise<Candidate | Choice[]> {
    // A linear model is enough to pick the next sample.
    if (rival && !round.isLast) return [];
    const basis =
      rival &&
      (reasonAgainstNetworks(fitting, round, rival) ?? ((await round.isOutdone?.(rival)) && 'fronts'));
    if (basis) return [{ setting: 'autoencoder.hidden', value: LINEAR, basis }];
    const interpolants = await interpolantsOf(fitting);
    const [tuner, trials] = [new Tuner(fitting, interpolants), new NetworkTrials(fitting, interpolants)];
    if (rival?.ode) return challenge(tuner, trials, round, { ...rival, ode: rival.ode });
    const plan = await bestPlan(tuner, trials, round);
    // Networks for each fold are worth their training only for a final model whose coefficients can be solved for.
    const isValidated = round.isLast && fitting.settings.ode.solver !== 'adam' && hasGaps(fitting.folds);
    return trainedCandidate(tuner, plan, round, isValidated ? await foldNetworks(tuner, plan) : []);
  },
};
