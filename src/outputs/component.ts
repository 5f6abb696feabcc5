// What "component" takes of a quantity.
import { AXES, INVARIANTS, type OutputConfig } from '../config/outputSchema';
import { quoteAll } from '../config/suggestion';
import { plural } from '../config/wording';
import type { Quantity } from './quantity';
import { noted, type Fault } from './recipeTypes';
import { componentsFor, invariantOf, namedPairs, usualPairs, type Invariant } from './tensors';

export interface Chosen {
  /** Indices of the quantity's components. */
  components: number[];
  invariant?: Invariant;
  note?: string;
}

export const isTensor = ({ components, componentNames, location }: Quantity): boolean =>
  !!namedPairs(componentNames) || (!!location && [4, 6, 9].includes(components.length));

/** The axes of each component. Where that is only the custom, a note says so. */
export function pairsOf({ name, components, componentNames }: Quantity): { pairs?: string[]; note?: string } {
  const named = namedPairs(componentNames);
  if (named?.length === components.length) return { pairs: named };
  const pairs = usualPairs(components.length);
  return {
    pairs,
    note: pairs && `The components of "${name}" are not named, and are taken as ${pairs.join(', ')}.`,
  };
}

function ofTensor(quantity: Quantity, component: string): Chosen | string {
  const [{ name, components }, { pairs, note }] = [quantity, pairsOf(quantity)];
  if (!pairs)
    return components.length === 4
      ? `the four components of "${name}" are not named, and formats differ in their order. Give one by its number.`
      : `"${name}" is no tensor: it has ${plural(components.length, 'component')}.`;
  const invariant = INVARIANTS.find((one) => one === component);
  if (invariant) {
    if (components[0].length > 1) return `"${name}" is complex, and has no ${invariant} value.`;
    const lacking = AXES.map((axis) => axis + axis).find((pair) => !pairs.includes(pair));
    const isStrain = invariant === 'vonMises' && /strain/i.test(name);
    return {
      components: [...components.keys()],
      invariant: invariantOf(invariant, pairs),
      ...noted([
        note,
        lacking && `"${name}" has no ${lacking}, which is taken as 0.`,
        isStrain ? 'This is the formula for a stress. The equivalent strain is 2/3 of it.' : undefined,
      ]),
    };
  }
  const index = pairs.includes(component) ? pairs.indexOf(component) : componentsFor(pairs, component).at(0);
  return index === undefined ? `"${name}" has only ${pairs.join(', ')}.` : { components: [index], note };
}

function chosenOrCause(quantity: Quantity, component: OutputConfig['component']): Chosen | string {
  const { name, components } = quantity;
  const axis = AXES.findIndex((one) => one === component);
  if (isTensor(quantity) && (component === undefined || axis >= 0))
    return `"${name}" is a tensor, so "component" must say what to take: ${quoteAll(INVARIANTS)}, one such as "xx", or "magnitude" for the norm of its ${components.length} numbers.`;
  if (component === undefined || component === 'magnitude') return { components: [...components.keys()] };
  if (typeof component === 'string' && axis < 0) return ofTensor(quantity, component);
  if (axis >= 0 && ![2, 3].includes(components.length)) return `"${name}" is no vector.`;
  const named = quantity.componentNames?.findIndex((one) => one.toLowerCase().at(-1) === component) ?? -1;
  const index = typeof component === 'number' ? component : named >= 0 ? named : axis;
  return index < components.length
    ? { components: [index] }
    : `"${name}" has ${plural(components.length, 'component')}, counted from 0.`;
}

export function chosenOf(quantity: Quantity, component: OutputConfig['component']): Chosen | Fault {
  const chosen = chosenOrCause(quantity, component);
  return typeof chosen === 'string' ? { key: 'component', cause: chosen } : chosen;
}
