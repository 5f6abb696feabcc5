// What all exports are made from.
import { sampledRanges } from '../rom/assess';
import { leavesOf, type FieldRecipe, type Recipe } from '../outputs/recipeTypes';
import type { Point } from '../parameters/ranges';
import { isDriven, type Model } from '../rom/model';
import type { OwnStarts } from './ownStarts';

export interface Exported {
  model: Model;
  outputs: Recipe[];
  /** Of a built-in problem, whose predictions start from its exact initial state. */
  own?: { stateAt: (point: Point) => Float64Array; table: OwnStarts };
}

/** What was written, as sentences. */
export interface ExportReport {
  notes: string[];
  warnings: string[];
}

/** A parameter or an input, with what training covered of it. */
export interface Setting {
  name: string;
  units?: string;
  min: number;
  max: number;
  /** The names of a category. */
  values?: string[];
}

export function parametersOf(model: Model): Setting[] {
  return Object.entries(sampledRanges(model)).map(([name, { min, max, values }]) => ({
    name,
    min,
    max,
    values,
    units: model.ranges[name].units,
  }));
}

export function drivingInputsOf(model: Model): Setting[] {
  return isDriven(model)
    ? model.surrogate.inputs.map(({ name, min, max, units }) => ({ name, min, max, units }))
    : [];
}

/** All that the outputs read off the fields. What several share comes once. */
export function distinctLeaves({ outputs }: Exported): FieldRecipe[] {
  return [...new Map(outputs.flatMap(leavesOf).map((leaf) => [leaf.nodes, leaf])).values()];
}

/** Gives the place of a leaf among those. */
export function leafFinder(exported: Exported): (leaf: FieldRecipe) => number {
  const places = new Map(distinctLeaves(exported).map(({ nodes }, k) => [nodes, k]));
  return ({ nodes }) => places.get(nodes) ?? NaN;
}

/** A time is in no stated units, whatever its field's are. */
export const unitsOf = ({ units, time }: Recipe): string | undefined =>
  typeof time === 'object' ? undefined : units;

/** Gives each name as it is, unless it is taken. Then it gets a number. */
export function uniqueNames(taken: string[] = []): (name: string) => string {
  const used = new Set(taken);
  return (name) => {
    let own = name;
    for (let k = 2; used.has(own); k++) own = `${name}_${k}`;
    used.add(own);
    return own;
  };
}
