// The outputs for rom.py: a tree for each, whose curves and formulas are results of the program.
import { describeCurve, describeFormula } from '../outputs/describe';
import { exactlyPooled } from '../outputs/pooled';
import { isGiven, isMagnitude, leavesOf, type Given, type Recipe } from '../outputs/recipeTypes';
import { describeReported } from '../outputs/reported';
import { input, type Value } from '../program/value';
import { distinctLeaves, leafFinder, unitsOf, type Exported } from './exported';

export function pythonOutputsOf(exported: Exported): { outputs: object[]; results: [string, Value][] } {
  const [{ model }, leaves, placeOf] = [exported, distinctLeaves(exported), leafFinder(exported)];
  const results = leaves.map((leaf, k): [string, Value] => [
    `curve ${k}`,
    describeCurve(model, leaf, input('coordinates'), input('parameters')),
  ]);
  const areLinear = leaves.map(
    (leaf) => !leaf.rules && exactlyPooled(model.space, leaf)?.stages.length === 0,
  );
  const treeOf = (term: Recipe | Given): object => {
    if (isGiven(term)) return term;
    const common = {
      time: term.time,
      isLinear: leavesOf(term).every((leaf) => leaf.reported ?? areLinear[placeOf(leaf)]),
    };
    if (!term.terms && term.reported) {
      const [name, { signs }] = [`reported ${results.length}`, term.reported];
      const { curve, deviation } = describeReported(term.reported, input('parameters'), input('times'));
      results.push([name, curve], [`deviation of ${name}`, deviation]);
      return { ...common, reported: name, signs };
    }
    if (!term.terms) return { ...common, curve: `curve ${placeOf(term)}`, misfit: term.misfit };
    const terms = [...term.terms].map(treeOf);
    if (term.distances) return { ...common, terms, distances: Float64Array.from(term.distances) };
    const formula = `formula ${results.length}`;
    const columns = terms.map((_, k) => input('terms').slice(k));
    results.push([formula, describeFormula(term, columns)]);
    return { ...common, terms, formula, lead: term.lead, misfit: term.misfit };
  };
  const outputs = exported.outputs.map((recipe) => ({
    ...treeOf(recipe),
    name: recipe.name,
    units: unitsOf(recipe),
    note: recipe.note,
    // The range of a threshold's time comes from that of its curve.
    isMagnitude: isMagnitude({ ...recipe, time: undefined }),
  }));
  return { outputs, results };
}
