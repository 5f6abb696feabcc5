import type { OutputConfigs } from '../../config/outputSchema';
import { isSteady } from '../../data/trajectory';
import { quantitiesOf } from '../../outputs/quantity';
import type { Model } from '../../rom/model';

/** Each variable's extremes and its final mean: numbers to offer someone whose config has none yet. */
export function usualOutputs(model: Model): OutputConfigs {
  const outputs: OutputConfigs = {};
  for (const { name: field } of quantitiesOf(model.layout).variables)
    for (const space of ['max', 'min', 'mean'] as const) {
      const time = isSteady(model) ? undefined : space === 'mean' ? 'final' : space;
      // A variable's name may hold signs that would be read as part of a limit.
      outputs[`${space}_${field.replace(/[^\p{L}\p{N}]+/gu, '_')}`] = { field, space, time };
    }
  return outputs;
}
