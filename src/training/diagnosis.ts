import { hasSeveralStarts } from '../data/sampleSet';
import { odeOf, predictorOf, type Surrogate } from '../models/kinds';
import { applyNetwork } from '../models/stateSpace/network';
import type { Dataset } from '../space/dataset';
import { errorFloor, foldError, lossesOn, predictionsOn } from '../validate/foldError';
import type { Fold } from '../validate/folds';
import type { FitResult } from './fitModel';

/** The scaled error that each stage typically adds to those before it. */
export type StageErrors = Partial<Record<'basis' | 'autoencoder' | 'dynamics' | 'interpolation', number>>;

const beyond = (error: number, earlier: number): number => Math.sqrt(Math.max(error ** 2 - earlier ** 2, 0));

/** Follows the samples through the basis, the autoencoder, the ODE and the interpolation, to see where a model loses them. */
export function stageErrors(dataset: Dataset, { surrogate, folds, error }: FitResult): StageErrors {
  const { set } = dataset;
  const lossesOf = (own: Surrogate, { train, test }: Fold): number[] =>
    lossesOn(
      test,
      predictionsOn(hasSeveralStarts(set) ? test : { ...test, starts: undefined }, predictorOf(own, train)),
    );
  const { basis } = errorFloor(dataset);
  const ode = odeOf(surrogate);
  // A model that keeps its samples as they are has only the error between them, which its folds have measured.
  if (!ode || surrogate.kind === 'aligned') return { basis, interpolation: set.samples.rows > 1 ? error : 0 };

  const fitted = foldError(lossesOf(surrogate, { train: set, test: set }));
  const leftOut = foldError(folds.flatMap((fold) => lossesOf(fold.surrogate, fold)));
  const encoded = set.coordinates.map((one) => applyNetwork(ode.decoder, applyNetwork(ode.encoder, one)));
  // A correction puts back what the autoencoder loses.
  const autoencoder = Math.min(foldError(lossesOn(set, encoded)), fitted);
  const interpolation = set.samples.rows > 1 ? beyond(leftOut, fitted) : 0;
  return { basis, autoencoder, dynamics: beyond(fitted, autoencoder), interpolation };
}
