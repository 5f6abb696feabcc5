import { copy, type Matrix } from '../numerics/matrix';
import { basisAt, lift, lifter, project, type Basis } from './basis';
import { bounds, type Bounds } from './bounds';
import { logarithm, type Logarithm } from './logarithm';
import type { StageKind } from './stage';

export type Stage = Bounds | Logarithm;

/** Every kind of stage. */
export const STAGE_KINDS: { [Kind in Stage['kind']]: StageKind<Stage & { kind: Kind }> } = {
  bounds,
  logarithm,
};

export const stageKindOf = ({ kind }: Stage): StageKind<Stage> => STAGE_KINDS[kind];

/** From fields to a few coordinates and back. Encoding goes through the stages in order, and then the basis. */
export interface Space {
  stages: Stage[];
  basis: Basis;
}

/** [snapshots, values], as the basis sees them. */
export function throughStages(stages: Stage[], states: Matrix): Matrix {
  if (stages.length === 0) return states;
  const values = copy(states);
  for (const stage of stages) stageKindOf(stage).encode(stage, values);
  return values;
}

/** The way back, in place. */
export function fromStages(stages: Stage[], values: Matrix): Matrix {
  for (const stage of stages.toReversed()) stageKindOf(stage).decode(stage, values);
  return values;
}

/** [snapshots, values] to [snapshots, coordinates]. */
export function encodeStates({ stages, basis }: Space, states: Matrix): Matrix {
  return project(basis, throughStages(stages, states));
}

/** [snapshots, coordinates] to [snapshots, values]. */
export function decodeStates({ stages, basis }: Space, coordinates: Matrix): Matrix {
  return fromStages(stages, lift(basis, coordinates));
}

/** `decodeStates` for repeated use. `into` is an array of the result's size to write over. */
export function stateDecoder({ stages, basis }: Space): (coordinates: Matrix, into?: Float64Array) => Matrix {
  const lifted = lifter(basis);
  return (coordinates, into) => fromStages(stages, lifted(coordinates, into));
}

/** The stages that act on some of a state's values, for those values alone. */
export function stagesAt(stages: Stage[], indices: ArrayLike<number>): Stage[] {
  return stages.flatMap((stage) => stageKindOf(stage).at(stage, indices) ?? []);
}

/** The space of some values alone, which decodes to them without the rest. */
export function spaceAt({ stages, basis }: Space, indices: ArrayLike<number>): Space {
  return { stages: stagesAt(stages, indices), basis: basisAt(basis, indices) };
}

/** Whether a sound prediction is an affine function of its coordinates. */
export function isAffine({ stages }: Pick<Space, 'stages'>): boolean {
  return stages.every((stage) => stageKindOf(stage).isProjection);
}
