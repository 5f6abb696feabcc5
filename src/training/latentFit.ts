import { fromRows, row, rowsOf, type Matrix } from '../numerics/matrix';
import { dataTimes, type SampleSet } from '../preprocess/sampleSet';
import { integrateLatent } from '../rom/latentOde';
import { isLinear } from '../rom/library';
import type { LatentModel } from '../rom/model';
import { applyNetwork } from '../rom/network';
import { odeAt } from '../rom/predict';
import { factorOn, interpolantOn } from './interpolation/phaseTable';

export type Autoencoder = Pick<LatentModel, 'encoder' | 'decoder'>;

/**
 * How to fit the latent ODE, given an autoencoder. Its clock and gain are those of the whole dataset.
 * Checkpoints store these keys, so renaming one needs a migration.
 */
export interface Hyperparameters extends Pick<
  LatentModel,
  'library' | 'dynamics' | 'clock' | 'startInterpolant'
> {
  /** See `LatentModel`. With 0, a given initial state always counts in full. */
  startTolerance: number;
  /** The test functions: the paper's smooth ones, or ones that are constant over each time step. */
  tests: 'smooth' | 'steps';
  /** Their width, as a fraction of the time span. */
  support: number;
  /** The weight of the coefficients' penalty, relative to that of the data. */
  ridge: number;
  /** What that penalty shrinks shared coefficients toward: a decay of each latent variable at this rate per time step. */
  damping: number;
  /** Whether each sample's coefficients are then matched to its whole trajectory. */
  matchesTrajectories: boolean;
  /**
   * The ridge penalty with which the decoder is refitted on the integrated latent trajectories; null to leave
   * it as it is.
   */
  finishPenalty: number | null;
}

/** The part of a latent model that is fitted to a set of samples, with its hyperparameters. */
export interface LatentFit extends Hyperparameters, Autoencoder {
  coefficients: Matrix[];
  /** [samples, latent], where they were fitted. Otherwise a sample starts at its encoded first snapshot. */
  starts?: Matrix;
}

/** For each sample, [times, latent]. */
export function encodeAll({ encoder }: Autoencoder, { coordinates }: SampleSet): Matrix[] {
  return coordinates.map((trajectory) => applyNetwork(encoder, trajectory));
}

/** The uncorrected model. Its times are those that the set trains on. */
export function toModel(fit: LatentFit, set: SampleSet): LatentModel {
  const { encoder, decoder, library, dynamics, coefficients, clock } = fit;
  return {
    kind: 'latent',
    ...set.frame,
    times: dataTimes(set, set.times),
    timeUnit: set.timeUnit,
    encoder,
    decoder,
    library,
    dynamics,
    coefficients,
    ...(clock && { clock: factorOn(clock, set) }),
    ...(fit.tests === 'steps' && isLinear(library) && { trapezoidTimes: set.times }),
    starts: fit.starts ?? applyNetwork(encoder, fromRows(set.coordinates.map((one) => row(one, 0)))),
    startInterpolant: interpolantOn(fit.startInterpolant, set),
    ...(fit.startTolerance > 0 && { startTolerance: fit.startTolerance }),
  };
}

/** For each of a model's samples, [times, latent]: the ODE there, integrated from that sample's own start. */
export function rollOuts(model: LatentModel, times: Float64Array): Matrix[] {
  return rowsOf(model.samples).map((sample, i) =>
    integrateLatent(odeAt(model, sample), row(model.starts, i), times),
  );
}
