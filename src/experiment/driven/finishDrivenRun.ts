// Stores a driven model, with its estimates and all that is said of it.
import type { Config } from '../../config/schema';
import { clipped, reversed } from '../../data/history';
import { variableNames } from '../../data/stateLayout';
import { unlessBusy } from '../../formats/busyFiles';
import { basisChoices, writtenChoices } from '../../messages/choices';
import { describeDrivenFinding, type DrivenFinding } from '../../messages/drivenModels';
import { modelName } from '../../messages/modelNames';
import { median } from '../../numerics/statistics';
import { clamp, lastOf, maximum, minimumBy, rootMeanSquare, spreadIndices } from '../../numerics/vector';
import { candidatePoints } from '../../parameters/candidates';
import { gapBetween, type Point } from '../../parameters/ranges';
import type { Problem } from '../../problems/problem';
import { appraise, type ErrorEstimate } from '../../rom/assess';
import type { Model } from '../../rom/model';
import { underHistory } from '../../rom/underHistory';
import { headlineOf } from '../../runs/headline';
import type { Estimate, RunRecord } from '../../runs/records';
import { writeModel } from '../../runs/storedModels';
import type { DrivenDataset, DrivenObservation } from '../../space/drivenDataset';
import type { DrivenFit } from '../../training/fitDrivenModel';
import { POOR_ERROR } from '../../validate/errorModel';
import { measuredMaxima } from '../evaluation';
import { measureTestCases } from '../finishRun';
import { withPatchValues } from '../foamModel';
import type { Reporter } from '../progress/reporter';
import { CHECKPOINT_FILE, writeCheckpoint, type Checkpoint } from '../resuming/checkpoint';
import { remarkOn } from '../screening';
import type { WorkerPool } from '../workers/workerPool';
import { freeRunsOf } from './freeRuns';

export interface DrivenRound {
  config: Config;
  reporter: Reporter;
  observations: DrivenObservation[];
  dataset: DrivenDataset;
  fit: DrivenFit;
}

/** So many candidates are appraised, each under so many histories of at most so many steps. The others borrow from the nearest. */
const [APPRAISED_POINTS, APPRAISED_HISTORIES, APPRAISED_STEPS] = [32, 3, 2000];
/** Fewer candidates do for few parameters: so many for each. */
const POINTS_PER_PARAMETER = 11;
/** A history is unlike the cases' if its estimate is this many times the worst miss of one that was left out. */
const UNLIKE = 2;
/** A case does not fit its history if the model misses it by this many times the usual, and by this much. */
const [OUTSTANDING, NOTABLE] = [4, 0.05];

/**
 * At the candidates and the probes, under histories like the training's: some of those, forward and backward. Backward, a
 * history may be unlike any case, as when it heats what is already molten. The folds then disagree far more than they miss any case.
 */
function estimatesOf({ config, observations, fit: { model, leftOut } }: DrivenRound): {
  points: Estimate[];
  probes: Estimate[];
  all: ErrorEstimate[];
} {
  const models = spreadIndices(0, observations.length - 1, APPRAISED_HISTORIES).flatMap((i) => {
    const { history } = observations[i];
    const end = Math.min(lastOf(history.times), history.times[0] + APPRAISED_STEPS * model.timeUnit);
    const own = clipped(history, history.times[0], end);
    return [own, reversed(own)].map((one) => underHistory(model, one));
  });
  const unlike = UNLIKE * maximum(leftOut.map(({ error }) => error));
  // Asking for the last time alone leaves out what an unknown start does.
  const worstAt = (point: Point): ErrorEstimate => {
    const all = models.map((one) => appraise(one, point, { times: one.times.subarray(-1) }));
    const alike = all.filter(({ estimate }, k) => k % 2 === 0 || estimate.error <= unlike);
    return minimumBy(alike, ({ estimate }) => -estimate.error).estimate;
  };
  const candidates = candidatePoints(config.parameters);
  const count = clamp(POINTS_PER_PARAMETER * Object.keys(config.parameters).length, 1, APPRAISED_POINTS);
  const known = spreadIndices(0, candidates.length - 1, count).map((k) => ({
    point: candidates[k],
    estimate: worstAt(candidates[k]),
  }));
  const recorded = (parameters: Point, { error, low, high }: ErrorEstimate): Estimate => ({
    parameters,
    indicator: error,
    error,
    low,
    high,
    scaled: { error, low, high },
  });
  return {
    points: candidates.map((point) =>
      recorded(point, minimumBy(known, (one) => gapBetween(model.ranges, one.point, point)).estimate),
    ),
    probes: config.probes.map((point) => recorded(point, worstAt(point))),
    all: known.map(({ estimate }) => estimate),
  };
}

