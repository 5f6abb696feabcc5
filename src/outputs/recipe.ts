// The outputs of a config, worked out for one model.
import { foldExpression, parseExpression } from '../config/expression';
import { unknownName } from '../config/outputChecks';
import type { OutputConfig, OutputConfigs } from '../config/outputSchema';
import type { Complaint } from '../config/schemaComplaints';
import { isSteady } from '../data/trajectory';
import { timeComplaint } from '../messages/predictions';
import type { Point } from '../parameters/ranges';
import { isDriven, type Model } from '../rom/model';
import { fieldRecipeOf } from './fieldRecipe';
import { recipesIn, variesInTime, type Fault, type Formula, type Given, type Recipe } from './recipeTypes';
import { reportedRecipes } from './reported';

export type { Recipe } from './recipeTypes';

/** Expressions that each use several earlier ones multiply the readings that one output takes. */
const MOST_TERMS = 5000;

const sizeOf = (recipe: Recipe): number => recipesIn(recipe).reduce((size, term) => size + sizeOf(term), 1);

/** What a name in an expression stands for, or else why it cannot be used. Nothing if it is unknown. */
type Meaning = Recipe | Given | number | string | undefined;

function givenNamed(model: Model, name: string, fixed: Point): Meaning {
  const inputs = isDriven(model) ? model.surrogate.inputs.map((one) => one.name) : [];
  const [parameters, category] = [Object.keys(model.ranges), `"${name}" is a category, and no number.`];
  if (parameters.includes(name))
    return model.ranges[name].values
      ? category
      : { given: 'parameter', name, index: parameters.indexOf(name) };
  if (inputs.includes(name)) return { given: 'input', name, index: inputs.indexOf(name) };
  if (Object.hasOwn(fixed, name)) return typeof fixed[name] === 'number' ? fixed[name] : category;
  if (name === 'time') return isSteady(model) ? 'the model is steady, and has no time.' : { given: 'time' };
  return name === 'pi' ? Math.PI : undefined;
}

function formulaOf(
  name: string,
  text: string,
  meaningOf: (name: string) => NonNullable<Meaning>,
): Formula | Fault {
  const parsed = parseExpression(text);
  if ('cause' in parsed) return { key: 'expression', cause: parsed.cause };
  const [terms, names, causes]: [Formula['terms'], string[], string[]] = [[], [], []];
  const expression = foldExpression<string, Formula['expression']>(parsed.expression, {
    number: (value) => value,
    apply: (operator, operands) => ({ operator, operands }),
    name(used) {
      if (names.includes(used)) return { name: names.indexOf(used) };
      const meaning = meaningOf(used);
      if (typeof meaning === 'number') return meaning;
      if (typeof meaning === 'string') return causes.push(meaning);
      if ('distances' in meaning)
        return causes.push(`"${used}" is a profile. Give it "space" to make a number of it.`);
      names.push(used);
      return { name: terms.push(meaning) - 1 };
    },
  });
  const formula = { name, dimension: text, expression, terms };
  if (sizeOf(formula) > MOST_TERMS) causes.push(`it comes to over ${MOST_TERMS} terms when written out.`);
  return causes.length > 0 ? { key: 'expression', cause: causes[0] } : formula;
}

/** From a curve, or a formula of numbers. */
function withTime(model: Model, recipe: Recipe, time: OutputConfig['time']): Recipe | Fault {
  const refuse = (cause: string): Fault => ({ key: 'time', cause });
  const isConstant = !!recipe.terms && !recipe.terms.some(variesInTime);
  if (isSteady(model) && typeof time === 'object') return refuse('the model is steady, and has no time.');
  // A stored history is only an example, and says nothing of the times that will be asked for.
  const isOpen = isDriven(model) && !model.isUnderHistory;
  const aboutTime = typeof time === 'number' && !isOpen ? timeComplaint(model, time) : undefined;
  if (aboutTime) return refuse(`the time ${aboutTime}`);
  if (isConstant && time !== undefined && time !== 'final' && !isSteady(model))
    return refuse('nothing in its expression varies in time. Take "time" off the outputs that it names.');
  const own = isSteady(model) || isConstant ? 'final' : time;
  if (!recipe.distances) return { ...recipe, time: own };
  return own === undefined
    ? { key: 'along', cause: 'a profile needs a "time": final, max, min, mean or a number.' }
    : { ...recipe, terms: recipe.terms.map((term) => ({ ...term, time: own })) };
}

/** A recipe for each reported result and each output that fits the model, and a complaint about each other one. `fixed` has the parameters that never varied. */
export function recipesOf(
  model: Model,
  outputs: OutputConfigs,
  fixed: Point = {},
): { recipes: Recipe[]; complaints: Complaint[] } {
  const reported = reportedRecipes(model).filter(({ name }) => !Object.hasOwn(outputs, name));
  const made = new Map<string, Recipe | Fault>(reported.map((one) => [one.name, one]));
  const meaningOf = (name: string): NonNullable<Meaning> => {
    if (made.has(name) || Object.hasOwn(outputs, name)) {
      const recipe = recipeNamed(name);
      return 'cause' in recipe ? `it needs "${name}", which has a mistake.` : recipe;
    }
    const inputs = isDriven(model) ? model.surrogate.inputs.map((one) => one.name) : [];
    return (
      givenNamed(model, name, fixed) ??
      unknownName(name, [
        ...Object.keys({ ...outputs, ...model.ranges }),
        ...reported.map((one) => one.name),
        ...inputs,
      ])
    );
  };
  // `checkOutputShapes` has refused cycles.
  const recipeNamed = (name: string): Recipe | Fault => {
    const [known, output] = [made.get(name), outputs[name]];
    if (known) return known;
    const curve =
      output.expression === undefined
        ? fieldRecipeOf(model, name, output)
        : formulaOf(name, output.expression, meaningOf);
    const recipe = 'cause' in curve ? curve : withTime(model, curve, output.time);
    made.set(name, recipe);
    return recipe;
  };
  const [recipes, complaints]: [Recipe[], Complaint[]] = [[...reported], []];
  for (const name of Object.keys(outputs)) {
    const recipe = recipeNamed(name);
    if ('cause' in recipe)
      complaints.push({ path: ['outputs', name, recipe.key], cause: `output "${name}": ${recipe.cause}` });
    else recipes.push(recipe);
  }
  return { recipes, complaints };
}
