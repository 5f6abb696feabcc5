// The recipe of an output that is taken of a field.
import { foldExpression, namesIn } from '../config/expression';
import type { OutputConfig } from '../config/outputSchema';
import { suggest } from '../config/suggestion';
import type { StateLayout } from '../data/stateLayout';
import { extentOf } from '../mesh/measures';
import type { Mesh } from '../mesh/mesh';
import { memoised } from '../numerics/memoised';
import type { Model } from '../rom/model';
import { coordinatesStart, hasShapes, someShapes } from '../rom/shape';
import { chosenOf, type Chosen } from './component';
import { foldedSum, misfitOf } from './faceRules';
import { alongLine } from './lines';
import { sampledOnParts } from './namedParts';
import { atPlace, overDomain, overSpots } from './overSpace';
import { patchQuantities, quantitiesOf, quantityNamed, type Quantity } from './quantity';
import { noted } from './recipeTypes';
import type { Fault, FieldRecipe, Formula, Named, OverSpace, Recipe } from './recipeTypes';
import { integralsOf } from './surfaceIntegrals';

/** What the output takes of a layout, whose mesh may be in any shape. */
type Finder = (layout: StateLayout) => OverSpace | Fault;

/** A shape that has moved by less than this share of its extent keeps its weights. */
const UNMOVED = 1e-6;

const inShape = (layout: StateLayout, mesh: Mesh, points: Float64Array): StateLayout => ({
  ...layout,
  mesh: { ...mesh, points },
});

/** The outputs that read one state share its shape, and so the work of searching it. */
const layoutIn = memoised((layout: StateLayout, state: Float64Array): StateLayout => {
  const [{ mesh }, start] = [layout, coordinatesStart(layout) ?? 0];
  return mesh ? inShape(layout, mesh, state.subarray(start, start + mesh.points.length)) : layout;
});

function onShapeOf(layout: StateLayout, mesh: Mesh, find: Finder): FieldRecipe['onShape'] {
  const [start, tolerance] = [coordinatesStart(layout) ?? 0, UNMOVED * extentOf(mesh.points)];
  let last: { points: Float64Array; found: OverSpace | Fault } | undefined;
  return (state) => {
    const points = state.subarray(start, start + mesh.points.length);
    if (!last || last.points.some((value, k) => !(Math.abs(value - points[k]) <= tolerance)))
      last = { points: points.slice(), found: find(layoutIn(layout, state)) };
    return 'cause' in last.found ? undefined : last.found;
  };
}

/** A sum of boundary values is a sum over the state, which needs no decoding, and a formula in the parameters. */
function withFoldedRules({ ranges }: Model, { name, dimension }: Named, overSpace: OverSpace): Recipe {
  const { onState, addends } = foldedSum(overSpace);
  const leaf = { name, dimension, ...onState, ...misfitOf(overSpace) };
  if (addends.length === 0) return leaf;
  const names = namesIn({ operator: '+', operands: addends });
  const indexed = addends.map((addend) =>
    foldExpression<string, Formula['expression']>(addend, {
      number: (value) => value,
      name: (own) => ({ name: 1 + names.indexOf(own) }),
      apply: (operator, operands) => ({ operator, operands }),
    }),
  );
  return {
    ...{ name, dimension },
    expression: { operator: '+', operands: [{ name: 0 }, ...indexed] },
    terms: [
      leaf,
      ...names.map((own) => ({
        given: 'parameter' as const,
        name: own,
        index: Object.keys(ranges).indexOf(own),
      })),
    ],
  };
}

/** A curve. `dependence` says whether it changes with the mesh's shape, and whether it is at a place, which a shape may lack. */
function curveOf(
  model: Model,
  named: Named & Pick<Chosen, 'invariant'>,
  find: Finder,
  dependence?: 'sizes' | 'place',
): Recipe | Fault {
  const [{ layout }, { mesh }] = [model, model.layout];
  const isOnShape = mesh && dependence && hasShapes(model);
  let found = find(layout);
  // A place need only lie within some of the shapes.
  if (isOnShape && dependence === 'place')
    for (const points of someShapes(model, mesh))
      if ('cause' in found) found = find(inShape(layout, mesh, points()));
  if ('cause' in found) return found;
  if (isOnShape) return { ...named, ...found, ...misfitOf(found), onShape: onShapeOf(layout, mesh, find) };
  const isLinear = found.space === 'sum' && found.parts.length === 1;
  return {
    ...named,
    ...(found.rules && isLinear ? withFoldedRules(model, named, found) : { ...found, ...misfitOf(found) }),
  };
}