function store(round: DrivenRound, model: Model): { figures: Partial<RunRecord>; estimates: Estimate[] } {
  const [{ config, reporter, fit, dataset, observations }, { points, probes, all }] = [
    round,
    estimatesOf(round),
  ];
  const [{ run }, names, largest] = [
    reporter,
    variableNames(model.layout),
    maximum(points.map(({ error }) => error)),
  ];
  for (const name of ['evaluation.json', 'measurements.json']) run.remove(name);
  run.write('estimates', { points, probes, calibration: [] });
  run.write('freeRuns', freeRunsOf(fit, observations));
  writeModel(run, 'baseline', fit.baseline);
  writeModel(run, 'model', model);
  const figures = {
    model: modelName(model, config.method),
    choices: [...basisChoices(dataset), ...writtenChoices(fit.choices, [])],
    estimatedByField:
      names.length > 1
        ? names.map((name) => ({ name, error: maximum(all.map(({ fields }) => fields[name].error)) }))
        : undefined,
    measure: 'scaled' as const,
    isWeighted: model.layout.isWeighted,
    estimatedMaxError: largest,
    estimatedMaxScaledError: largest,
    ...measuredMaxima(),
  };
  return { figures, estimates: points };
}

/** A model that is not the last can be used while the training or the solver works on. */
export function storeProvisional(round: DrivenRound): void {
  const { reporter, observations, fit } = round;
  unlessBusy(() => {
    const { figures } = store(round, { ...fit.model, isProvisional: true });
    reporter.update({
      ...figures,
      provisional: { samples: observations.length, version: (reporter.record.provisional?.version ?? 0) + 1 },
    });
    reporter.modelIsUsable();
  });
}

export async function finishDrivenRun(
  round: DrivenRound & { problem: Problem; workers: WorkerPool; state: Checkpoint },
): Promise<void> {
  const { config, problem, reporter, state, observations, fit } = round;
  const { run } = reporter;
  reporter.progress('estimating errors');
  const { figures, estimates } = store(
    round,
    await withPatchValues(fit.model, observations, (message) => reporter.note(message)),
  );
  const evaluation = await reporter.timed('scoring', () =>
    measureTestCases(round, [fit.model, fit.baseline], estimates),
  );
  if (evaluation) run.write('evaluation', evaluation);
  if (problem.cases) run.remove(CHECKPOINT_FILE);
  else writeCheckpoint(run, state);
  for (const { setting, value, reason } of figures.choices ?? [])
    run.log(`Chose ${setting}: ${value} (${reason})`);
  run.log(`Model: ${figures.model}`);

  const leftOutErrors = observations.map((_, i) =>
    maximum(fit.leftOut.flatMap(({ sample, error }) => (sample === i ? error : []))),
  );
  const usual = Math.max(OUTSTANDING * median(fit.ownErrors), NOTABLE);
  const doubts = observations.flatMap(({ point }, i) =>
    fit.ownErrors[i] > usual && !problem.cases?.rowOf(point).isKept
      ? remarkOn(problem, point, {
          code: 'missesHistory',
          severity: 'warning',
          data: { error: fit.ownErrors[i] },
        })
      : [],
  );
  const [fitted, leftOut] = [fit.ownErrors, fit.leftOut.map(({ error }) => error)].map(rootMeanSquare);
  const stages = {
    basis: fit.basisError,
    dynamics: fitted,
    histories: Math.sqrt(Math.max(leftOut ** 2 - fitted ** 2, 0)),
  };
  const { estimated: error = NaN, measured } = headlineOf({
    ...reporter.record,
    ...figures,
    ...measuredMaxima(evaluation),
  });
  const [cause] = minimumBy(Object.entries(stages) as [keyof typeof stages, number][], ([, own]) => -own);
  const { targetError: target = Infinity } = config.sampling;
  const findings: DrivenFinding[] = [
    ...(error < POOR_ERROR
      ? []
      : [
          {
            code: 'poorModel',
            severity: 'warning',
            data: { error, isMeasured: error === measured, cause, doubted: doubts.length },
          } as const,
        ]),
    ...(problem.histories && target < Infinity && !state.targetMet
      ? [{ code: 'targetMissed', severity: 'warning', data: { target } } as const]
      : []),
  ];
  const said = [
    ...doubts,
    ...findings.map((one) => ({
      code: one.code,
      severity: one.severity,
      message: describeDrivenFinding(one),
    })),
  ];
  for (const { severity, message } of said) reporter.note(`${severity}: ${message}`);
  const warning = said.find(({ code }) => code === 'poorModel')?.message;
  reporter.update({
    ...figures,
    ...measuredMaxima(evaluation),
    provisional: undefined,
    stoppedBy: state.targetMet ? 'targetError' : 'samples',
    samples: state.samples.map((sample, k) => ({
      ...sample,
      case: problem.cases?.rowOf(sample.parameters).label,
      leftOutError: leftOutErrors[k] === -Infinity ? undefined : leftOutErrors[k],
    })),
    findings: [...(state.setAside ?? []), ...said],
    diagnosis: { errors: stages, cause: warning && cause, warning },
  });
  reporter.modelIsUsable();
  reporter.end('finished');
}
