import { InputError, messageOf } from '../config/inputError';
import type { StateLayout } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import type { Matrix } from '../numerics/matrix';
import type { Point } from '../parameters/ranges';
import { withFoamVariation } from '../problems/files/foamVariation';

/** A model with the solver's values on its patches. Any other model is returned as it is. A fault does not cost the run. */
export async function withPatchValues<Model extends { layout: StateLayout; times: ArrayLike<number> }>(
  model: Model,
  samples: { point: Point; origin?: { file: string }; rows?: Matrix }[],
  note: (message: string) => void,
): Promise<Model> {
  const { foamCase, mesh } = model.layout;
  if (!foamCase && !mesh?.parts) return model;
  const cases = samples.flatMap(({ point, origin, rows }) =>
    origin ? { point, rows, file: origin.file } : [],
  );
  try {
    return { ...model, layout: await withFoamVariation(model.layout, cases, isSteady(model)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    note(`warning: the values on the patches were not modelled. ${messageOf(error)}`);
    return model;
  }
}
