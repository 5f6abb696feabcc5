import type { SampleSet } from '../../data/sampleSet';
import { fromRows, row, rowsOf, type Matrix } from '../../numerics/matrix';
import { factorOn, interpolantOn } from '../../regress/factors';
import { integrateLatent } from './integrate';
import { odeAt, type Autoencoder, type LatentOde } from './latentOde';
import { isLinear } from './library';
import { applyNetwork } from './network';

/**
 * How to fit the latent ODE, given an autoencoder. Its clock and gain are those of the whole study.
 * Checkpoints store these keys, so renaming one needs a migration.
 */
export interface Hyperparameters extends Pick<
  LatentOde,
  'library' | 'dynamics' | 'clock' | 'startInterpolant'
> {
  /** The test functions: the paper's smooth ones, or ones that are constant over each time step. */
  tests: 'smooth' | 'steps';
  /** Their width, as a fraction of the time span. */
  support: number;
  /** The weight of the coefficients' penalty, relative to that of the data. */
  ridge: number;

  /** The ridge penalty with which a trained decoder is refitted on the integrated latent trajectories; null to leave it as it is. */
  finishPenalty: number | null;
}

/** The part of a latent ODE that is fitted to a set of samples, with its hyperparameters. */
export interface LatentFit extends Hyperparameters, Autoencoder {
  coefficients: Matrix[];
}

export function hyperparametersOf(fit: Hyperparameters): Hyperparameters {
  const { library, dynamics, clock, startInterpolant, tests, support, ridge, finishPenalty } = fit;
  return { library, dynamics, clock, startInterpolant, tests, support, ridge, finishPenalty };
}

export function withSize(hyperparameters: Hyperparameters, size: number): Hyperparameters {
  return { ...hyperparameters, library: { ...hyperparameters.library, size } };
}

/** For each sample, [times, latent]. */
export function encodeAll({ encoder }: Autoencoder, { coordinates }: SampleSet): Matrix[] {
  return coordinates.map((trajectory) => applyNetwork(encoder, trajectory));
}

export function toOde(fit: LatentFit, set: SampleSet): LatentOde {
  const { encoder, decoder, library, dynamics, coefficients, clock } = fit;
  return {
    kind: 'latentOde',
    encoder,
    decoder,
    library,
    dynamics,
    coefficients,
    ...(clock && { clock: factorOn(clock, set) }),
    times: set.times,
    ...(fit.tests === 'steps' && isLinear(library) && { isTrapezoidal: true }),
    starts: applyNetwork(encoder, fromRows(set.coordinates.map((one) => row(one, 0)))),
    startInterpolant: interpolantOn(fit.startInterpolant, set),
  };
}

/** For each sample of its set, [times, latent]: the ODE there, integrated from that sample's own start. */
export function rollOuts(ode: LatentOde, set: SampleSet): Matrix[] {
  return rowsOf(set.samples).map((sample, i) =>
    integrateLatent(odeAt(ode, set, sample), row(ode.starts, i), set.times),
  );
}
