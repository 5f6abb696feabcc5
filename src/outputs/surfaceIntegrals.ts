// The flux through a surface, and the force on it.
import { AXES, type OutputConfig } from '../config/outputSchema';
import { plural } from '../config/wording';
import { isKinematic } from '../data/faceValues';
import type { StateLayout } from '../data/stateLayout';
import type { Mesh } from '../mesh/mesh';
import { norm } from '../numerics/vector';
import { isTensor, pairsOf } from './component';
import { sampledOnParts, type Sampled, type Spot } from './namedParts';
import { indexerOf } from './overSpace';
import { quantityNamed, type Quantity } from './quantity';
import type { Fault, OverSpace } from './recipeTypes';
import { componentsFor } from './tensors';

/** OpenFOAM's name for the stress that a wall puts on the fluid. */
const USUAL_SHEAR = 'wallShearStress';
/** A normal leaves a plane if more than this share of it does. */
const OUT_OF_PLANE = 1e-6;

/** One sum for a flux or a component of a force. Three for a force's magnitude. */
export interface Integrals {
  sums: ((mesh: Mesh) => OverSpace)[];
  notes: string[];
}

interface Integrand {
  quantity: Quantity;
  sampled: Sampled;
  /** At a spot, for the result's component along an axis: the weight of each of the quantity's components. */
  weightsAt(spot: Required<Pick<Spot, 'area' | 'size'>>, axis: number): number[];
}

function sumOf(integrands: Integrand[], axis: number, mesh: Mesh): OverSpace {
  const spots = integrands.map(({ sampled }) => sampled.spotsOn(mesh));
  const [indexer, weights] = [indexerOf(spots.flat()), new Map<number, number>()];
  integrands.forEach((integrand, k) => {
    for (const spot of spots[k])
      integrand.weightsAt({ area: [], ...spot }, axis).forEach((weight, component) => {
        const index = indexer.indexOf(integrand.quantity, spot, component);
        weights.set(index, (weights.get(index) ?? 0) + weight);
      });
  });
  return {
    space: 'sum',
    parts: [{ start: 0, step: 1 }],
    nodes: Int32Array.from(weights.keys()),
    weights: Float64Array.from(weights.values()),
    ...(indexer.rules && { rules: indexer.rules }),
  };
}

function fluxOf(
  mesh: Mesh,
  quantity: Quantity,
  sampled: Sampled,
  { component }: OutputConfig,
): Integrals | Fault {
  const [{ name }, { length }] = [quantity, quantity.components];
  if (isTensor(quantity) || length < 2 || length > 3)
    return {
      key: 'field',
      cause: `a flux is of a vector, and "${name}" is ${length > 1 ? 'none' : 'a scalar'}.`,
    };
  if (component !== undefined)
    return { key: 'component', cause: 'a flux is along the normal, and takes no "component".' };
  if (
    length < 3 &&
    sampled.spotsOn(mesh).some(({ area = [] }) => Math.abs(area[2]) > OUT_OF_PLANE * norm(area))
  )
    return { key: 'on', cause: `"${name}" has only x and y, but the normal of this surface has a z.` };
  const integrand: Integrand = { quantity, sampled, weightsAt: ({ area }) => area.slice(0, length) };
  return { sums: [(shape): OverSpace => sumOf([integrand], 0, shape)], notes: sampled.notes };
}

