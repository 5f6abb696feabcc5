// A surrogate that moves fronts. It is not in the paper. With Ψ_i the usual weights and d_i the displacement of sample i
// from a template, the template's place y lies at x = y + Σ Ψ_i d_i(y) in the prediction, and has the value
//   u(x) = Σ Ψ_i u_i(y + d_i(y)).
// Places and displacements are in space and time, so a front that is early in one sample meets its like in another.
import type { Raster, RasterField } from '../../fronts/raster';
import type { Volume } from '../../fronts/volume';
import type { SmoothInterpolation } from '../../regress/interpolation';
import type { Basis } from '../../space/basis';
import type { LatentOde } from '../stateSpace/latentOde';

export interface AlignedField extends RasterField {
  /** Its images are less this, which saves their digits. */
  offset: number;
  /** Bounds that all samples keep to. */
  low?: number;
  high?: number;
  /** Whether its integral is the same at all times, in every sample. */
  isConserved?: boolean;
}

export interface AlignedSample {
  /** [times, fields, voxels] */
  images: Float32Array;
  /** [times, detailed values]: what the images do not hold, less `base`. It is blended where it lies. */
  details: Float32Array;
  /** [times, fields]: the integral of each. */
  totals: Float64Array;
  /** d_i, on a coarser grid than the images, in units of each axis's extent. */
  displacement: Volume;
  /** The same from each of its snapshots to the next, by which it is read between them. A steady sample has none. */
  motion?: Volume;
}

/** Its coordinates are the values themselves, centred and scaled. */
export interface AlignedFronts extends Raster {
  kind: 'aligned';
  interpolation: SmoothInterpolation;
  /** Of the images. */
  times: Float64Array;
  fields: AlignedField[];
  /** The fields that have no fronts, and are blended where they lie. */
  still?: number[];
  /** The values of a state that have details. */
  detailed: Int32Array;
  /** [detailed values] */
  base: Float64Array;
  samples: AlignedSample[];
  scaling: Pick<Basis, 'mean' | 'scale'>;
  /** Adds what another start changes, and what happens after the last snapshot. */
  ode?: LatentOde;
}

/** Of the fixed-point iteration for y, and how far each goes. */
export const [INVERSIONS, INVERSION_STEP] = [6, 0.7];
/** A sample that is slower than the prediction is carried on along its last motion, for at most this share of the span. */
export const MOST_AHEAD = 0.15;
/** A sample with less weight stays where it is, which saves most of the work. With twice as much it is moved fully. */
export const LEAST_MOVED_WEIGHT = 0.005;
