import { selectRows, type Matrix } from '../numerics/matrix';
import { integrateLatent } from '../rom/latentOde';
import type { LatentModel } from '../rom/model';
import { applyNetwork } from '../rom/network';
import type { Dataset } from './dataset';

/** The part of a latent model that training changes, with the settings under which it was fitted. */
export interface LatentFit extends Pick<
  LatentModel,
  'encoder' | 'decoder' | 'library' | 'coefficients' | 'interpolation'
> {
  /** The pull of each sample's coefficients toward the mean, relative to the weight of its data. */
  ridge: number;
  /** The width of a test function, as a fraction of the time span. */
  support: number;
  /** The ridge penalty with which the decoder is refitted on roll-outs; null to leave it as trained. */
  finishPenalty: number | null;
}

/** For each sample, [times, latent]. */
export function encodeAll({ encoder }: LatentFit, { coordinates }: Dataset): Matrix[] {
  return coordinates.map((trajectory) => applyNetwork(encoder, trajectory));
}

/** [times, latent]: the ODE integrated from a sample's encoded first snapshot, by default with its own coefficients. */
export function rollOut(
  fit: LatentFit,
  dataset: Dataset,
  sample: number,
  coefficients: Matrix = fit.coefficients[sample],
): Matrix {
  const start = applyNetwork(fit.encoder, selectRows(dataset.coordinates[sample], [0]));
  return integrateLatent(fit.library, coefficients, start.data, dataset.times);
}

export function toModel(fit: LatentFit, { frame, timeUnit }: Dataset): LatentModel {
  const { encoder, decoder, library, coefficients, interpolation } = fit;
  return { kind: 'latent', ...frame, timeUnit, encoder, decoder, library, coefficients, interpolation };
}
