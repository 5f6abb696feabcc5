import * as z from 'zod';
import type { LatentPredictor } from '../data/sampleSet';
import type { Matrix } from '../numerics/matrix';
import type { Design } from '../parameters/ranges';
import type { Value } from '../program/value';
import type { Description } from './description';
import type { LatentOde } from './stateSpace/latentOde';

/** How one kind of surrogate predicts, and is stored. A surrogate itself is plain data, which a `Method` fits. */
export interface SurrogateKind<S> {
  /**
   * `design` has the samples that it was fitted to. With a `readout`, [coordinates, few], it gives the coordinates times
   * that, at a cost that does not grow with their number.
   */
  predictor(surrogate: S, design: Design, readout?: Matrix): LatentPredictor;
  /** The same as formulas, at a row of unit coordinates. All exports are made from this. */
  describe(surrogate: S, design: Design, position: Value, readout?: Matrix): Description;
  /** Its stored form, with `width` coordinates. */
  stored(design: Design, width: number): z.ZodType<S>;
  /** Its error grows as this power of the distance from the samples, if not in proportion. */
  gapPower?: number;
  /** Whether it predicts one snapshot so cheaply that its folds' models can be compared all over the ranges. */
  isProbed?: boolean;
  /** The ODE in it. With one, it can start from any state, and go on past its last snapshot. */
  odeOf?(surrogate: S): LatentOde | undefined;
  withOde?(surrogate: S, ode: LatentOde): S;
  /** [times, coordinates] of one sample, if it holds them. */
  sampleOf?(surrogate: S, sample: number): Matrix | undefined;
}
