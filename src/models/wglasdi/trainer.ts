import type { SampleSet } from '../../data/sampleSet';
import { copy, zeros } from '../../numerics/matrix';
import { Random } from '../../numerics/random';
import { clamp, dot, mean, range } from '../../numerics/vector';
import { DivergenceError } from '../divergence';
import type { Activity, EpochReport, ProgressCounter } from '../progress';
import type { FitSettings, NetworkSettings } from '../settings';
import { fitterOf } from '../stateSpace/coefficientFitters';
import { coefficientEquations, operatorsFor } from '../stateSpace/identification';
import { encodeAll, toOde, type Hyperparameters, type LatentFit } from '../stateSpace/latentFit';
import { termCount } from '../stateSpace/library';
import { mapNetwork } from '../stateSpace/network';
import type { NormalEquations } from '../stateSpace/weakEquations';
import type { DescentState } from './adam';
import { ensureBackend } from './backend/chosenBackend';
import type { AfterStep } from './descent';
import { startAutoencoder, type Start } from './starts';

/** Steps between closed-form solves for the coefficients. A solve encodes every sample, so it is not worth making at each step. */
const RESOLVE_EVERY = 20;
/** A reconstruction error this many times the data's own mean square is divergence, even though finite. */
const BLOW_UP = 100;

/** What a training begins from. */
export interface Architecture {
  hyperparameters: Hyperparameters;
  start: Start;
  /** The share of the learning rate to use. Full steps would wreck a start that is already accurate. */
  learningRateShare: number;
  /** Whether its trials are cut short: enough to tell if networks are of any use. */
  isScreening?: boolean;
}

export interface Lesson {
  activity: Activity;
  trial: boolean;
  epochs: number;
  learningRateShare?: number;
  /** The default is to chart all but trials. */
  isCharted?: boolean;
  /** Where an earlier process left off in it. */
  saved?: DescentState;
}

/**
 * By default one hidden layer, twice as wide as the basis so that the decoder can reach every mode, rounded up
 * to a multiple of 8. The lower bound leaves a small basis room for curvature, and the upper one bounds the
 * cost.
 */
export function hiddenWidths({ hidden }: NetworkSettings, { coordinates }: SampleSet): number[] {
  return hidden !== 'auto' ? hidden : [clamp(8 * Math.ceil(coordinates[0].columns / 4), 64, 256)];
}

/** Runs Adam on the networks and coefficients, for one set of samples. */
export class Trainer {
  constructor(
    private readonly set: SampleSet,
    private readonly settings: FitSettings,
    private readonly progress: ProgressCounter,
  ) {}

  /** A fit that joint training has not touched. */
  start({ hyperparameters, start }: Architecture): LatentFit {
    const [{ set }, { networks }] = [this, this.settings];
    const [{ library, dynamics }, terms] = [hyperparameters, termCount(hyperparameters.library)];
    const shape = {
      latent: library.size,
      hidden: hiddenWidths(networks, set),
      activation: networks.activation,
      // The penalty on shared coefficients counts on the latent variables keeping their true sizes.
      isLevelled: dynamics.kind === 'perSample',
    };
    const { matrices } = fitterOf(dynamics).sizes(dynamics, terms, set.samples.rows);
    return {
      ...hyperparameters,
      ...startAutoencoder(start, shape, set, new Random(networks.seed, 'starting weights')),
      coefficients: range(matrices).map(() => zeros(terms, library.size)),
    };
  }

  /**
   * A copy of the fit, trained further by Adam on `jointObjective`. Unless Adam alone is to find Ξ, that alternates with
   * exact solves for it. WLaSDI has no derivative losses, and so trains the autoencoder alone.
   */
  async train(start: LatentFit, lesson: Lesson): Promise<LatentFit> {
    const [{ set }, { ode, networks }] = [this, this.settings];
    const { activity, trial, epochs, learningRateShare = 1, isCharted = !trial, saved } = lesson;
    await ensureBackend();
    const [{ descend }, { jointObjective }] = [await import('./descent'), await import('./jointObjective')];
    const fit = {
      ...start,
      encoder: mapNetwork(start.encoder, copy),
      decoder: mapNetwork(start.decoder, copy),
      coefficients: start.coefficients.map(copy),
    };
    const fitter = fitterOf(fit.dynamics);
    const equations = (): NormalEquations[] => coefficientEquations(fit, encodeAll(fit, set), set, ode);
    const resolve = (): void => {
      if (ode.solver !== 'adam')
        fitter.solve(fit, equations(), set).forEach(({ data }, k) => fit.coefficients[k].data.set(data));
    };
    resolve();
    const objective = jointObjective(fit, set, operatorsFor(ode, set, fit), {
      ...networks.loss,
      relative: ode.hasRelativeLosses,
      shrinkage: fitter.shrinkage(fit, equations()),
    });

    let reconstruction = 0;
    const afterStep: AfterStep = (descent, losses) => {
      const isLastStep = descent.adam.steps === epochs;
      reconstruction = losses.reconstruction;
      if (descent.adam.steps % RESOLVE_EVERY === 0 || isLastStep) resolve();
      const model: EpochReport['model'] = () => ({ ode: toOde(fit, set), design: set });
      return this.progress.step(activity, { trial, isCharted, isLastStep, losses, descent, model });
    };
    this.progress.advance(saved?.adam.steps ?? 0);
    const learningRate = learningRateShare * networks.learningRate;
    await descend(objective, { epochs, learningRate, annealing: networks.annealing }, afterStep, saved);

    const meanSquare = mean(set.coordinates.map(({ data, rows }) => dot(data, data) / rows));
    if (reconstruction > BLOW_UP * meanSquare)
      throw new DivergenceError({ cause: 'reconstruction', size: Math.sqrt(reconstruction / meanSquare) });
    return fit;
  }
}
