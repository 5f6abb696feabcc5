// What is said of outputs, beside their values.
import type { OutputValue } from './readOutputs';
import { leavesOf, recipesIn, type Recipe } from './recipeTypes';

const withTerms = (recipe: Recipe): Recipe[] => [recipe, ...recipesIn(recipe).flatMap(withTerms)];

/** The notes of these outputs and of those that they name, each with its output's name. */
export function caveatsOf(outputs: Recipe[]): string[] {
  // An output comes before its own pieces, which have its name and only a part of its note.
  const notes = new Map(
    outputs
      .flatMap(withTerms)
      .reverse()
      .map(({ name, note }) => [name, note]),
  );
  return [...notes].reverse().flatMap(([name, note]) => (note ? `output "${name}": ${note}` : []));
}

/** Why some outputs have no value. `values` has all the outputs at each of some points. */
export function gapWarnings(outputs: Recipe[], values: Record<string, OutputValue>[]): string[] {
  return outputs.flatMap((output) => {
    const { name, time, distances, terms } = output;
    const own = values.flatMap((all) => all[name]);
    if (typeof time === 'object' && own.includes(Infinity))
      return `output "${name}" does not reach its threshold within the predicted times.`;
    if (!own.some(Number.isNaN)) return [];
    if (leavesOf(output).some(({ onShape }) => onShape))
      return `output "${name}" has no value where its place lies outside the predicted shape.`;
    return terms && !distances ? `output "${name}" has no value where its expression is not defined.` : [];
  });
}

/** What goes with the values of outputs in JSON: their notes, and how far along its line each value of a profile lies. */
export function aboutOutputs(outputs: Recipe[]): {
  outputNotes?: Record<string, string>;
  outputDistances?: Record<string, number[]>;
} {
  const notes = outputs.flatMap(({ name, note }) => (note ? [[name, note] as const] : []));
  const distances = outputs.flatMap(({ name, distances: own }) => (own ? [[name, own] as const] : []));
  return {
    ...(notes.length > 0 && { outputNotes: Object.fromEntries(notes) }),
    ...(distances.length > 0 && { outputDistances: Object.fromEntries(distances) }),
  };
}
