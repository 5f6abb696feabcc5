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
  reduction?: FrameReduction;
  patchValues: PatchValue[];
}
