import type { Config } from '../config/schema';
import { formatPercent, plural } from '../config/wording';
import { row, type Matrix } from '../numerics/matrix';
import { minimumBy } from '../numerics/vector';
import type { Dataset } from '../preprocess/dataset';
import { dataTimes, type SampleSet } from '../preprocess/sampleSet';
import { hasSeveralStarts } from '../preprocess/severalStarts';
import type { Measure } from '../rom/measure';
import type { Model } from '../rom/model';
import { applyNetwork } from '../rom/network';
import { coordinatePredictor } from '../rom/predict';
import { errorFloor, foldError, lossesOn, sampleScales, type FoldModel } from './folds';

/**
 * A model is poor if its largest error, estimated or measured, reaches this. It is a convention, within the 1
 * to 7 % that the paper reports on noisy data.
 */
const POOR_ERROR = 0.05;

type Stage = 'basis' | 'autoencoder' | 'dynamics' | 'interpolation';

export interface Diagnosis {
  /** The scaled error that each stage typically adds to those before it. */
  errors: Partial<Record<Stage, number>>;
  cause?: Stage;
  warning?: string;
}

/** Gives about how many more samples would bring the error down to a goal, and what it would then be. */
type SamplePlan = (goal: number) => { count: number; error: number };

const beyond = (error: number, earlier: number): number => Math.sqrt(Math.max(error ** 2 - earlier ** 2, 0));

function predictions(model: Model, set: SampleSet): Matrix[] {
  const predict = coordinatePredictor(model);
  return set.points.map((point, i) =>
    predict(point, {
      times: dataTimes(set, set.times),
      ...(hasSeveralStarts(set) && { initialCoordinates: row(set.coordinates[i], 0) }),
    }),
  );
}

function stageErrors(dataset: Dataset, model: Model, foldModels: FoldModel[]): Diagnosis['errors'] {
  const scales = sampleScales(dataset);
  const atSamples = (coordinates: Matrix[]): number =>
    foldError(lossesOn({ train: dataset, test: dataset, scales }, coordinates));
  const { basis } = errorFloor(dataset);
  const fitted = atSamples(predictions(model, dataset));
  const leftOut = foldError(
    foldModels.flatMap(({ fold, model: without }) => lossesOn(fold, predictions(without, fold.test))),
  );
  const interpolation = dataset.points.length > 1 ? beyond(leftOut, fitted) : 0;
  if (model.kind === 'pod') return { basis, interpolation };
  const encoded = dataset.coordinates.map((one) =>
    applyNetwork(model.decoder, applyNetwork(model.encoder, one)),
  );
  // The correction puts back what the autoencoder loses.
  const autoencoder = Math.min(atSamples(encoded), fitted);
  return { basis, autoencoder, dynamics: beyond(fitted, autoencoder), interpolation };
}

/** The settings that keep the folds from choosing. */
function fixedSettings({ method, autoencoder, dynamics, refinements }: Config): string[] {
  const open = {
    'autoencoder.latent': autoencoder.latent,
    'autoencoder.hidden': autoencoder.hidden,
    'refinements.odeWeight': refinements.odeWeight,
  };
  const ofDynamics = (
    ['degree', 'coefficients', 'clock', 'memory', 'gain', 'ridge', 'interpolation'] as const
  ).map((key) => [`dynamics.${key}`, dynamics[key]]);
  return [
    ...(method === 'wglasdi' ? [] : ['method']),
    ...(refinements.correction ? [] : ['refinements.correction']),
    ...[...Object.entries(open), ...ofDynamics].flatMap(([key, value]) =>
      value === 'auto' ? [] : String(key),
    ),
  ];
}

/** Only what the automatic choices have not tried. */
function adviceFor(
  cause: Stage,
  config: Config,
  dataset: Dataset,
  plan: () => ReturnType<SamplePlan>,
): string {
  const fixed = fixedSettings(config);
  const unfix =
    fixed.length > 0 ? ` Or leave ${fixed.join(', ')} at the default, so that the folds can choose.` : '';
  if (cause === 'basis')
    return dataset.modesLimitedBy === 'maxModes'
      ? `the modes miss part of the data, as with a sharp moving feature. Raise refinements.maxModes from ${config.refinements.maxModes}.`
      : 'part of the data is lost in their noise, or changes too fast between snapshots to be told from noise. Save more snapshots, or add simulations.';
  if (cause !== 'interpolation')
    return `the model does not follow its own samples. ${fixed.length > 0 ? unfix.replace(' Or leave', 'Leave') : 'Save snapshots more often, or train on a shorter span of time.'}`;
  const { count, error } = plan();
  const where =
    config.problem.type === 'data'
      ? 'starting with the suggested ones'
      : `by raising sampling.samples to ${dataset.points.length + count}`;
  const addition =
    count > 0
      ? `Add about ${plural(count, 'simulation')}, ${where}, for an estimated ${formatPercent(error)}`
      : 'Add simulations';
  return `the samples are fitted, but they do not predict one another. ${addition}. Or narrow the ranges.${unfix}`;
}

/** Follows the samples through the basis, the autoencoder, the ODE and the interpolation, to see where a poor model loses them. */
export function diagnose(
  config: Config,
  dataset: Dataset,
  { model, foldModels }: { model: Model; foldModels: FoldModel[] },
  { measure, estimated = NaN, measured }: { measure: Measure; estimated?: number; measured?: number },
  plan: SamplePlan,
): Diagnosis {
  const errors = stageErrors(dataset, model, foldModels);
  if (estimated < POOR_ERROR) return { errors };
  const stages = Object.entries(errors) as [Stage, number][];
  const [cause] = minimumBy(stages, ([, error]) => -error);
  const symptom = Number.isFinite(estimated)
    ? `its ${estimated === measured ? 'measured' : 'estimated'} ${measure} error reaches ${formatPercent(estimated)}`
    : 'it diverges at some points';
  const advice = adviceFor(cause, config, dataset, () => plan(Math.min(POOR_ERROR, estimated / 2)));
  const budget = stages.map(([stage, error]) => `${stage} ${formatPercent(error)}`).join(', ');
  return {
    errors,
    cause,
    warning: `this model is poor: ${symptom}. The main cause is the ${cause}: ${advice} Typical error added by each stage: ${budget}.`,
  };
}
