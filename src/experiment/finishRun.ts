import { InputError, messageOf } from '../config/inputError';
import { spaceChoices, writtenChoices } from '../messages/choices';
import { modelledFields } from '../messages/modelNames';
import { describeShortCase } from '../messages/screening';
import { describeTrainingFinding } from '../messages/trainingFindings';
import { candidatePoints } from '../parameters/candidates';
import type { Problem } from '../problems/problem';
import { appraise } from '../rom/assess';
import { leadingOf, type Model } from '../rom/model';
import type { Estimate, Evaluation, RecordedFinding } from '../runs/records';
import { suggestPoints } from '../sampling/suggestions';
import { evaluationOf, measuredMaxima, type ErrorPair } from './evaluation';
import { withPatchValues } from './foamModel';
import { pointsOf } from './intake';
import type { Schedule } from './progress/schedule';
import { CHECKPOINT_FILE, writeCheckpoint, type Checkpoint } from './resuming/checkpoint';
import { fitResults } from './resultModels';
import { remarkOn } from './screening';
import { shapeErrorsOf } from './shapeErrors';
import { baselineOf, estimatedFigures, storeModel, type FittedRound } from './storeModel';
import { findingsOf } from './trainingFindings';
import type { WorkerPool } from './workers/workerPool';

/** The new simulations that are suggested after training on data: a list short enough to read. */
const SUGGESTIONS = 5;

/** All that the last round knows. */
export interface LastRound extends FittedRound {
  problem: Problem;
  workers: WorkerPool;
  schedule: Schedule;
  state: Checkpoint;
}

/** At every candidate, and then at every probe. */
function estimateErrors({ config, reporter, schedule, scorer }: LastRound): Promise<Estimate[]> {
  const points = [...candidatePoints(config.parameters), ...config.probes];
  return scorer.estimates(points, (done) =>
    reporter.progress('estimating errors', schedule.estimating(Math.min(done / points.length, 1))),
  );
}

/** The model is settled by now: the test cases choose and calibrate nothing. One that cannot be read does not cost the run. */
export async function measureTestCases(
  { problem, workers, reporter }: Pick<LastRound, 'problem' | 'workers' | 'reporter'>,
  models: Model[],
  estimates: Estimate[],
): Promise<Evaluation | undefined> {
  const points = (problem.cases ?? problem.given)?.test ?? [];
  if (points.length === 0) return undefined;
  try {
    const errors = await workers.measure(models, points, () => reporter.progress('measuring the test cases'));
    return evaluationOf(
      models[0],
      estimates,
      { against: 'test cases', points, probes: [] },
      errors as ErrorPair[],
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reporter.note(`warning: the test cases were not measured. ${messageOf(error)}`);
    return undefined;
  }
}

/** A case that stopped early is not trained on, so what it has is a test of the model. */
async function withShortCasesMeasured({
  state,
  workers,
  scorer: { model },
}: LastRound): Promise<RecordedFinding[]> {
  const findings: RecordedFinding[] = [];
  for (const finding of state.setAside ?? []) {
    const measured =
      finding.code === 'stoppedEarly' &&
      (await workers.measureCase(model, finding.parameters).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
      }));
    const verdict =
      measured &&
      describeShortCase(measured[leadingOf(model)], appraise(model, finding.parameters).estimate.high);
    findings.push(verdict ? { ...finding, message: `${finding.message} ${verdict}` } : finding);
  }
  return findings;
}

/** Writes the models with their estimates, their measured errors and their diagnosis, and marks the run finished. */
export async function finishRun(round: LastRound): Promise<void> {
  const {
    config,
    problem,
    reporter,
    state,
    observations,
    dataset,
    result,
    scorer: { model },
  } = round;
  const { run } = reporter;
  const withProbes = await reporter.timed('scoring', () => estimateErrors(round));
  const estimates = withProbes.slice(0, withProbes.length - config.probes.length);
  const baseline = await reporter.timed('basis', () => baselineOf(round));
  const evaluation = await reporter.timed('scoring', () =>
    measureTestCases(round, [model, baseline], estimates),
  );
  const whole = await withPatchValues(model, observations, (message) => reporter.note(message));
  const results = await reporter.timed('choices', () =>
    fitResults(config, problem, model, dataset.points, pointsOf(estimates), (name) =>
      reporter.step(`modelling result "${name}"`, round.schedule.estimating(1)),
    ),
  );
  const hasResults = results.figures.length > 0;
  storeModel(round, hasResults ? { ...whole, results: results.models } : whole, baseline, withProbes);
  if (evaluation) run.write('evaluation', evaluation);
  // From the start of this round, a larger budget leads to the very model that it would have given from the outset.
  if (state.previous) writeCheckpoint(run, state);
  else run.remove(CHECKPOINT_FILE);

  const choices = [
    ...spaceChoices(observations, dataset, model, config.refinements),
    ...writtenChoices(result.choices, modelledFields(model)),
  ];
  for (const { setting, value, reason } of choices) run.log(`Chose ${setting}: ${value} (${reason})`);
  const figures = {
    ...estimatedFigures(model, estimates, config),
    ...measuredMaxima(evaluation),
    stoppedBy: state.targetMet ? ('targetError' as const) : ('samples' as const),
  };
  run.log(`Model: ${figures.model}`);
  // A doubted sample that no fold left out has the miss by which it was found.
  const leftOutErrors = new Map([...(round.doubted ?? []), ...round.scorer.leftOutErrors]);
  const doubts = [...(round.doubted?.keys() ?? [])].map((sample) => {
    const data = { error: leftOutErrors.get(sample) ?? NaN };
    return remarkOn(problem, dataset.points[sample], { code: 'disagrees', severity: 'warning', data });
  });
  const { findings, stages } = findingsOf(round, { ...reporter.record, ...figures }, estimates, evaluation);
  const said = [
    ...doubts,
    ...results.findings,
    ...findings.map((one) => ({
      code: one.code,
      severity: one.severity,
      message: describeTrainingFinding(one, config),
    })),
  ];
  for (const { severity, message } of said) reporter.note(`${severity}: ${message}`);
  const setAside = await withShortCasesMeasured(round);
  for (const one of setAside)
    if (!state.setAside?.some(({ message }) => message === one.message)) reporter.note(one.message);
  const poor = findings.find((one) => one.code === 'poorModel');
  reporter.update({
    provisional: undefined,
    choices,
    samples: state.samples.map((sample, k) => ({
      ...sample,
      case: problem.cases?.rowOf(sample.parameters).label,
      leftOutError: leftOutErrors.get(k),
    })),
    findings: [...setAside, ...said],
    diagnosis: {
      errors: stages,
      cause: poor?.data.cause,
      warning: poor && describeTrainingFinding(poor, config),
    },
    ...figures,
    shapeErrors: shapeErrorsOf(observations),
    results: hasResults ? results.figures : undefined,
    suggestions:
      problem.cases &&
      suggestPoints(
        model,
        estimates.map(({ parameters }) => parameters),
        SUGGESTIONS,
      ),
  });
  reporter.modelIsUsable();
  reporter.end('finished');
}