function shearOn(
  layout: StateLayout,
  pressure: Quantity,
  output: OutputConfig,
): Integrand | Fault | undefined {
  const { shear: name = USUAL_SHEAR, on = [] } = output;
  if (name === false) return undefined;
  const refuse = (cause: string): Fault | undefined =>
    output.shear === undefined ? undefined : { key: 'shear', cause };
  const quantity = quantityNamed(layout, name);
  if (!quantity) return refuse(`the model has no field "${name}".`);
  if (![2, 3].includes(quantity.components.length) || quantity.location !== pressure.location)
    return refuse(`"${name}" is no vector on the ${pressure.location}s, where the pressure is.`);
  const [own, other] = [quantity, pressure].map(({ of }) => of && isKinematic(of.variable));
  if (own !== undefined && other !== undefined && own !== other)
    return refuse(`only one of "${name}" and "${pressure.name}" is divided by the density.`);
  const sampled = sampledOnParts(layout, quantity, [on].flat(), 'normals');
  // Inside the domain a wall's shear is written as zero.
  if ('cause' in sampled || sampled.isBeside)
    return refuse(`"${name}" has no values on the whole of this surface.`);
  return {
    quantity,
    sampled,
    weightsAt: ({ size }, axis) => quantity.components.map((_, k) => (k === axis ? -size : 0)),
  };
}

function pressureNote({ of }: Quantity): string {
  const kinematic = of && isKinematic(of.variable);
  if (kinematic === undefined)
    return 'If the pressure is kinematic, which its files do not say, multiply by the density.';
  return kinematic
    ? 'The pressure is kinematic, so multiply by the density.'
    : 'The pressure is not kinematic: it holds the density.';
}

/** Of a pressure, ∫ p n dA and the shear: what the fluid puts on the wall. Of a stress, ∫ σ n dA: what is put on the body. */
function loadsOf(
  layout: StateLayout,
  quantity: Quantity,
  sampled: Sampled,
  output: OutputConfig,
): { integrands: Integrand[]; notes: string[] } | Fault {
  const [{ name, components }, { pairs, note }] = [quantity, pairsOf(quantity)];
  if (components.length === 1) {
    const shear = shearOn(layout, quantity, output);
    if (shear && 'cause' in shear) return shear;
    const holds = shear
      ? `The force holds the pressure and the wall's shear, "${shear.quantity.name}".`
      : "The force holds the pressure alone, without the wall's shear.";
    return {
      integrands: [
        { quantity, sampled, weightsAt: ({ area }, axis) => [area[axis]] },
        ...(shear ? [shear] : []),
      ],
      notes: [holds, pressureNote(quantity)],
    };
  }
  if (!pairs)
    return {
      key: 'field',
      cause: `a force comes from a pressure or a stress tensor, and "${name}" has ${plural(components.length, 'component')}. To add up forces on nodes, use "sum".`,
    };
  if (output.shear !== undefined) return { key: 'shear', cause: 'a stress holds the shear already.' };
  const weightsAt: Integrand['weightsAt'] = ({ area }, axis) => {
    const weights = pairs.map(() => 0);
    AXES.forEach((other, j) =>
      componentsFor(pairs, AXES[axis] + other).forEach((k, _, all) => (weights[k] += area[j] / all.length)),
    );
    return weights;
  };
  return {
    integrands: [{ quantity, sampled, weightsAt }],
    notes: [
      'The force is that on the body through this surface, with normal and shear stress. On a coarse mesh it is rough.',
      ...(note ? [note] : []),
    ],
  };
}

export function integralsOf(
  layout: StateLayout,
  quantity: Quantity,
  output: OutputConfig,
): Integrals | Fault {
  const { space, on = [], component = 'magnitude' } = output;
  const sampled = sampledOnParts(layout, quantity, [on].flat(), 'normals');
  if ('cause' in sampled) return sampled;
  if (!layout.mesh || quantity.components[0].length > 1)
    return { key: 'field', cause: `a ${space} needs a real field. Take "Re" and "Im" apart.` };
  if (space === 'flux') return fluxOf(layout.mesh, quantity, sampled, output);
  const axes = [...AXES.keys()].filter((axis) => ['magnitude', axis, AXES[axis]].includes(component));
  if (axes.length === 0)
    return { key: 'component', cause: 'a force has the components x, y and z, or 0, 1 and 2.' };
  const loads = loadsOf(layout, quantity, sampled, output);
  if ('cause' in loads) return loads;
  return {
    sums: axes.map((axis) => (mesh) => sumOf(loads.integrands, axis, mesh)),
    notes: [...loads.notes, ...sampled.notes],
  };
}