function overSurface(model: Model, name: string, quantity: Quantity, output: OutputConfig): Recipe | Fault {
  const integrals = integralsOf(model.layout, quantity, output);
  if ('cause' in integrals) return integrals;
  const named = { name, dimension: `${output.space} of ${quantity.name}` };
  // A sum never gives a fault.
  const terms = integrals.sums.map(
    (sum) => curveOf(model, named, ({ mesh }) => sum(mesh as Mesh), 'sizes') as Recipe,
  );
  const whole: Recipe =
    terms.length > 1
      ? { ...named, terms, expression: { operator: 'hypot', operands: terms.map((_, k) => ({ name: k })) } }
      : terms[0];
  return { ...whole, ...noted(integrals.notes) };
}

function overSpaceOf(model: Model, name: string, quantity: Quantity, output: OutputConfig): Recipe | Fault {
  const { space, at, along, on, position, time } = output;
  const chosen = chosenOf(quantity, output.component);
  if ('cause' in chosen) return chosen;
  const [taken, { invariant }] = [{ quantity, components: chosen.components }, chosen];
  const units = space === 'integral' || position ? undefined : quantity.of?.variable.units;
  const dimension = position ?? `${space === 'integral' ? 'integral of ' : ''}${quantity.name}`;
  const named = { name, dimension, ...(units && { units }), ...noted([chosen.note]) };
  const onMesh = <T>(dependence: T): T | undefined => quantity.location && dependence;
  const sensor = (place: number[]): Recipe | Fault =>
    curveOf(
      model,
      { ...named, invariant },
      (layout) => atPlace(layout, taken, place),
      onMesh('place' as const),
    );
  if (at) return sensor(at);
  if (along) return alongLine(named, output, sensor);

  const sampled =
    on && sampledOnParts(model.layout, quantity, [on].flat(), space === 'integral' ? 'sizes' : 'values');
  if (sampled && 'cause' in sampled) return sampled;
  const curveFor = (asked: OutputConfig): Recipe | Fault =>
    curveOf(
      model,
      { ...named, invariant, ...noted([chosen.note, ...(sampled ? sampled.notes : [])]) },
      (layout) =>
        sampled && layout.mesh
          ? overSpots(layout.mesh, taken, sampled.spotsOn(layout.mesh), asked)
          : overDomain(layout, taken, asked),
      onMesh(asked.position || space === 'mean' || space === 'integral' ? 'sizes' : undefined),
    );
  const curve = curveFor(output);
  if ('cause' in curve || !position || (time !== 'max' && time !== 'min')) return curve;
  // The place is that at the time when the value is extreme.
  const peak = curveFor({ space });
  return 'cause' in peak
    ? peak
    : { ...named, ...noted([curve.note]), expression: { name: 0 }, terms: [curve, peak], lead: 1 };
}

/** As a curve, or for a profile as a curve at each place. */
export function fieldRecipeOf(model: Model, name: string, output: OutputConfig): Recipe | Fault {
  const [{ layout }, { field = '', space }] = [model, output];
  const quantity = quantityNamed(layout, field);
  if (!quantity) {
    const { variables, fields } = quantitiesOf(layout);
    const known = [...variables, ...fields, ...patchQuantities(layout)].map((one) => one.name);
    return { key: 'field', cause: `the model has no field "${field}". ${suggest(field, known)}` };
  }
  if (quantity.isOnPatches && !output.on)
    return { key: 'field', cause: `"${field}" has values only on patches. Name one with "on".` };
  return (space === 'flux' || space === 'force' ? overSurface : overSpaceOf)(model, name, quantity, output);
}
