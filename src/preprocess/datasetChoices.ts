import type { Config } from '../config/schema';
import { formatNumber } from '../config/wording';
import { mean } from '../numerics/vector';
import type { Choice } from '../rom/choice';
import { isSteady } from '../rom/trajectory';
import type { Dataset } from './dataset';
import type { Observation } from './observation';

const MODE_REASONS = {
  noise: 'the next mode is below the noise edge',
  tolerance: 'the remaining modes are negligible',
  maxModes: 'more stand above the noise, but refinements.maxModes is reached',
};

/** What was read off the data before any training. */
export function datasetChoices(observations: Observation[], dataset: Dataset, config: Config): Choice[] {
  const { refinements } = config;
  const choices: Choice[] = [];
  if (refinements.noiseEstimate && !isSteady(dataset)) {
    const sigma = Math.sqrt(mean(observations.map(({ noiseVariances }) => mean(noiseVariances))));
    choices.push({
      setting: 'noise',
      value: Number(formatNumber(sigma)),
      reason: "standard deviation in the data's units, from differences in time",
    });
  }
  const counts = observations.flatMap(({ rows, compressed }) => (compressed ? rows.rows : []));
  if (counts.length > 0 && refinements.splines === 'auto') {
    const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
    choices.push({
      setting: 'refinements.splines',
      value: fewest === most ? most : `${fewest} to ${most}`,
      reason: 'for each sample, as many as fit more than noise',
    });
  }
  if (dataset.modesLimitedBy)
    choices.push({
      setting: 'modes',
      value: dataset.coordinates[0].columns,
      reason: MODE_REASONS[dataset.modesLimitedBy],
    });
  return choices;
}
