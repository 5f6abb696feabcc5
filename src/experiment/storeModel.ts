import type { Config } from '../config/schema';
import { observe, type Observation } from '../data/observation';
import { USUAL_SPACE } from '../data/settings';
import { variableNames } from '../data/stateLayout';
import { modelName } from '../messages/modelNames';
import { maximum } from '../numerics/vector';
import { unitCoordinates } from '../parameters/ranges';
import type { Model } from '../rom/model';
import type { Estimate, RunRecord } from '../runs/records';
import { writeModel } from '../runs/storedModels';
import { buildDataset, type Dataset, type Domain } from '../space/dataset';
import { interpolatedOnly } from '../training/baseline';
import type { FitResult } from '../training/fitModel';
import { variableEstimates } from '../validate/estimate';
import type { Reporter } from './progress/reporter';
import type { Scorer } from './scorer';
import { fitSettingsOf } from './settings';

/** A round's model, with what it was made from. */
export interface FittedRound {
  config: Config;
  reporter: Reporter;
  domain: Domain;
  observations: Observation[];
  dataset: Dataset;
  result: FitResult;
  /** The samples that disagree with their neighbours, with their misses. */
  doubted?: Map<number, number>;
  scorer: Scorer;
  /** Where fronts are aligned: the round in a linear basis that this has beaten. */
  unaligned?: FittedRound;
}

/** A model that does without a basis gets the baseline of the data as the defaults would prepare them, so that it is no straw man. */
export async function baselineOf(round: FittedRound): Promise<Model> {
  const { config, observations, domain, result, scorer } = round.unaligned ?? round;
  const { ranges, samples, times, timeUnit, layout, space } = scorer.model;
  const smoothed = (raw: Observation): Observation =>
    raw.compressed
      ? raw
      : observe(raw.point, { ...raw.rows, times: raw.times, layout: raw.layout }, USUAL_SPACE);
  const usual = config.refinements.basis
    ? undefined
    : buildDataset(observations.map(smoothed), domain, USUAL_SPACE);
  if (!usual) return { ranges, samples, times, timeUnit, layout, space, surrogate: result.baseline };
  const { candidate } = await interpolatedOnly(usual.set, fitSettingsOf(config));
  return { ...usual.frame, surrogate: await candidate.fit(usual.set, usual.atEveryTime()) };
}

/** Writes a model with its baseline and its estimates, of which those at the probes come last. */
export function storeModel(
  { config, reporter: { run }, scorer }: FittedRound,
  model: Model,
  baseline: Model,
  estimates: Estimate[],
): void {
  const count = estimates.length - config.probes.length;
  // These are of an earlier model, if the run goes on with a larger budget.
  for (const name of ['evaluation.json', 'measurements.json']) run.remove(name);
  run.write('estimates', {
    points: estimates.slice(0, count),
    probes: estimates.slice(count),
    calibration: scorer.calibration,
  });
  writeModel(run, 'baseline', baseline);
  writeModel(run, 'model', model);
}

/** What a run's record says of a model that has not been measured. `estimates` are those at the candidates. */
export function estimatedFigures(model: Model, estimates: Estimate[], config: Config): Partial<RunRecord> {
  const each = estimates.map(
    ({ parameters }) => variableEstimates(model, unitCoordinates(model.ranges, parameters)) ?? [],
  );
  const byField = variableNames(model.layout).map((name, k) => ({
    name,
    error: maximum(each.map((own) => own.at(k)?.error ?? NaN)),
  }));
  return {
    model: modelName(model, config.method),
    estimatedByField: model.errors?.variables && byField,
    measure: model.errors?.leading,
    isWeighted: model.layout.isWeighted,
    estimatedMaxError: maximum(estimates.map(({ error }) => error)),
    estimatedMaxScaledError: maximum(estimates.map(({ scaled }) => scaled?.error ?? NaN)),
    measuredMaxError: undefined,
    measuredMaxScaledError: undefined,
  };
}
