// An output of the config, worked out for one model: which values of a state it takes, and with which weights.
import type { OutputConfig, OutputConfigs } from '../config/outputSchema';
import type { Complaint } from '../config/schemaComplaints';
import { suggest } from '../config/suggestion';
import { plural } from '../config/wording';
import type { FieldPlace, StateLayout } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import { extentOf } from '../mesh/measures';
import type { Mesh } from '../mesh/mesh';
import { timeComplaint } from '../messages/predictions';
import { sum } from '../numerics/vector';
import { isDriven, type Model } from '../rom/model';
import { coordinatesStart, hasShapes, someShapes } from '../rom/shape';
import { nodeMeasures, stencilAt } from './places';
import { maskTest, quantitiesOf, quantityNamed, type Quantity } from './quantity';

export interface Recipe {
  name: string;
  /** Outputs with the same one are in the same units. */
  dimension: string;
  /** Part p has the value state[start + node · step] at a node. One part counts with its sign, and several by their magnitude. */
  parts: Pick<FieldPlace, 'start' | 'step'>[];
  nodes: Int32Array;
  /** "sum" weighs the magnitudes at the nodes. "place" weighs each part, and then takes the magnitude. */
  space: 'max' | 'min' | 'sum' | 'place';
  /** One for each node, for those two. */
  weights: Float64Array;
  /** Where the shape is predicted too, a place or a size depends on it. This gives those three for the shape in a state. */
  onShape?: (state: Float64Array) => OverSpace | undefined;
  /** A curve has none. */
  time?: OutputConfig['time'];
}

/** What is wrong with one key of an output. */
interface Fault {
  key: keyof OutputConfig;
  cause: string;
}

type OverSpace = Pick<Recipe, 'nodes' | 'space' | 'weights'>;

function atPlace(layout: StateLayout, quantity: Quantity, at: number[]): OverSpace | Fault {
  const refuse = (cause: string): Fault => ({ key: 'at', cause: `the place (${at.join(', ')}) ${cause}` });
  const stencil = stencilAt(layout, quantity, at);
  if (typeof stencil === 'string') return refuse(stencil);
  const isMasked = maskTest(layout, quantity.components.flat());
  const weights = stencil.weights.map((weight, k) => (isMasked(stencil.nodes[k]) ? 0 : weight));
  const total = sum(weights);
  // A place counts as masked if over half of its weight is.
  if (total < 0.5 - 1e-9) return refuse('is where the field is masked by NaN.');
  return {
    space: 'place',
    nodes: Int32Array.from(stencil.nodes),
    weights: Float64Array.from(weights, (weight) => weight / total),
  };
}

function overDomain(
  layout: StateLayout,
  quantity: Quantity,
  space: NonNullable<OutputConfig['space']>,
): OverSpace | Fault {
  const parts = quantity.components.flat();
  const isMasked = maskTest(layout, parts);
  const nodes = new Int32Array(parts[0].nodes).map((_, node) => node).filter((node) => !isMasked(node));
  if (nodes.length === 0) return { key: 'field', cause: 'the field is masked by NaN everywhere.' };
  if (space === 'max' || space === 'min') return { space, nodes, weights: new Float64Array(0) };
  const measures = nodeMeasures(layout, quantity);
  const weights = Float64Array.from(nodes, (node) => measures[node]);
  const total = sum(weights);
  if (!(total > 0)) return { key: 'space', cause: 'the cells of the mesh have no size.' };
  return { space: 'sum', nodes, weights: space === 'mean' ? weights.map((one) => one / total) : weights };
}

/** A shape that has moved by less than this share of its extent keeps its weights. */
const UNMOVED = 1e-6;

/** Nothing for a place outside the shape. */
function onShapeOf(
  layout: StateLayout,
  mesh: Mesh,
  overSpaceIn: (layout: StateLayout) => OverSpace | Fault,
): Recipe['onShape'] {
  const [start, tolerance] = [coordinatesStart(layout) ?? 0, UNMOVED * extentOf(mesh.points)];
  let last: { points: Float64Array; found: OverSpace | Fault } | undefined;
  return (state) => {
    const points = state.subarray(start, start + mesh.points.length);
    if (!last || last.points.some((value, k) => !(Math.abs(value - points[k]) <= tolerance)))
      last = { points: points.slice(), found: overSpaceIn({ ...layout, mesh: { ...mesh, points } }) };
    return 'cause' in last.found ? undefined : last.found;
  };
}

function recipeOf(model: Model, name: string, output: OutputConfig): Recipe | Fault {
  const [{ layout }, { field, component, at, space = 'mean', time }] = [model, output];
  const whole = quantityNamed(layout, field);
  if (!whole) {
    const { variables, fields } = quantitiesOf(layout);
    const known = [...variables, ...fields].map((one) => one.name);
    return { key: 'field', cause: `the model has no field "${field}". ${suggest(field, known)}` };
  }
  const { length } = whole.components;
  if (component !== undefined && component >= length)
    return { key: 'component', cause: `"${field}" has ${plural(length, 'component')}, counted from 0.` };
  // A stored history is only an example, and says nothing of the times that will be asked for.
  const isOpen = isDriven(model) && !model.isUnderHistory;
  const aboutTime = typeof time === 'number' && !isOpen ? timeComplaint(model, time) : undefined;
  if (aboutTime) return { key: 'time', cause: `the time ${aboutTime}` };
  const quantity = component === undefined ? whole : { ...whole, components: [whole.components[component]] };
  const overSpaceIn = (own: StateLayout): OverSpace | Fault =>
    at ? atPlace(own, quantity, at) : overDomain(own, quantity, space);
  const { mesh } = layout;
  const isOnShape = mesh && quantity.location && (at ?? !['max', 'min'].includes(space)) && hasShapes(model);
  // A place need only lie within some of the shapes.
  const overSpace = (isOnShape && at ? someShapes(model, mesh) : []).reduce(
    (found, points) =>
      'cause' in found ? overSpaceIn({ ...layout, mesh: mesh && { ...mesh, points: points() } }) : found,
    overSpaceIn(layout),
  );
  if ('cause' in overSpace) return overSpace;
  return {
    name,
    dimension: `${!at && space === 'integral' ? 'integral of ' : ''}${whole.name}`,
    parts: quantity.components.flat().map(({ start, step }) => ({ start, step })),
    ...overSpace,
    ...(isOnShape && { onShape: onShapeOf(layout, mesh, overSpaceIn) }),
    time: isSteady(model) ? 'final' : time,
  };
}

/** A recipe for each output that fits the model, and a complaint about each other one. */
export function recipesOf(
  model: Model,
  outputs: OutputConfigs,
): { recipes: Recipe[]; complaints: Complaint[] } {
  const [recipes, complaints]: [Recipe[], Complaint[]] = [[], []];
  for (const [name, output] of Object.entries(outputs)) {
    const made = recipeOf(model, name, output);
    if ('cause' in made)
      complaints.push({ path: ['outputs', name, made.key], cause: `output "${name}": ${made.cause}` });
    else recipes.push(made);
  }
  return { recipes, complaints };
}
