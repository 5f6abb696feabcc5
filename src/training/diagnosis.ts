import { formatPercent } from '../config/wording';
import type { Matrix } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { mean, minimumBy, norm, rootMeanSquare } from '../numerics/vector';
import { applyNetwork } from '../rom/network';
import type { Dataset } from '../preprocess/dataset';
import type { FitResult } from './fitModel';
import { encodeAll, rollOuts } from './latentFit';
import { relativeErrors, Validation } from './selection/validation';

/** A model is poor if its estimated error reaches this, or if it typically misses this much of how the data vary. */
const POOR_ERROR = 0.05;
const POOR_SHARE_OF_VARIATION = 0.3;

const ADVICE = {
  basis:
    'the modes miss part of the data. The noise may hide them, or a sharp moving feature may need more than refinements.maxModes',
  autoencoder:
    'it cannot reconstruct the snapshots. Try a larger autoencoder.latent, or more training.epochs',
  dynamics:
    'the latent ODE does not follow the encoded trajectories. Try a larger autoencoder.latent or dynamics.degree, or a shorter span of time',
  interpolation:
    'the samples are fitted, but they do not predict one another. Add samples, or narrow the ranges',
};

type Stage = keyof typeof ADVICE;

export interface Diagnosis {
  /** The relative error that each stage typically adds to those before it. */
  errors: Partial<Record<Stage, number>>;
  cause?: Stage;
  warning?: string;
}

const beyond = (error: number, earlier: number): number => Math.sqrt(Math.max(error ** 2 - earlier ** 2, 0));

function stageErrors(dataset: Dataset, { model, fit, leftOutError }: FitResult): Diagnosis['errors'] {
  const basis = mean(
    dataset.sizes.map((sizes) =>
      rootMeanSquare(sizes.map((size) => Math.sqrt(dataset.missedPerSnapshot) / size)),
    ),
  );
  if (!fit || model.kind === 'pod') {
    const validation = new Validation(dataset);
    return {
      basis,
      interpolation: validation.score(validation.interpolate({ type: 'rbf' }, dataset.coordinates)),
    };
  }
  const errorOf = (decoded: Matrix[]): number =>
    mean(decoded.map((one, i) => rootMeanSquare(relativeErrors(dataset, i, one))));
  const integrated = errorOf(rollOuts(fit, dataset).map((latent) => applyNetwork(model.decoder, latent)));
  const autoencoder = Math.min(
    errorOf(encodeAll(fit, dataset).map((latent) => applyNetwork(fit.decoder, latent))),
    integrated,
  );
  return {
    basis,
    autoencoder,
    dynamics: beyond(integrated, autoencoder),
    interpolation: beyond(leftOutError ?? 0, integrated),
  };
}

/** Follows the samples through the basis, the autoencoder, the ODE and the interpolation, to see where a poor model loses them. */
export function diagnose(dataset: Dataset, result: FitResult, estimatedMaxError: number): Diagnosis {
  const errors = stageErrors(dataset, result);
  const stages = Object.entries(errors) as [Stage, number][];
  // A large offset makes any relative error small.
  const variation = median(dataset.coordinates.map(({ data }, i) => norm(data) / norm(dataset.sizes[i])));
  const missed = norm(stages.map(([, error]) => error)) / variation;
  if (estimatedMaxError < POOR_ERROR && missed < POOR_SHARE_OF_VARIATION) return { errors };
  const [cause] = minimumBy(stages, ([, error]) => -error);
  const symptom =
    estimatedMaxError < POOR_ERROR
      ? `it misses about ${formatPercent(missed)} of how the data vary`
      : Number.isFinite(estimatedMaxError)
        ? `its estimated error reaches ${formatPercent(estimatedMaxError)}`
        : 'it diverges at some points';
  const budget = stages.map(([stage, error]) => `${stage} ${formatPercent(error)}`).join(', ');
  return {
    errors,
    cause,
    warning: `this model is poor: ${symptom}. The main cause is the ${cause}: ${ADVICE[cause]}. Typical error added by each stage: ${budget}.`,
  };
}
