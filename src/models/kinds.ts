import type { LatentPredictor } from '../data/sampleSet';
import type { Matrix } from '../numerics/matrix';
import type { Design } from '../parameters/ranges';
import type { AlignedFronts } from './aligned/alignedFronts';
import { alignedKind } from './aligned/kind';
import type { DrivenOde } from './driven/drivenOde';
import { drivenKind } from './driven/kind';
import type { SurrogateKind } from './kind';
import { stackedKind, type StackedOde } from './stacked/kind';
import { latentOdeKind } from './stateSpace/kind';
import type { LatentOde } from './stateSpace/latentOde';
import { steadyKind, type SteadyFields } from './steady/kind';
import { trajectoryKind, type Trajectories } from './trajectory/kind';

/** From parameters and times to coordinates. */
export type Surrogate = SteadyFields | Trajectories | LatentOde | StackedOde | DrivenOde | AlignedFronts;

/** Every kind of surrogate. The methods that fit them are in methods.ts, which a prediction need not load. */
export const SURROGATE_KINDS: { [Kind in Surrogate['kind']]: SurrogateKind<Surrogate & { kind: Kind }> } = {
  steady: steadyKind,
  trajectory: trajectoryKind,
  latentOde: latentOdeKind,
  stacked: stackedKind,
  driven: drivenKind,
  aligned: alignedKind,
};

export function kindOf({ kind }: Pick<Surrogate, 'kind'>): SurrogateKind<Surrogate> {
  return SURROGATE_KINDS[kind];
}

export function predictorOf(surrogate: Surrogate, design: Design, readout?: Matrix): LatentPredictor {
  return kindOf(surrogate).predictor(surrogate, design, readout);
}

export function odeOf(surrogate: Surrogate): LatentOde | undefined {
  return kindOf(surrogate).odeOf?.(surrogate);
}
