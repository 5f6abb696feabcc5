import { maximum } from '../numerics/vector';
import { errorScale } from './errorMeasures';
import type { Observation } from './observation';
import type { StateLayout } from './stateLayout';
import { isSteady } from './trajectory';

/** Whether a state holds reported results in place of fields. */
export const holdsResults = ({ variables }: StateLayout): boolean => !!variables?.[0].isResult;

/**
 * A single number has no departure from its own mean to scale its error by. So each gets the lesser of its largest size and
 * its range over these cases, in the layout of each.
 */
export function settleSpans(observations: Observation[]): void {
  const first = observations.at(0);
  if (!first || !holdsResults(first.layout) || !isSteady(first)) return;
  const states = observations.map(({ rows }) => rows.data);
  const variables = first.layout.variables?.map((variable, k) => {
    const values = states.map((state) => state[k]);
    const spread = maximum(values) + maximum(values.map((value) => -value));
    return { ...variable, span: errorScale(values.map(Math.abs), [spread]) };
  });
  const layout = { ...first.layout, variables };
  for (const one of observations) one.layout = layout;
}
