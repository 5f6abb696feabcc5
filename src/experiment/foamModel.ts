import { InputError, messageOf } from '../config/inputError';
import type { StateLayout } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import type { Point } from '../parameters/ranges';
import { withFoamVariation } from '../problems/files/foamVariation';

/** A model of OpenFOAM cases, with the values on their patches. Any other model is returned as it is. A fault does not cost the run. */
export async function withPatchValues<Model extends { layout: StateLayout; times: ArrayLike<number> }>(
  model: Model,
  samples: { point: Point; origin?: { file: string } }[],
  note: (message: string) => void,
): Promise<Model> {
  if (!model.layout.foamCase) return model;
  const cases = samples.flatMap(({ point, origin }) => (origin ? { point, file: origin.file } : []));
  try {
    return { ...model, layout: await withFoamVariation(model.layout, cases, isSteady(model)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    note(`warning: the values on the patches were not modelled. ${messageOf(error)}`);
    return model;
  }
}
