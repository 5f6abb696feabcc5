import type { OutputConfigs } from '../../config/outputSchema';
import { holdsResults } from '../../data/resultSpans';
import { isSteady } from '../../data/trajectory';
import { isTensor, pairsOf } from '../../outputs/component';
import { quantitiesOf } from '../../outputs/quantity';
import type { Model } from '../../rom/model';

/** Each variable's extremes and its final mean: numbers to offer someone whose config has none yet. */
export function usualOutputs(model: Model): OutputConfigs {
  const outputs: OutputConfigs = {};
  // Reported numbers are outputs already.
  if (holdsResults(model.layout) && isSteady(model)) return outputs;
  for (const quantity of quantitiesOf(model.layout).variables) {
    const isSymmetric = isTensor(quantity) && pairsOf(quantity).pairs && !model.layout.isComplex;
    const [field, component] = [quantity.name, isSymmetric ? ('vonMises' as const) : undefined];
    if (isTensor(quantity) && !component) continue;
    for (const space of ['max', 'min', 'mean'] as const) {
      const time = isSteady(model) ? undefined : space === 'mean' ? 'final' : space;
      // A variable's name may hold signs that would be read as part of a limit.
      outputs[`${space}_${field.replace(/[^\p{L}\p{N}]+/gu, '_')}`] = {
        field,
        ...(component && { component }),
        space,
        time,
      };
    }
  }
  return outputs;
}
