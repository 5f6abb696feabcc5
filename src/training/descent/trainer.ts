import type { Config } from '../../config/schema';
import { copy, zeros } from '../../numerics/matrix';
import { Random } from '../../numerics/random';
import { clamp, dot } from '../../numerics/vector';
import { termCount } from '../../rom/library';
import { mapNetwork } from '../../rom/network';
import { solveCoefficients, termEnergies } from '../dynamics/coefficientFit';
import type { Dataset } from '../../preprocess/dataset';
import { descend, type AfterStep, type DescentState, type Schedule } from './descent';
import { coefficientEquations, operatorsFor, solvesCoefficients } from '../dynamics/identification';
import { jointObjective } from './jointObjective';
import { encodeAll, toModel, type LatentFit } from '../latentFit';
import { DivergenceError } from './divergence';
import type { Monitor } from './monitor';
import { regressionObjective } from './regressionObjective';
import { startAutoencoder, timeAndParameters, type Start } from './starts';
import { interpolationOptions } from '../selection/tuning';

/** Steps between closed-form solves for the coefficients. */
const RESOLVE_EVERY = 20;
/** What "auto" means until the first tuning, and throughout when coefficients are left to Adam. */
const FIRST_RIDGE = 0.1;
const FIRST_SUPPORT = 0.02;
const FIRST_SUPPORT_ON_RAW_DATA = 0.25;
/** A reconstruction error this many times the data's own mean square is divergence, even though finite. */
const BLOW_UP = 100;

/** The settings that cannot change without training again. */
export interface Architecture {
  latent: number;
  degree: number;
  start: Start;
}

export interface Stage {
  name: string;
  trial: boolean;
  epochs: number;
  /** Where an earlier process left off in this stage. */
  saved?: DescentState;
}

/** By default one hidden layer, twice as wide as the basis so that the decoder can reach every mode. */
export function hiddenWidths({ autoencoder: { hidden } }: Config, { coordinates }: Dataset): number[] {
  return hidden !== 'auto' ? hidden : [clamp(8 * Math.ceil(coordinates[0].columns / 4), 64, 256)];
}

/** Runs Adam on the networks and coefficients, and reports each step as a share of `plannedEpochs`. */
export class Trainer {
  private epochsDone = 0;

  constructor(
    private readonly dataset: Dataset,
    private readonly config: Config,
    private readonly plannedEpochs: number,
    private readonly monitor: Monitor,
  ) {}

  /** A fit that joint training has not touched. The second start first teaches the networks z = (time, parameters). */
  async start({ latent, degree, start }: Architecture, warmUp: Stage): Promise<LatentFit> {
    const { config, dataset } = this;
    const { ridge, trigonometric } = config.dynamics;
    const library = { size: latent, degree, trigonometric };
    const shape = {
      latent,
      hidden: hiddenWidths(config, dataset),
      activation: config.autoencoder.activation,
    };
    const firstSupport = config.refinements.timeSmoothing ? FIRST_SUPPORT : FIRST_SUPPORT_ON_RAW_DATA;
    const fit: LatentFit = {
      ...startAutoencoder(start, shape, dataset, new Random(config.seed, 'starting weights')),
      library,
      coefficients: dataset.coordinates.map(() => zeros(termCount(library), latent)),
      interpolation: interpolationOptions(config)[0],
      ridge: ridge === 'auto' ? FIRST_RIDGE : ridge,
      support: config.loss.support === 'auto' ? firstSupport : config.loss.support,
      finishPenalty: null,
    };
    if (start === 'parameters') {
      const z = timeAndParameters(dataset, encodeAll(fit, dataset));
      const objective = regressionObjective({
        latent: { network: fit.encoder, inputs: dataset.coordinates, targets: z },
        reconstruction: { network: fit.decoder, inputs: z, targets: dataset.coordinates },
      });
      await descend(objective, this.schedule(warmUp), (descent, losses) =>
        this.report(warmUp, fit, descent, losses),
      );
    }
    return fit;
  }

  /** A copy of the fit, trained further. WLaSDI trains the autoencoder alone, and identifies the ODE afterwards. */
  async train(start: LatentFit, stage: Stage): Promise<LatentFit> {
    const { config, dataset } = this;
    const fit = {
      ...start,
      starts: undefined,
      encoder: mapNetwork(start.encoder, copy),
      decoder: mapNetwork(start.decoder, copy),
      coefficients: start.coefficients.map(copy),
    };
    const operators = operatorsFor(config, dataset, fit.support);
    const resolve = (): void => {
      if (!solvesCoefficients(config)) return;
      const solved = solveCoefficients(coefficientEquations(fit, dataset, operators, config), fit.ridge);
      solved.forEach(({ data }, i) => fit.coefficients[i].data.set(data));
    };

    resolve();
    const objective = jointObjective(fit, dataset, operators, {
      ...config.loss,
      ...(config.method === 'glasdi' && { type: 'I' }),
      ...(config.method === 'wlasdi' && { type: 'II', beta1: 0, beta2: 0, beta3: 0 }),
      relative: config.refinements.normalisation,
      pull: termEnergies(coefficientEquations(fit, dataset, operators, config)).map(
        (energy) => fit.ridge * energy,
      ),
    });
    let reconstruction = 0;
    const afterStep: AfterStep = (descent, losses) => {
      reconstruction = losses.reconstruction;
      if (descent.adam.steps % RESOLVE_EVERY === 0 || descent.adam.steps === stage.epochs) resolve();
      return this.report(stage, fit, descent, losses);
    };
    this.epochsDone += stage.saved?.adam.steps ?? 0;
    await descend(objective, this.schedule(stage), afterStep, stage.saved);

    const meanSquare =
      dataset.coordinates.reduce((total, { data, rows }) => total + dot(data, data) / rows, 0) /
      dataset.coordinates.length;
    if (reconstruction > BLOW_UP * meanSquare) {
      throw new DivergenceError(
        `the reconstruction error grew to ${Math.sqrt(reconstruction / meanSquare).toPrecision(2)} times the size of the data`,
      );
    }
    return fit;
  }

  private schedule({ epochs }: Stage): Schedule {
    return {
      epochs,
      learningRate: this.config.training.learningRate,
      annealing: this.config.refinements.annealing,
    };
  }

  private report(
    { name, trial, epochs }: Stage,
    fit: LatentFit,
    descent: DescentState,
    losses: Record<string, number>,
  ): void | Promise<void> {
    const fraction = Math.min(++this.epochsDone / this.plannedEpochs, 1);
    return this.monitor({
      stage: name,
      trial,
      isLastStep: descent.adam.steps === epochs,
      fraction,
      losses,
      descent,
      model: () => toModel(fit, this.dataset),
    });
  }
}
