// The record of what a run took from the data, and why.
import { formatNumber, formatPercent } from '../config/wording';
import type { Observation } from '../data/observation';
import { holdsResults } from '../data/resultSpans';
import { hasSeveralStarts } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import { stateParts } from '../data/stateParts';
import { isSteady } from '../data/trajectory';
import { mean } from '../numerics/vector';
import type { Model } from '../rom/model';
import type { Dataset, Frame } from '../space/dataset';
import type { Choice } from '../validate/choices';

export interface WrittenChoice {
  setting: string;
  value: Choice['value'];
  reason: string;
}

const MODE_REASONS = {
  noise: 'the next mode is below the noise edge',
  tolerance: 'the remaining modes are negligible',
  maxModes: 'more stand above the noise, but refinements.maxModes is reached',
};

const READ_FROM = {
  likelihood: 'the samples are likelier on that axis',
  closedForm: 'the fits in closed form validate best so',
  floor: 'the fold error is already near what the basis and the noise leave to any model',
  accurate: 'the fold error is already under 0.1 %',
  fronts: 'moving the fronts leaves under a third of the error, which networks would not',
  gaps: 'the error lies between the samples, and networks would only fit the samples more closely',
};

function written({ setting, field, value, basis }: Choice, fields: string[]): WrittenChoice {
  const reason =
    typeof basis === 'string'
      ? READ_FROM[basis]
      : `fold error: ${basis.map((one) => `${Number.isFinite(one.error) ? formatPercent(one.error) : 'far more'} with ${one.value}`).join('; ')}`;
  return { setting: field === undefined ? setting : `${setting} (${fields[field]})`, value, reason };
}

/** The axes are one line, however many parameters and fields there are. */
export function writtenChoices(choices: Choice[], fields: string[]): WrittenChoice[] {
  const axes = new Map(
    choices
      .filter(({ basis }) => basis === 'likelihood')
      .map((one) => [one.setting, { ...one, field: undefined }]),
  );
  return [...choices.filter(({ basis }) => basis !== 'likelihood'), ...axes.values()].map((one) =>
    written(one, fields),
  );
}

function stageChoices({ layout, space }: Frame): WrittenChoice[] {
  return space.stages.map((stage) => {
    const name = stateParts(layout).find(({ start }) => start === stage.runs[0][0])?.name;
    if (stage.kind === 'logarithm')
      return {
        setting: `transform (${name})`,
        value: 'logarithm',
        reason: 'it is positive, and is interpolated at least as well so',
      };
    const [low, high] = [stage.low, stage.high].map((end) =>
      end === undefined ? undefined : formatNumber(end, 5),
    );
    const value = low && high ? `${low} to ${high}` : low ? `at least ${low}` : `at most ${high}`;
    return {
      setting: `bounds (${name})`,
      value,
      reason: 'every case keeps to them, and the model would not',
    };
  });
}

export function basisChoices({
  set,
  fields,
}: Pick<Dataset, 'fields'> & { set: Pick<Dataset['set'], 'parts'> }): WrittenChoice[] {
  return fields.flatMap(({ name, limitedBy }, k) => {
    const [setting, { first, end }] = [fields.length > 1 ? `modes (${name})` : 'modes', set.parts[k]];
    return limitedBy ? { setting, value: end - first, reason: MODE_REASONS[limitedBy] } : [];
  });
}

/** What was read off the data apart from the fit. */
export function spaceChoices(
  observations: Observation[],
  { set, fields }: Dataset,
  model: Model,
  settings: SpaceSettings,
): WrittenChoice[] {
  const choices: WrittenChoice[] = [];
  if (settings.noiseEstimate && !isSteady(set)) {
    const sigma = Math.sqrt(mean(observations.map(({ noiseVariances }) => mean(noiseVariances))));
    choices.push({
      setting: 'noise',
      value: Number(formatNumber(sigma)),
      reason: "standard deviation in the data's units, from differences in time",
    });
  }
  const counts = observations.flatMap(({ rows, compressed }) => (compressed ? rows.rows : []));
  if (counts.length > 0 && settings.splines === 'auto') {
    const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
    const value = fewest === most ? most : `${fewest} to ${most}`;
    choices.push({
      setting: 'refinements.splines',
      value,
      reason: 'for each sample, as many as fit more than noise',
    });
  }
  if (!holdsResults(model.layout)) choices.push(...basisChoices({ set, fields }));
  if (hasSeveralStarts(set))
    choices.push({
      setting: 'starts',
      value: 'several',
      reason:
        'some cases share their parameters, so one ODE serves all starts, with no correction, clock or gain',
    });
  return [...choices, ...stageChoices(model)];
}
