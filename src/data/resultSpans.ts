// Results that a solver reported, such as a drag coefficient.
import { maximum } from '../numerics/vector';
import { errorScale } from './errorMeasures';
import type { Observation } from './observation';
import type { StateLayout } from './stateLayout';

/** Whether a state holds results in place of fields. */
export const holdsResults = ({ variables }: StateLayout): boolean => !!variables?.[0].isResult;

/**
 * A single value has no departure from its own mean to scale its error by. So each result gets the lesser of its largest
 * size and its range over these cases, in the layout of each.
 */
export function settleSpans(observations: Observation[]): void {
  const first = observations.at(0);
  if (!first || !holdsResults(first.layout)) return;
  const variables = first.layout.variables?.map((variable, k) => {
    const ends = observations.flatMap(({ extremes }) => [extremes[k]?.low ?? NaN, extremes[k]?.high ?? NaN]);
    return {
      ...variable,
      span: errorScale(ends.map(Math.abs), [maximum(ends) + maximum(ends.map((end) => -end))]),
    };
  });
  const layout = { ...first.layout, variables };
  for (const one of observations) one.layout = layout;
}
