import { fromRows, row, rowsOf, type Matrix } from '../numerics/matrix';
import { integrateLatent } from '../rom/latentOde';
import type { LatentModel } from '../rom/model';
import { applyNetwork } from '../rom/network';
import type { Dataset } from '../preprocess/dataset';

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
  /** [samples, latent], where they were fitted. Otherwise a sample starts at its encoded first snapshot. */
  starts?: Matrix;
}

/** For each sample, [times, latent]. */
export function encodeAll({ encoder }: LatentFit, { coordinates }: Dataset): Matrix[] {
  return coordinates.map((trajectory) => applyNetwork(encoder, trajectory));
}

/** [samples, latent]: where each sample's ODE starts. */
export function latentStarts({ encoder, starts }: LatentFit, { coordinates }: Dataset): Matrix {
  return starts ?? applyNetwork(encoder, fromRows(coordinates.map((trajectory) => row(trajectory, 0))));
}

/** For each sample, [times, latent]: the ODE integrated from its start with its own coefficients. */
export function rollOuts(fit: LatentFit, dataset: Dataset): Matrix[] {
  return rowsOf(latentStarts(fit, dataset)).map((start, i) =>
    integrateLatent(fit.library, fit.coefficients[i], start, dataset.times),
  );
}

export function toModel(fit: LatentFit, dataset: Dataset): LatentModel {
  const { encoder, decoder, library, coefficients, interpolation } = fit;
  const starts = latentStarts(fit, dataset);
  return {
    kind: 'latent',
    ...dataset.frame,
    timeUnit: dataset.timeUnit,
    encoder,
    decoder,
    library,
    coefficients,
    starts,
    interpolation,
  };
}
