import { candidatePoints } from '../config/parameterSpace';
import type { Config } from '../config/schema';
import { formatPercent } from '../config/wording';
import { maximum } from '../numerics/vector';
import type { Problem } from '../problems/problem';
import { writeModel } from '../runs/storedModels';
import { baselineDataset, type Dataset, type Domain } from '../preprocess/dataset';
import { datasetChoices } from '../preprocess/datasetChoices';
import { diagnose } from '../training/diagnosis';
import { fitBaseline, type FitResult } from '../training/fitModel';
import type { Observation } from '../preprocess/observation';
import { CHECKPOINT_FILE, writeCheckpoint, type Checkpoint } from './resuming/checkpoint';
import type { Reporter } from './progress/reporter';
import type { Schedule } from './progress/schedule';
import type { Scorer } from './scorer';
import { suggestPoints } from '../sampling/uncertainty';

const SUGGESTIONS = 5;

/** All that the last round knows. */
export interface LastRound {
  config: Config;
  problem: Problem;
  reporter: Reporter;
  schedule: Schedule;
  state: Checkpoint;
  domain: Domain;
  observations: Observation[];
  dataset: Dataset;
  result: FitResult;
  scorer: Scorer;
}

/** Estimates the error at every candidate and probe, keeps that in the run, and returns the largest on the grid. */
async function estimateErrors({
  config,
  problem,
  reporter,
  schedule,
  scorer,
  result: { model },
}: LastRound): Promise<number> {
  const candidates = candidatePoints(config.parameters);
  const points = [...candidates, ...config.probes];
  const indicators = await scorer.indicators(points, (done) =>
    reporter.progress('estimating errors', schedule.estimating(Math.min(done / points.length, 1))),
  );
  const { estimator, calibration } = scorer;
  const estimates = points.map((parameters, k) => ({
    parameters,
    indicator: indicators[k],
    ...estimator(indicators[k]),
  }));
  const onGrid = estimates.slice(0, candidates.length);
  reporter.run.write('estimates', {
    points: onGrid,
    probes: estimates.slice(candidates.length),
    calibration,
  });
  if (problem.cases)
    reporter.update({ suggestions: suggestPoints(model, candidates, indicators, SUGGESTIONS) });
  return maximum(onGrid.map(({ error }) => error));
}

/** Writes the models with their estimates and their diagnosis, and marks the run finished. */
export async function finishRun(round: LastRound): Promise<void> {
  const { config, reporter, state, observations, dataset, result } = round;
  const { run } = reporter;
  const estimatedMaxError = await reporter.timed('scoring', () => estimateErrors(round));
  const reduced = config.refinements.basis
    ? dataset
    : await reporter.timed('basis', () => baselineDataset(observations, round.domain));
  // A run that goes on with a larger budget has measurements of its earlier model.
  for (const name of ['evaluation.json', 'measurements.json']) run.remove(name);
  writeModel(run, 'baseline', fitBaseline(reduced).model);
  writeModel(run, 'model', result.model);
  // From the start of this round, a larger budget leads to the very model that it would have given from the outset.
  if (state.previous) writeCheckpoint(run, state);
  else run.remove(CHECKPOINT_FILE);

  const choices = [...datasetChoices(observations, dataset, config), ...result.choices];
  for (const { setting, value, reason } of choices) run.log(`Chose ${setting}: ${value} (${reason})`);
  const diagnosis = diagnose(dataset, result, estimatedMaxError);
  if (diagnosis.warning) reporter.note(`warning: ${diagnosis.warning}`);
  const { targetError = Infinity } = config.sampling;
  if (estimatedMaxError > targetError)
    reporter.note(
      `warning: the estimated error reaches ${formatPercent(estimatedMaxError)}, above the target of ${formatPercent(targetError)}.`,
    );
  reporter.update({
    choices,
    diagnosis,
    estimatedMaxError,
    measuredMaxError: undefined,
    stoppedBy: state.targetMet ? 'targetError' : 'samples',
  });
  reporter.end('finished');
}
