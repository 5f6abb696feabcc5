import type { Config } from '../../config/schema';
import { copy, zeros } from '../../numerics/matrix';
import { Random } from '../../numerics/random';
import { clamp, dot, mean, range } from '../../numerics/vector';
import type { SampleSet } from '../../preprocess/sampleSet';
import { termCount } from '../../rom/library';
import { mapNetwork } from '../../rom/network';
import type { NormalEquations } from '../dynamics/coefficientFit';
import { fitterOf } from '../dynamics/fitters';
import { coefficientEquations, operatorsFor, solvesCoefficients } from '../dynamics/identification';
import { encodeAll, toModel, type LatentFit, type Hyperparameters } from '../latentFit';
import type { ProgressCounter } from '../monitor';
import { descend, type AfterStep, type DescentState, type Schedule } from './descent';
import { DivergenceError } from './divergence';
import { jointObjective } from './jointObjective';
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

export interface Stage {
  name: string;
  trial: boolean;
  epochs: number;
  learningRateShare?: number;
  /** The default is to chart all but trials. */
  isCharted?: boolean;
  /** Where an earlier process left off in this stage. */
  saved?: DescentState;
}

/**
 * By default one hidden layer, twice as wide as the basis so that the decoder can reach every mode, rounded up
 * to a multiple of 8. The lower bound leaves a small basis room for curvature, and the upper one bounds the
 * cost.
 */
export function hiddenWidths({ autoencoder: { hidden } }: Config, { coordinates }: SampleSet): number[] {
  return hidden !== 'auto' ? hidden : [clamp(8 * Math.ceil(coordinates[0].columns / 4), 64, 256)];
}

/** Runs Adam on the networks and coefficients, for one set of samples. */
export class Trainer {
  constructor(
    private readonly set: SampleSet,
    private readonly config: Config,
    private readonly progress: ProgressCounter,
  ) {}

  /** A fit that joint training has not touched. */
  start({ hyperparameters, start }: Architecture): LatentFit {
    const { config, set } = this;
    const [{ library, dynamics }, terms] = [hyperparameters, termCount(hyperparameters.library)];
    const shape = {
      latent: library.size,
      hidden: hiddenWidths(config, set),
      activation: config.autoencoder.activation,
      // The penalty on shared coefficients counts on the latent variables keeping their true sizes.
      isLevelled: dynamics.kind === 'perSample',
    };
    const { matrices } = fitterOf(dynamics).sizes(dynamics, terms, set.points.length);
    return {
      ...hyperparameters,
      ...startAutoencoder(start, shape, set, new Random(config.seed, 'starting weights')),
      coefficients: range(matrices).map(() => zeros(terms, library.size)),
    };
  }

  /**
   * A copy of the fit, trained further by Adam on `jointObjective`. With `refinements.leastSquares`, that alternates with
   * exact solves for Ξ. WLaSDI trains the autoencoder alone, and identifies the ODE afterwards.
   */
  async train(start: LatentFit, stage: Stage): Promise<LatentFit> {
    const { config, set } = this;
    const fit = {
      ...start,
      starts: undefined,
      encoder: mapNetwork(start.encoder, copy),
      decoder: mapNetwork(start.decoder, copy),
      coefficients: start.coefficients.map(copy),
    };
    const [operators, fitter] = [operatorsFor(config, set, fit), fitterOf(fit.dynamics)];
    const equations = (): NormalEquations[] =>
      coefficientEquations(fit, encodeAll(fit, set), set, operators, config);
    const resolve = (): void => {
      if (solvesCoefficients(config))
        fitter.solve(fit, equations(), set).forEach(({ data }, k) => fit.coefficients[k].data.set(data));
    };

    resolve();
    const objective = jointObjective(fit, set, operators, {
      ...config.loss,
      ...(config.method === 'glasdi' && { type: 'I' }),
      ...(config.method === 'wlasdi' && { type: 'II', beta1: 0, beta2: 0, beta3: 0 }),
      relative: config.refinements.normalisation,
      shrinkage: fitter.shrinkage(fit, equations()),
    });
    let reconstruction = 0;
    const afterStep: AfterStep = (descent, losses) => {
      reconstruction = losses.reconstruction;
      if (descent.adam.steps % RESOLVE_EVERY === 0 || descent.adam.steps === stage.epochs) resolve();
      return this.report(stage, fit, descent, losses);
    };
    this.progress.advance(stage.saved?.adam.steps ?? 0);
    await descend(objective, this.schedule(stage), afterStep, stage.saved);

    const meanSquare = mean(set.coordinates.map(({ data, rows }) => dot(data, data) / rows));
    if (reconstruction > BLOW_UP * meanSquare) {
      throw new DivergenceError(
        `the reconstruction error grew to ${Math.sqrt(reconstruction / meanSquare).toPrecision(2)} times the size of the data`,
      );
    }
    return fit;
  }

  private schedule({ epochs, learningRateShare = 1 }: Stage): Schedule {
    const { training, refinements } = this.config;
    return {
      epochs,
      learningRate: learningRateShare * training.learningRate,
      annealing: refinements.annealing,
    };
  }

  private report(
    { name, trial, epochs, isCharted = !trial }: Stage,
    fit: LatentFit,
    descent: DescentState,
    losses: Record<string, number>,
  ): void | Promise<void> {
    const { set } = this;
    const isLastStep = descent.adam.steps === epochs;
    return this.progress.step(name, {
      trial,
      isCharted,
      isLastStep,
      losses,
      descent,
      model: () => toModel(fit, set),
    });
  }
}
