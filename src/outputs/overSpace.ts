// Which values an output takes, and with which weights: at a place, over the domain, or over named parts.
import { AXES, type OutputConfig } from '../config/outputSchema';
import type { FaceRule } from '../data/faceValues';
import type { StateLayout } from '../data/stateLayout';
import { meanPlace } from '../mesh/cellPieces';
import type { Mesh } from '../mesh/mesh';
import { sum } from '../numerics/vector';
import { valueCountOf } from './faceRules';
import type { Spot } from './namedParts';
import { nodeMeasures, nodePositions, stencilAt } from './places';
import { maskTest, type Quantity } from './quantity';
import type { Fault, OverSpace } from './recipeTypes';

/** Some components of a quantity. */
export interface Taken {
  quantity: Quantity;
  components: number[];
}

type Asked = Pick<OutputConfig, 'space' | 'position'>;

const placesOf = ({ quantity, components }: Taken): Quantity['components'][number] =>
  components.flatMap((component) => quantity.components[component]);

const partsOf = (taken: Taken): OverSpace['parts'] =>
  placesOf(taken).map(({ start, step }) => ({ start, step }));

export function atPlace(layout: StateLayout, taken: Taken, at: number[]): OverSpace | Fault {
  const refuse = (cause: string): Fault => ({ key: 'at', cause: `the place (${at.join(', ')}) ${cause}` });
  const stencil = stencilAt(layout, taken.quantity, at);
  if (typeof stencil === 'string') return refuse(stencil);
  const isMasked = maskTest(layout, placesOf(taken));
  const weights = stencil.weights.map((weight, k) => (isMasked(stencil.nodes[k]) ? 0 : weight));
  const total = sum(weights);
  // A place counts as masked if over half of its weight is.
  if (total < 0.5 - 1e-9) return refuse('is where the field is masked by NaN.');
  return {
    space: 'place',
    parts: partsOf(taken),
    nodes: Int32Array.from(stencil.nodes),
    weights: Float64Array.from(weights, (weight) => weight / total),
  };
}

/** `sizes` gives what each node stands for. */
function reduced(
  values: Pick<OverSpace, 'parts' | 'nodes' | 'rules' | 'positions'>,
  { space }: Asked,
  sizes: () => Float64Array,
): OverSpace | Fault {
  if (space === 'max' || space === 'min') return { ...values, space, weights: new Float64Array(0) };
  // Forces on nodes add up as vectors.
  if (space === 'sum')
    return {
      ...values,
      space: [2, 3].includes(values.parts.length) ? 'place' : 'sum',
      weights: new Float64Array(values.nodes.length).fill(1),
    };
  const weights = sizes();
  const total = sum(weights);
  if (!(total > 0)) return { key: 'space', cause: 'the cells of the mesh have no size.' };
  return {
    ...values,
    space: 'sum',
    weights: space === 'integral' ? weights : weights.map((one) => one / total),
  };
}

export function overDomain(layout: StateLayout, taken: Taken, asked: Asked): OverSpace | Fault {
  const [places, { position }] = [placesOf(taken), asked];
  const isMasked = maskTest(layout, places);
  const nodes = new Int32Array(places[0].nodes).map((_, node) => node).filter((node) => !isMasked(node));
  if (nodes.length === 0) return { key: 'field', cause: 'the field is masked by NaN everywhere.' };
  const ofNodes = (all: Float64Array): Float64Array => Float64Array.from(nodes, (node) => all[node]);
  const positions = position && nodePositions(layout, taken.quantity, AXES.indexOf(position));
  if (position && !positions) return { key: 'position', cause: `the field has no axis ${position}.` };
  return reduced(
    { parts: partsOf(taken), nodes, ...(positions && { positions: ofNodes(positions) }) },
    asked,
    () => ofNodes(nodeMeasures(layout, taken.quantity)),
  );
}

/** Gives the index of a component at a spot: in the state, or else among the values of the spots' rules. */
export function indexerOf(spots: Spot[]): {
  rules?: FaceRule[];
  indexOf(quantity: Quantity, spot: Spot, component: number): number;
} {
  const starts = new Map<FaceRule, number>();
  let end = 0;
  for (const { onFace } of spots)
    if (onFace && !starts.has(onFace.rule)) {
      starts.set(onFace.rule, end);
      end += valueCountOf(onFace.rule);
    }
  return {
    ...(starts.size > 0 && { rules: [...starts.keys()] }),
    indexOf({ components, of }, { node, onFace }, component): number {
      if (!onFace) return components[component][0].start + node * components[component][0].step;
      return (
        (starts.get(onFace.rule) ?? 0) + onFace.face * onFace.rule.components + (of?.first ?? 0) + component
      );
    },
  };
}

export function overSpots(mesh: Mesh, taken: Taken, spots: Spot[], asked: Asked): OverSpace | Fault {
  const indexer = indexerOf(spots);
  const { rules } = indexer;
  const merged = new Map<number, Spot>();
  for (const spot of spots) {
    const node = rules ? indexer.indexOf(taken.quantity, spot, 0) : spot.node;
    merged.set(node, { ...spot, size: spot.size + (merged.get(node)?.size ?? 0) });
  }
  const each = (value: (spot: Spot) => number): Float64Array => Float64Array.from(merged.values(), value);
  const axis = AXES.findIndex((one) => one === asked.position);
  return reduced(
    {
      parts: rules ? taken.components.map((start) => ({ start, step: 1 })) : partsOf(taken),
      nodes: Int32Array.from(merged.keys()),
      ...(rules && { rules }),
      ...(axis >= 0 && { positions: each(({ points }) => meanPlace(mesh, Array.from(points))[axis]) }),
    },
    asked,
    () => each(({ size }) => size),
  );
}
