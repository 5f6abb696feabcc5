// What the name of a field means in a state.
import { patchVariables } from '../data/faceValues';
import {
  fieldPlaces,
  fieldVariables,
  variablePlaces,
  type Axis,
  type FieldPlace,
  type StateLayout,
  type StateVariable,
} from '../data/stateLayout';
import type { Location } from '../mesh/mesh';
import { range } from '../numerics/vector';

/** A scalar or a vector at each node of a grid or a mesh. */
export interface Quantity {
  name: string;
  /** Each component has one part, or a real and an imaginary one. */
  components: FieldPlace[][];
  location?: Location;
  componentNames?: string[];
  /** What it is, or is one field of. `first` is the index of its first component in that. */
  of?: { variable: StateVariable; first: number };
  /** Whether it exists only on patches, as a wall's shear does. No state holds it, so its components have no nodes. */
  isOnPatches?: boolean;
}

/** An axis with no coordinates of its own, whose places are counted. */
export const isCounted = ({ name }: Axis): boolean => /^(index( \d+)?|point|cell)$/.test(name);

/** Beside other arrays of its shape, one of [nodes, components] is held as a single field on a grid of that shape. */
function componentsOf(place: FieldPlace): FieldPlace[] {
  const { start, step, nodes, axes } = place;
  const last = axes[axes.length - 1];
  // A vector has at most three components.
  if (axes.length < 2 || last.count > 3 || !isCounted(last)) return [place];
  return range(last.count).map((k) => ({
    ...place,
    start: start + k * step,
    step: step * last.count,
    nodes: nodes / last.count,
    axes: axes.slice(0, -1),
  }));
}

/** Each variable with all its components, and then each field that has a name of its own. */
export function quantitiesOf(layout: StateLayout): { variables: Quantity[]; fields: Quantity[] } {
  const [places, owners] = [fieldPlaces(layout), fieldVariables(layout)];
  const real = layout.isComplex ? places.length / 2 : places.length;
  const variables = variablePlaces(layout).map((variable, index) => {
    const { name, start, size, location, isComplex, componentNames } = variable;
    const own = range(real).filter((k) => places[k].start >= start && places[k].start < start + size);
    const components = own.flatMap((k) => {
      const parts = isComplex ? [places[k], places[k + real]] : [places[k]];
      const split = parts.map((part) => (own.length > 1 || location ? [part] : componentsOf(part)));
      return split[0].map((_, c) => split.map((ofPart) => ofPart[c]));
    });
    const of = { variable: layout.variables?.[index] ?? variable, first: 0 };
    return { name, components, location, componentNames, of };
  });
  const fields = places
    .map((place, k): Quantity => {
      const variable = owners.at(k);
      const of = variable && { variable, first: k - owners.indexOf(variable) };
      return { name: place.name, components: [[place]], location: variable?.location, of };
    })
    .filter(({ name }) => !variables.some((variable) => variable.name === name));
  return { variables, fields };
}

export function patchQuantities(layout: StateLayout): Quantity[] {
  return patchVariables(layout).map((variable) => {
    const { name, shape, location, componentNames } = variable;
    const components = range(shape[1]).map(() => [{ name, start: -1, step: 0, nodes: 0, axes: [] }]);
    return { name, components, location, componentNames, of: { variable, first: 0 }, isOnPatches: true };
  });
}

/** A variable inside a group of a file, such as "results/u", also answers to its last name. */
export function quantityNamed(layout: StateLayout, name: string): Quantity | undefined {
  const { variables, fields } = quantitiesOf(layout);
  return (
    variables.find((one) => one.name === name) ??
    variables.find((one) => one.name.split(/[/.]/).at(-1) === name) ??
    [...fields, ...patchQuantities(layout)].find((one) => one.name === name)
  );
}

/** Whether any of these parts is masked at a node. */
export function maskTest({ mask }: StateLayout, parts: FieldPlace[]): (node: number) => boolean {
  const masked = new Set(mask);
  return (node) => masked.size > 0 && parts.some(({ start, step }) => masked.has(start + node * step));
}
