// What is said of a finished model.
import type { Config } from '../config/schema';
import { formatByField, formatPercent, plural } from '../config/wording';
import type { Measure } from '../data/errorMeasures';
import type { Finding } from '../data/finding';
import type { StageErrors } from '../training/diagnosis';
import { POOR_ERROR } from '../validate/errorModel';

/** A model whose largest error, estimated or measured, reaches `POOR_ERROR`. */
export interface PoorModel {
  measure: Measure;
  error: number;
  isMeasured: boolean;
  /** The largest error of each field, where there are several. */
  fields: { name: string; error: number }[];
  stages: StageErrors;
  cause: keyof StageErrors;
  isShortOfModes: boolean;
  /** About how many more samples would bring the error down, and to what. */
  plan: { count: number; error: number };
  samples: number;
  /** How many of them disagree with their neighbours. */
  doubted: number;
}

export type TrainingFinding = Finding<{
  noOde: object;
  samplesOnPlane: object;
  idleParameters: { names: string[]; effect: number };
  poorModel: PoorModel;
  targetMissed: { error: number; target: number };
}>;

/** The settings that keep the folds from choosing. */
function fixedSettings({ method, autoencoder, dynamics, refinements }: Config): string[] {
  const keys = ['degree', 'coefficients', 'clock', 'memory', 'gain', 'ridge', 'interpolation'] as const;
  const open = {
    method,
    'refinements.correction': refinements.correction && 'auto',
    'autoencoder.latent': autoencoder.latent,
    'autoencoder.hidden': autoencoder.hidden,
    'refinements.odeWeight': refinements.odeWeight,
    ...Object.fromEntries(keys.map((key) => [`dynamics.${key}`, dynamics[key]])),
  };
  return Object.entries(open).flatMap(([key, value]) => (value === 'auto' ? [] : key));
}

/** Only what the automatic choices have not tried. */
function adviceOn(
  { cause, isShortOfModes, plan: { count, error }, samples, doubted }: PoorModel,
  config: Config,
): string {
  if (doubted > 0)
    return `${plural(doubted, 'case')} cannot be predicted from the others. Check ${doubted > 1 ? 'those' : 'that one'} first.`;
  const fixed = fixedSettings(config);
  const unfix = `${fixed.join(', ')} at the default, so that the folds can choose.`;
  if (cause === 'basis')
    return isShortOfModes
      ? `the modes miss part of the data, as with a sharp moving feature. Raise refinements.maxModes from ${config.refinements.maxModes}.`
      : 'part of the data is lost in their noise, or changes too fast between snapshots to be told from noise. Save more snapshots, or add simulations.';
  if (cause !== 'interpolation')
    return `the model does not follow its own samples. ${fixed.length > 0 ? `Leave ${unfix}` : 'Save snapshots more often, or train on a shorter span of time.'}`;
  const where =
    config.problem.type === 'data'
      ? 'starting with the suggested ones'
      : `by raising sampling.samples to ${samples + count}`;
  const addition =
    count > 0
      ? `Add about ${plural(count, 'simulation')}, ${where}, for an estimated ${formatPercent(error)}`
      : 'Add simulations';
  return `the samples are fitted, but they do not predict one another. ${addition}. Or narrow the ranges.${fixed.length > 0 ? ` Or leave ${unfix}` : ''}`;
}

function describePoor(poor: PoorModel, config: Config): string {
  const { measure, error, isMeasured, fields, stages, cause } = poor;
  const [good, bad] = [true, false].map((wanted) =>
    fields.filter((one) => one.error < POOR_ERROR === wanted),
  );
  const isPartly = good.length > 0 && bad.length > 0;
  const subject = isPartly
    ? `this model is poor for ${bad.map(({ name }) => name).join(', ')}`
    : 'this model is poor';
  const symptom = Number.isFinite(error)
    ? `its ${isMeasured ? 'measured' : 'estimated'} ${measure} error reaches ${formatPercent(error)}`
    : 'it diverges at some points';
  const others = isPartly ? ` The other fields are better: ${formatByField(good)}.` : '';
  const budget = Object.entries(stages).map(([stage, own]) => `${stage} ${formatPercent(own)}`);
  return `${subject}: ${symptom}.${others} The main cause is the ${cause}: ${adviceOn(poor, config)} Typical error added by each stage: ${budget.join(', ')}.`;
}

export function describeTrainingFinding({ code, data }: TrainingFinding, config: Config): string {
  switch (code) {
    case 'noOde':
      return `the cases are steady, so "${config.method}" has no ODE to train. A steady model is fitted instead.`;
    case 'samplesOnPlane':
      return 'the samples lie on a line or plane of the parameter space, so the model holds only there. Add some off it.';
    case 'idleParameters':
      return `${data.names.join(', ')} ${data.names.length > 1 ? 'do' : 'does'} not matter: over ${data.names.length > 1 ? 'their ranges' : 'its range'}, no field changes by more than ${formatPercent(Math.max(data.effect, 1e-4))}.`;
    case 'poorModel':
      return describePoor(data, config);
    case 'targetMissed':
      return `the estimate, widened to hold at every point, reaches ${formatPercent(data.error)}, above the target of ${formatPercent(data.target)}.`;
  }
}
