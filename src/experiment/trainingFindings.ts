import { isSteady } from '../data/trajectory';
import type { TrainingFinding } from '../messages/trainingFindings';
import { predictorOf } from '../models/kinds';
import { maximum, minimumBy } from '../numerics/vector';
import { errorsByField, headlineOf, largestByField } from '../runs/headline';
import type { Estimate, Evaluation, RunRecord } from '../runs/records';
import { errorToMeet } from '../sampling/greedy';
import { samplesToAdd } from '../sampling/suggestions';
import { stageErrors, type StageErrors } from '../training/diagnosis';
import { POOR_ERROR } from '../validate/errorModel';
import { spansTooLittle } from '../validate/estimate';
import { idleParameters } from '../validate/influence';
import type { FittedRound } from './storeModel';

/** What a user should know of a finished model, and the error that each stage adds. `record` has its headline figures. */
export function findingsOf(
  { config, dataset, result, doubted, scorer: { model } }: FittedRound,
  record: RunRecord,
  estimates: Estimate[],
  evaluation?: Evaluation,
): { findings: TrainingFinding[]; stages: StageErrors } {
  const [findings, stages]: [TrainingFinding[], StageErrors] = [[], stageErrors(dataset, result)];
  if (isSteady(model) && config.method !== 'auto' && config.method !== 'pod')
    findings.push({ code: 'noOde', severity: 'note', data: {} });
  const isThin = spansTooLittle(model);
  if (isThin) findings.push({ code: 'samplesOnPlane', severity: 'warning', data: {} });

  const { measure, estimated: error = NaN, measured } = headlineOf(record);
  if (!(error < POOR_ERROR)) {
    const [cause] = minimumBy(Object.entries(stages) as [keyof StageErrors, number][], ([, own]) => -own);
    const data = {
      measure,
      error,
      isMeasured: error === measured,
      fields: largestByField(record, evaluation && errorsByField(measure, evaluation)),
      stages,
      cause,
      isShortOfModes: dataset.fields.some(({ limitedBy }) => limitedBy === 'maxModes'),
      plan: samplesToAdd(
        model,
        estimates.map(({ parameters }) => parameters),
        Math.min(POOR_ERROR, error / 2),
      ),
      samples: model.samples.rows,
      doubted: doubted?.size ?? 0,
    };
    findings.push({ code: 'poorModel', severity: 'warning', data });
  }
  const idle = isThin
    ? undefined
    : idleParameters(dataset.set, predictorOf(model.surrogate, model), result.error);
  if (idle) findings.push({ code: 'idleParameters', severity: 'note', data: idle });

  const { targetError: target = Infinity } = config.sampling;
  const toMeet = (): number =>
    maximum(estimates.map((one) => errorToMeet(model, one.parameters, one, record.margin)));
  if (record.stoppedBy !== 'targetError' && target < Infinity && toMeet() > target)
    findings.push({ code: 'targetMissed', severity: 'warning', data: { error: toMeet(), target } });
  return { findings, stages };
}
