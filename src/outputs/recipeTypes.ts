// An output of the config, worked out for one model.
import type { Expression } from '../config/expression';
import type { OutputConfig } from '../config/outputSchema';
import type { FaceRule } from '../data/faceValues';
import type { FieldPlace } from '../data/stateLayout';
import type { Model } from '../rom/model';
import type { Operation } from './operators';
import type { Invariant } from './tensors';

export interface Named {
  name: string;
  /** Outputs with the same one are in the same units. */
  dimension: string;
  units?: string;
  /** Sentences on what a user must know to read the value rightly, such as what a force leaves out. */
  note?: string;
  /** The usual error of its value even for an exact state, as that of boundary values, which no state holds. */
  misfit?: number;
  /** Only a number has one. A curve and a profile have none. */
  time?: OutputConfig['time'];
}

/** Which values of a state an output takes, and with which weights. */
export interface OverSpace {
  /** Part p has the value state[start + node · step] at a node. One part counts with its sign, and several by their magnitude. */
  parts: Pick<FieldPlace, 'start' | 'step'>[];
  nodes: Int32Array;
  /** "sum" weighs the magnitudes at the nodes. "place" weighs each part, and then takes the magnitude. */
  space: 'max' | 'min' | 'sum' | 'place';
  /** One for each node, for those two. */
  weights: Float64Array;
  /** One coordinate of each node. With these, an extreme gives that of its node in place of its value. */
  positions?: Float64Array;
  /** With these, the parts and the nodes are not those of a state, but of the rules' values, one after another. */
  rules?: FaceRule[];
}

export interface Reported {
  name: string;
  model: Model;
  /** Its place in that model's state. */
  variable: number;
  /** Whether that model is not the run's own. */
  isApart: boolean;
  /** The sign of its error in each plausible truth. Those of two results are orthogonal, so their errors add as independent ones. */
  signs: number[];
}

export interface FieldRecipe extends Named, OverSpace {
  /** Of a tensor: what is taken of the parts in place of their magnitude. */
  invariant?: Invariant;
  /** Where the shape is predicted too, a place or a size depends on it. Gives nothing for a place outside the shape. */
  onShape?: (state: Float64Array) => OverSpace | undefined;
  /** Of a result that the solver reported. The keys of `OverSpace` then refer to its own model's state. */
  reported?: Reported;
  terms?: undefined;
  distances?: undefined;
}

/** What an expression names that is no output. */
export type Given = { given: 'parameter' | 'input'; name: string; index: number } | { given: 'time' };

interface Derived extends Named {
  space?: undefined;
  onShape?: undefined;
}

/** Worked out at each time from its terms. One that is a number counts as constant. */
export interface Formula<Leaf = FieldRecipe> extends Derived {
  /** Its names are indices of the terms. */
  expression: Expression<number>;
  terms: (Recipe<Leaf> | Given)[];
  /** In place of the expression: a function of all the terms that is too large for one. */
  operator?: Operation;
  /** With this, "time" max or min takes the value at the time when the term of this index is extreme. */
  lead?: number;
  distances?: undefined;
}

/** A number at each of some places along a line. */
export interface Profile<Leaf = FieldRecipe> extends Derived {
  /** From the start of the line. */
  distances: number[];
  terms: Recipe<Leaf>[];
}

export type Recipe<Leaf = FieldRecipe> = (Leaf & FieldRecipe) | Formula<Leaf> | Profile<Leaf>;

/** What is wrong with one key of an output. */
export interface Fault {
  key: keyof OutputConfig;
  cause: string;
}

export const noted = (notes: (string | undefined)[]): Pick<Named, 'note'> =>
  notes.some(Boolean) ? { note: notes.filter(Boolean).join(' ') } : {};

export const isGiven = <Leaf>(term: Recipe<Leaf> | Given): term is Given => 'given' in term;

/** The recipes that one is made from, directly. */
export function recipesIn<Leaf>(recipe: Recipe<Leaf>): Recipe<Leaf>[] {
  return [...(recipe.terms ?? [])].flatMap((term) => (isGiven(term) ? [] : [term]));
}

/** All that it reads off the fields. */
export function leavesOf<Leaf>(recipe: Recipe<Leaf>): (Leaf & FieldRecipe)[] {
  return recipe.terms ? recipesIn(recipe).flatMap(leavesOf) : [recipe];
}

/** The same recipe with other leaves. */
export function withLeaves<A, B>(recipe: Recipe<A>, map: (leaf: A & FieldRecipe) => Recipe<B>): Recipe<B> {
  if (!recipe.terms) return map(recipe);
  if (recipe.distances) return { ...recipe, terms: recipe.terms.map((term) => withLeaves(term, map)) };
  return { ...recipe, terms: recipe.terms.map((term) => (isGiven(term) ? term : withLeaves(term, map))) };
}

export const variesInTime = <Leaf>(term: Recipe<Leaf> | Given): boolean =>
  isGiven(term) ? term.given !== 'parameter' : term.time === undefined;

/** Whether the output without its "time" is a curve of the same quantity. */
export function hasCurve<Leaf>(recipe: Recipe<Leaf>): boolean {
  if (recipe.distances || typeof recipe.time === 'object') return false;
  return !recipe.terms || recipe.terms.some(variesInTime);
}

/** Every instant that it or a term is read at. */
export function fixedTimesOf<Leaf>(recipe: Recipe<Leaf>): number[] {
  return [
    ...(typeof recipe.time === 'number' ? [recipe.time] : []),
    ...recipesIn(recipe).flatMap(fixedTimesOf),
  ];
}

/** With each profile as the numbers NAME[1], NAME[2] and so on, for what can hold only single values. */
export function singleValued<Leaf>(recipes: Recipe<Leaf>[]): Recipe<Leaf>[] {
  return recipes.flatMap((recipe) =>
    recipe.distances
      ? recipe.terms.map((term, k) => ({ ...term, name: `${recipe.name}[${k + 1}]` }))
      : [recipe],
  );
}

/** Whether it cannot be negative. */
export function isMagnitude<Leaf>(recipe: Recipe<Leaf>): boolean {
  if (recipe.distances) return leavesOf(recipe).every(isMagnitude);
  if (typeof recipe.time === 'object') return false;
  if (recipe.terms) {
    const { expression } = recipe;
    return (
      typeof expression === 'object' &&
      'operator' in expression &&
      /^(hypot|abs|sqrt)$/.test(expression.operator)
    );
  }
  return recipe.parts.length > 1 && !recipe.positions && !recipe.invariant?.name.endsWith('Principal');
}
