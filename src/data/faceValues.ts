// A variable's values on the faces of a part: the solver's own where the model has learnt them, and else those beside the faces.
import { entriesOf } from '../mesh/mesh';
import type { FacePart } from '../mesh/parts';
import { applyLaw, type Law, type Values } from '../numerics/exactLaw';
import { fromRows, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { addScaled } from '../numerics/vector';
import { fieldPlaces, fieldVariables, type StateLayout, type StateVariable } from './stateLayout';

/** The values, [faces, components], are the sum of `near` · state, of `learnt`, and of `law` at the parameters. */
export interface FaceRule {
  components: number;
  /** Whether they are the solver's own boundary values. */
  isSolvers: boolean;
  /** Value j takes weights[k] · state[indices[k]], for k from starts[j] up to starts[j + 1]. */
  near: { starts: Int32Array; indices: Int32Array; weights: Float64Array };
  /** mean + (modes · state[probes]) · slopes, with modes [coordinates, probes] and slopes [coordinates, values]. */
  learnt?: { mean: Float64Array; probes: Int32Array; modes: Matrix; slopes: Matrix };
  /** Of what the user set. A law without names is a constant. */
  law?: Law;
}

/** The owner cell's value, or the mean of the face's points. */
function nearValues(layout: StateLayout, variable: StateVariable, part: FacePart): FaceRule {
  const owners = fieldVariables(layout);
  const places = fieldPlaces(layout).filter((_, field) => owners[field].name === variable.name);
  const [starts, indices, weights]: number[][] = [[0], [], []];
  part.owners.forEach((cell, face) => {
    const nodes = variable.location === 'cell' ? [cell] : entriesOf(part.faces, face);
    for (const { start, step } of places) {
      for (const node of nodes) {
        indices.push(start + node * step);
        weights.push(1 / nodes.length);
      }
      starts.push(indices.length);
    }
  });
  return {
    components: places.length,
    isSolvers: false,
    near: {
      starts: Int32Array.from(starts),
      indices: Int32Array.from(indices),
      weights: Float64Array.from(weights),
    },
  };
}

/** For a variable on the points or the cells of the layout's mesh. */
export function faceRule(layout: StateLayout, variable: StateVariable, part: FacePart): FaceRule {
  return nearValues(layout, variable, part);
}

/** [faces, components] */
export function valuesOnFaces(
  { near, learnt, law }: FaceRule,
  state: Float64Array,
  point: Values,
): Float64Array {
  const { starts, indices, weights } = near;
  const values = law ? applyLaw(law, point) : new Float64Array(starts.length - 1);
  for (let j = 0; j < values.length; j++)
    for (let k = starts[j]; k < starts[j + 1]; k++) values[j] += weights[k] * state[indices[k]];
  if (learnt) {
    const probed = fromRows([Float64Array.from(learnt.probes, (index) => state[index])]);
    addScaled(values, 1, learnt.mean);
    addScaled(values, 1, multiply(rowProducts(probed, learnt.modes), learnt.slopes).data);
  }
  return values;
}

/** Whether a pressure is divided by the density, as in OpenFOAM's incompressible solvers. Undefined if its units do not say. */
export function isKinematic({ units = '' }: StateVariable): boolean | undefined {
  const plain = units.replace(/[\s^*]/g, '');
  if (/^m2(s-2|\/s2)$/.test(plain)) return true;
  return /^(kgm-1s-2|[kMG]?Pa|N\/m2|bar|psi)$/.test(plain) ? false : undefined;
}
