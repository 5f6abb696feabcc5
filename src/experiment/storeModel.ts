import type { Config } from '../config/schema';
import { maximum } from '../numerics/vector';
import { baselineDataset, type Dataset, type Domain } from '../preprocess/dataset';
import type { Observation } from '../preprocess/observation';
import type { Model } from '../rom/model';
import type { Estimate, RunRecord } from '../runs/records';
import { writeModel } from '../runs/storedModels';
import { fitBaseline, podModel } from '../training/baseline';
import type { FitResult } from '../training/fitModel';
import type { Reporter } from './progress/reporter';
import type { Scorer } from './scorer';

/** A round's model, with what it was made from. */
export interface FittedRound {
  config: Config;
  reporter: Reporter;
  domain: Domain;
  observations: Observation[];
  dataset: Dataset;
  result: FitResult;
  scorer: Scorer;
}

export function baselineOf({
  config,
  observations,
  domain,
  dataset,
  result,
}: FittedRound): Model | Promise<Model> {
  return config.refinements.basis
    ? podModel(result.baseline, dataset, dataset.allCoordinates())
    : fitBaseline(baselineDataset(observations, domain), config);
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
export function estimatedFigures(model: Model, estimates: Estimate[]): Partial<RunRecord> {
  return {
    measure: model.errors?.leading,
    isWeighted: model.layout.isWeighted,
    estimatedMaxError: maximum(estimates.map(({ error }) => error)),
    estimatedMaxScaledError: maximum(estimates.map(({ scaled }) => scaled?.error ?? NaN)),
    measuredMaxError: undefined,
    measuredMaxScaledError: undefined,
  };
}
