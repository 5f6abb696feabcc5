// A variable's values on the faces of a part: the solver's own where the model has learnt them, and else those beside the faces.
import { COMPONENT_NAMES } from '../formats/openfoam/foamFields';
import {
  reductionOf,
  type Computed,
  type FoamVariation,
  type PatchValue,
} from '../formats/openfoam/foamVariation';
import { entriesOf } from '../mesh/mesh';
import type { FacePart } from '../mesh/parts';
import { applyLaw, type Law, type Values } from '../numerics/exactLaw';
import { fromRows, row, rowRange, tabulate, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { addScaled } from '../numerics/vector';
import {
  fieldPlaces,
  fieldVariables,
  variablePlaces,
  type StateLayout,
  type StateVariable,
} from './stateLayout';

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
  /** The root mean square by which the rule misses the training cases' own values, given their exact states. */
  misfit?: number;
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

/** With the columns of [rows, components] once for each face, if one item stands for all. */
function onEachFace(a: Matrix, { isUniform, components }: PatchValue, faces: number): Matrix {
  return isUniform ? tabulate(a.rows, faces * components, (i, j) => row(a, i)[j % components]) : a;
}

function learntValues(
  layout: StateLayout,
  variation: FoamVariation,
  value: PatchValue,
  rule: Computed,
  faces: number,
): FaceRule['learnt'] {
  const reduction = reductionOf(variation, value.field, rule);
  if (!reduction) return undefined;
  const { probes, centre, modes } = reduction;
  const starts = new Map(variablePlaces(layout).map(({ name, start }) => [name, start]));
  const weights = onEachFace(rule.weights, value, faces);
  const [mean, slopes] = [row(weights, 0).slice(), rowRange(weights, 1, weights.rows)];
  addScaled(mean, -1, multiply(rowProducts(fromRows([centre]), modes), slopes).data);
  const indices = probes.flatMap(({ field, indices: own }) =>
    Array.from(own, (k) => (starts.get(field) ?? 0) + k),
  );
  return { mean, probes: Int32Array.from(indices), modes, slopes };
}

const variationOf = ({ foamCase, boundaryValues }: StateLayout): FoamVariation | undefined =>
  foamCase?.variation ?? boundaryValues;

/** The fields that the solver has only on patches, such as wallShearStress. No state holds them, but `faceRule` takes them. */
export function patchVariables(layout: StateLayout): StateVariable[] {
  return (variationOf(layout)?.patchFields ?? []).map(({ name, components, units }) => ({
    name,
    shape: [0, components],
    location: 'cell',
    componentNames: COMPONENT_NAMES[components],
    units,
  }));
}

/** For a variable on the points or the cells of the layout's mesh, or one of its `patchVariables`. */
export function faceRule(layout: StateLayout, variable: StateVariable, part: FacePart): FaceRule {
  // A zone may share its name with a patch.
  const variation =
    part.kind !== 'face zone' && variable.location === 'cell' ? variationOf(layout) : undefined;
  const [inside, faces] = [nearValues(layout, variable, part), part.owners.length];
  const components = inside.components || variable.shape[1];
  const nothing = {
    starts: new Int32Array(faces * components + 1),
    indices: new Int32Array(),
    weights: new Float64Array(),
  };
  const beside = inside.components > 0 ? inside : { components, isSolvers: false, near: nothing };
  const isOwn = ({ field, patch }: { field: string; patch: string }): boolean =>
    field === variable.name && patch === part.name;
  if (variation?.copies?.some(isOwn)) return { ...beside, isSolvers: true };
  const value = variation?.patchValues.find(
    (one) => isOwn(one) && one.key === 'value' && one.components === components,
  );
  const rule = value?.fromFields ?? value?.rule;
  if (!variation || !value || !rule || 'values' in rule) return beside;
  if ('law' in rule) {
    const rows = 1 + rule.law.names.length;
    const weights = onEachFace(
      { rows, columns: rule.law.weights.length / rows, data: rule.law.weights },
      value,
      faces,
    ).data;
    return { components, isSolvers: true, near: nothing, law: { ...rule.law, weights } };
  }
  return {
    components,
    isSolvers: true,
    near: rule.followsCells ? beside.near : nothing,
    learnt: learntValues(layout, variation, value, rule, faces),
    misfit: rule.misfit,
  };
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
