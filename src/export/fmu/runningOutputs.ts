// The outputs of a driven FMU. One that is a number is that of the run so far, so the state keeps it from step to step.
import { describeCrossing, describeFormula, describeGiven } from '../../outputs/describe';
import { isGiven, recipesIn, type FieldRecipe, type Recipe } from '../../outputs/recipeTypes';
import { asValue, input, type Value } from '../../program/value';

/** What is kept of each number: itself, its curve's last value, and the extreme of the curve that leads it. */
const KEPT = 3;

interface Running {
  /** How many values it keeps, beside the outputs themselves. */
  size: number;
  /** The outputs, and then what is kept. At the start there is nothing `earlier`. */
  after(
    curveOf: (leaf: FieldRecipe) => Value,
    inputs: Value,
    earlier?: { memory: Value; elapsed: Value },
  ): Value[];
}

type Time = NonNullable<Recipe['time']>;

function begun(time: Time, now: Value, lead: Value): Value[] {
  const start = input('time');
  return [typeof time === 'object' ? describeCrossing(time, [start, start], [now, now]) : now, now, lead];
}

function updated(
  time: Time,
  [value, before, extreme]: Value[],
  now: Value,
  lead: Value,
  elapsed: Value,
): Value[] {
  const [step, end] = [input('step'), input('time')];
  if (time === 'max' || time === 'min') {
    const isPast = time === 'max' ? lead.less(extreme) : lead.greater(extreme);
    return [isPast.where(value, now), now, extreme[time](lead)];
  }
  const next = (): Value => {
    if (time === 'final') return now;
    if (time === 'mean')
      return value.plus(before.plus(now).times(0.5).minus(value).times(step.over(elapsed)));
    if (typeof time === 'object')
      return value.min(describeCrossing(time, [end.minus(step), end], [before, now]));
    const share = asValue(time).minus(end).over(step).plus(1);
    return share.where(before.plus(now.minus(before).times(share.min(1))), value);
  };
  return [next(), now, lead];
}

const numbersIn = (recipe: Recipe): Recipe[] => [
  ...(recipe.time === undefined ? [] : [recipe]),
  ...recipesIn(recipe).flatMap(numbersIn),
];

export function runningOutputs(outputs: Recipe[], parameters: Value): Running {
  const numbers = [...new Set(outputs.flatMap(numbersIn))];
  return {
    size: KEPT * numbers.length,
    after(curveOf, inputs, earlier): Value[] {
      const kept: Value[][] = [];
      const valueOf = (recipe: Recipe): Value => {
        if (recipe.distances) throw new Error('An FMU holds a profile as single values.');
        const terms = (recipe.terms ?? []).map((term) =>
          isGiven(term) ? describeGiven(term, parameters, input('time'), inputs) : valueOf(term),
        );
        const now = recipe.terms ? describeFormula(recipe, terms) : curveOf(recipe);
        if (recipe.time === undefined) return now;
        const [k, lead] = [
          numbers.indexOf(recipe),
          recipe.terms && recipe.lead !== undefined ? terms[recipe.lead] : now,
        ];
        kept[k] ??= earlier
          ? updated(
              recipe.time,
              [0, 1, 2].map((j) => earlier.memory.slice(KEPT * k + j)),
              now,
              lead,
              earlier.elapsed,
            )
          : begun(recipe.time, now, lead);
        return kept[k][0];
      };
      const values = outputs.map(valueOf);
      return [...values, ...kept.flat()];
    },
  };
}
