// How the rest of an OpenFOAM case varies with the fields that a model predicts: its values on patches, and its settings.
import type { Law, Values } from '../../numerics/exactLaw';
import type { Matrix } from '../../numerics/matrix';

/** Numbers that the user sets, by an exact law of the parameters or else by their values, [points, numbers], in the cases. */
export type Prescribed = { law: Law } | { values: Matrix };

/** Numbers that the solver works out: a linear function of the coordinates of a frame. */
export interface Computed {
  /** [1 + coordinates, numbers]: the mean, and then the slopes. */
  weights: Matrix;
  /** Whether the values of the cells beside the patch are added to that. */
  followsCells: boolean;
  isNeverNegative: boolean;
  /** Whether the coordinates are those of its field alone. */
  isOwn?: boolean;
  /** The root mean square by which it misses the numbers that it was learnt from. */
  misfit?: number;
}

/** One entry of a boundary condition, such as the `value` on a wall. */
export interface PatchEntry {
  patch: string;
  key: string;
  components: number;
  /** Whether there is one item for all faces. */
  isUniform: boolean;
  /** [faces or 1, components] */
  values: Float64Array;
}

export interface PatchValue extends Omit<PatchEntry, 'values'> {
  field: string;
  rule: Prescribed | Computed;
  /** For a `value` that was set by no exact law: how it follows the fields, which is all that an output has to go by. */
  fromFields?: Computed;
}

/** The coordinates of a frame are `modes` · (some of its values − `centre`). */
export interface FrameReduction {
  /** Indices in each field's values. */
  probes: { field: string; indices: Int32Array }[];
  centre: Float64Array;
  /** [coordinates, probed values] */
  modes: Matrix;
}

export interface FoamVariation {
  /** Those of the cases that it was learnt from. */
  points: Values[];
  /** The numbers that differ between the cases' dictionaries, by their names as parameters. */
  settings: { name: string; rule: Prescribed }[];
  /** Of all fields together, and of single fields. */
  reduction?: FrameReduction;
  ownReductions?: FrameReduction[];
  patchValues: PatchValue[];
  /** Where the `value` is always that of the cells beside the patch. */
  copies?: { field: string; patch: string }[];
  /** Fields that are 0 but on patches, such as wallShearStress, and so are no part of the state. */
  patchFields?: { name: string; components: number; units?: string }[];
}

export function reductionOf(
  { reduction, ownReductions }: FoamVariation,
  field: string,
  { isOwn }: Computed,
): FrameReduction | undefined {
  return isOwn ? ownReductions?.find(({ probes }) => probes[0].field === field) : reduction;
}
