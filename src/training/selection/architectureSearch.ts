import { cornerPoints } from '../../config/parameterSpace';
import type { Config } from '../../config/schema';
import { columnsOf, selectColumns, stack } from '../../numerics/matrix';
import { allFinite, norm, range } from '../../numerics/vector';
import type { Choice } from '../../rom/choice';
import { coordinatePredictor } from '../../rom/predict';
import { chooseAmong } from './choices';
import type { Dataset } from '../../preprocess/dataset';
import { toModel, type LatentFit } from '../latentFit';
import { DivergenceError } from '../descent/divergence';
import type { Architecture, Trainer } from '../descent/trainer';
import type { Judged, Tuner } from './tuning';

const LATENT_SIZES = [3, 5, 8];
const [CLIFF, MAX_EXACT_SIZE] = [15, 12];
/** A trial's length, as a fraction of training.epochs. */
const TRIAL_SHARE = 0.2;

export function trialEpochs({ training }: Config): number {
  return Math.ceil(TRIAL_SHARE * training.epochs);
}

/** The most trials that a search runs: zero when the config leaves nothing open. The second start counts double. */
export function plannedTrials({ autoencoder, dynamics, refinements }: Config): number {
  const alternatives =
    (autoencoder.latent === 'auto' ? LATENT_SIZES.length - 1 : 0) +
    (dynamics.degree === 'auto' ? 1 : 0) +
    (refinements.start === 'auto' ? 2 : 0);
  return alternatives > 0 ? alternatives + 1 : 0;
}

/** Where the modes' sizes drop off a cliff, the state has just so many dimensions, and that size replaces the nearest on offer. */
function latentSizes({ coordinates }: Dataset): number[] {
  const sizes = LATENT_SIZES.map((size) => Math.min(size, coordinates[0].columns));
  const leading = range(Math.min(MAX_EXACT_SIZE + 1, coordinates[0].columns));
  const strengths = [...columnsOf(stack(coordinates.map((one) => selectColumns(one, leading)))).map(norm), 0];
  const exact =
    1 + strengths.slice(0, MAX_EXACT_SIZE).findIndex((strength, k) => strength > CLIFF * strengths[k + 1]);
  return exact < 2 || sizes.includes(exact)
    ? sizes
    : sizes
        .with(
          sizes.findIndex((size) => size > exact),
          exact,
        )
        .sort((a, b) => a - b);
}

/** Leaving samples out says nothing of a corner that has none, where a nonlinear ODE may blow up. */
function divergesAtACorner(fit: LatentFit, dataset: Dataset): boolean {
  const predict = coordinatePredictor(toModel(fit, dataset));
  const last = [dataset.frame.times.length - 1];
  return (
    fit.library.degree > 1 &&
    cornerPoints(dataset.frame.ranges).some((corner) => !allFinite(predict(corner, undefined, last).data))
  );
}

/** The architectures of each latent size on offer, with every other open setting at its simplest. */
export function firstArchitectures(
  { autoencoder, dynamics, refinements }: Config,
  dataset: Dataset,
): Architecture[] {
  const start = refinements.start === 'auto' ? 'modes' : refinements.start;
  const fewest = start === 'parameters' ? 1 + dataset.frame.samples.columns : 1;
  const automatic = latentSizes(dataset).map((size) => Math.max(size, fewest));
  const sizes = autoencoder.latent === 'auto' ? [...new Set(automatic)] : [autoencoder.latent];
  return sizes.map((latent) => ({ latent, degree: dynamics.degree === 'auto' ? 1 : dynamics.degree, start }));
}

/** An architecture after a short training: judged, or diverged. */
interface Trial extends Omit<Judged, 'fit'> {
  architecture: Architecture;
  outcome: LatentFit | DivergenceError;
}

/** Settles latent size, library degree and start in turn, by a short training of each alternative. */
export async function searchArchitecture(
  trainer: Trainer,
  tuner: Tuner,
  dataset: Dataset,
  config: Config,
): Promise<Judged> {
  const attempt = async (architecture: Architecture, choices: Choice[]): Promise<Trial> => {
    const { latent, degree, start } = architecture;
    const stage = {
      name: `trying ${latent} latent variables, degree ${degree}, start on ${start}`,
      trial: true,
      epochs: trialEpochs(config),
    };
    try {
      const { fit, ...judged } = tuner.tune(
        await trainer.train(await trainer.start(architecture, stage), stage),
        choices,
      );
      return {
        ...judged,
        ...(divergesAtACorner(fit, dataset) && { error: Infinity }),
        architecture,
        outcome: fit,
      };
    } catch (error) {
      if (error instanceof DivergenceError) return { architecture, error: Infinity, choices, outcome: error };
      throw error;
    }
  };

  const sized: Trial[] = [];
  for (const architecture of firstArchitectures(config, dataset)) sized.push(await attempt(architecture, []));
  let best = chooseAmong(sized, 'autoencoder.latent', ({ architecture }) => architecture.latent);

  if (config.dynamics.degree === 'auto') {
    const quadratic = await attempt({ ...best.architecture, degree: 2 }, best.choices);
    best = chooseAmong([best, quadratic], 'dynamics.degree', ({ architecture }) => architecture.degree);
  }
  if (config.refinements.start === 'auto' && best.architecture.latent > dataset.frame.samples.columns) {
    const second = await attempt({ ...best.architecture, start: 'parameters' }, best.choices);
    best = chooseAmong([best, second], 'refinements.start', ({ architecture }) => architecture.start);
  }
  if (best.outcome instanceof DivergenceError) throw best.outcome;
  return { ...best, fit: best.outcome };
}
