import { normFactors, normsOver, scaleOver } from '../data/errorMeasures';
import { variableIndices, type StateLayout } from '../data/stateLayout';
import { zeros, type Matrix } from '../numerics/matrix';
import { memoised } from '../numerics/memoised';
import { compactStates } from '../space/compactStates';
import type { Space } from '../space/space';

/** Norms of each variable in the data's units, from coordinates [times, coordinates]. */
export interface VariableNorms {
  /** [variables]: what the scaled error of this trajectory divides by. */
  scalesOf: (coordinates: Matrix) => number[];
  /** [variables][times]: the size of a difference between two trajectories. */
  sizesOf: (miss: Matrix) => number[][];
}

export const variableNorms = memoised((space: Space, layout: StateLayout): VariableNorms => {
  const variables = variableIndices(layout).map(({ indices }) => indices);
  const { decode, groups, unity } = compactStates({ ...space, stages: [] }, variables, normFactors(layout));
  return {
    scalesOf(coordinates): number[] {
      const states = decode(coordinates);
      return groups.map((indices) => scaleOver(indices, states, unity));
    },
    sizesOf(miss): number[][] {
      const [states, origin] = [decode(miss), decode(zeros(1, miss.columns)).data];
      return groups.map((indices) => normsOver(indices, states, origin));
    },
  };
});
