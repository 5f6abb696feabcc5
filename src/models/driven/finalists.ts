// Which of the closed forms are worth training.
import { sum } from '../../numerics/vector';
import { simplestOf } from '../../validate/choices';
import type { FitSettings } from '../settings';
import { bestOf, type JudgedRecipe } from './closedFormSearch';
import type { Recipe } from './fitting';
import { drivenLibrary, type DrivenLibrary } from './library';
import { entered, type Finalist } from './race';

const USUAL_UNITS = 12;
/** Nonlinear terms are tried on about so many states, and on more if a linear model with that few is this many times worse than the best. */
const [NONLINEAR_SIZES, TOO_FEW] = [[3, 5.5, 12], 2];
/** A linear model of more states must beat a smaller one by this share in closed form. */
const SIZE_MARGIN = 0.2;

const sizeOf = ({ recipe }: JudgedRecipe): number => recipe.library.states;

const withLeastMemory = (some: JudgedRecipe[]): Recipe =>
  simplestOf(some.toSorted((a, b) => a.recipe.lags - b.recipe.lags)).recipe;

/** The best of the next few sizes, if there are any. Training gains most where the closed form is furthest from it. */
export function largerFinalist(linear: JudgedRecipe[], size: number): Finalist[] {
  const larger = linear.filter((one) => sizeOf(one) > size && sizeOf(one) <= 1.5 * size + 1);
  return larger.length > 0 ? [entered(withLeastMemory(larger))] : [];
}

export function linearFinalists(linear: JudgedRecipe[]): Finalist[] {
  const size = sizeOf(simplestOf(linear, SIZE_MARGIN));
  return [
    entered(withLeastMemory(linear.filter((one) => sizeOf(one) === size))),
    ...largerFinalist(linear, size),
  ];
}

/** The recipes on whose states nonlinear terms are tried, smallest first. */
export function nonlinearBases(linear: JudgedRecipe[]): Recipe[] {
  const able = linear.filter(({ error }) => error <= TOO_FEW * bestOf(linear).error);
  const nearest = (size: number): Recipe => {
    // Memory helps a linear model to mimic what is nonlinear, so it counts only where the snapshots give too few states.
    const gapOf = (one: JudgedRecipe): number =>
      Math.abs(Math.log(sizeOf(one) / size)) + (one.recipe.lags > 0 ? 0.5 : 0);
    const least = Math.min(...able.map(gapOf));
    return simplestOf(
      able.filter((one) => gapOf(one) === least),
      SIZE_MARGIN,
    ).recipe;
  };
  return [...new Set(NONLINEAR_SIZES.map(nearest))];
}

function networkOn(
  { library: { states, inputs, inputTerms } }: Recipe,
  { networks: { hidden } }: FitSettings,
): DrivenLibrary {
  return drivenLibrary(states, inputs, {
    inputDegree: Math.max(...inputTerms.map(({ length }) => length), 2),
    isBilinear: true,
    units: hidden === 'auto' ? USUAL_UNITS : sum(hidden) || USUAL_UNITS,
  });
}

/** The smallest that `networkFinalists` would enter. */
export function firstNetwork(linear: JudgedRecipe[], settings: FitSettings): Finalist {
  const [recipe] = nonlinearBases(linear).slice(-2);
  return entered(recipe, { library: networkOn(recipe, settings) });
}

/** Where it takes many states to be linear, the network is a small correction to the `best` model that is trained already. */
export function networkFinalists(bases: Recipe[], best: Finalist, settings: FitSettings): Finalist[] {
  return bases
    .slice(-2)
    .map((recipe) =>
      recipe.library.states > 2 * Math.max(...NONLINEAR_SIZES)
        ? entered(best.recipe, { library: networkOn(best.recipe, settings), parent: best })
        : entered(recipe, { library: networkOn(recipe, settings) }),
    );
}
