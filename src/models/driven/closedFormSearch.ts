// Judges many closed-form fits, to find the few that are worth training.
import { minimumBy, range, sum } from '../../numerics/vector';
import { simplestOf } from '../../validate/choices';
import { foldError } from '../../validate/foldError';
import type { Job } from '../fitting';
import { factorCount, type Axis, type Dependence } from './dependence';
import type { DrivenFitting, Recipe } from './fitting';
import { drivenLibrary, nonlinearCount, termCount, type LibraryShape } from './library';

export interface JudgedRecipe {
  recipe: Recipe;
  error: number;
}

const SIZES = [1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 34, 40, 48];
const LAGS = [0, 1, 2, 4, 8, 16, 32];
/** Narrow test functions keep fast dynamics, and wide ones average out noise. */
const SUPPORTS = [1, 3, 7, 15];
const RIDGES = [1e-11, 1e-9, 1e-7, 1e-5, 1e-3];
/** More inputs than this have too many products of three. */
const MOST_CUBED = 3;
/** The training holds a square matrix of this many rows. */
export const MOST_WEIGHTS = 2800;
/** Judging stops once a recipe is sure to be this many times worse than the best of its batch. */
const HOPELESS = 3;
/** With more snapshots than this, one fold tells the recipes apart. */
const MANY_SNAPSHOTS = 20_000;
/** Of the progress bar's steps, what one search takes. */
export const SEARCH_STEPS = 100;

/** The fold error of each recipe. `noise` is as in `lossOf`. */
export const judgeRecipes: Job<{ recipes: Recipe[]; noise: number; steps: number }, number[], DrivenFitting> =
  {
    name: 'driven recipes',
    async run(fitting, { recipes, noise, steps }): Promise<number[]> {
      const snapshots = sum(fitting.records.map(({ signals }) => signals.rows));
      const folds = range(snapshots > MANY_SNAPSHOTS ? 1 : fitting.folds.length);
      const tests = sum(folds.map((fold) => fitting.folds[fold].test.length));
      const errors: number[] = [];
      for (const recipe of recipes) {
        const rung = nonlinearCount(recipe.library) > 0 ? 'polynomial' : 'linear';
        await fitting.progress.option({ doing: 'driven', rung, isFinal: false }, steps / recipes.length);
        const [allowed, losses] = [(HOPELESS * Math.min(...errors)) ** 2 * tests, [] as number[]];
        for (const fold of folds) {
          const system = fitting.closedForm(recipe, fold);
          losses.push(...(system ? fitting.losses(system, fold, noise) : [Infinity]));
          if (!(sum(losses) < allowed)) break;
        }
        errors.push(losses.length === tests ? foldError(losses) : Infinity);
      }
      return errors;
    },
  };

export const bestOf = (judged: JudgedRecipe[]): JudgedRecipe => minimumBy(judged, ({ error }) => error);

export class ClosedFormSearch {
  /** The mean squared norm of the noise in the signals, once that is known. */
  noise = 0;
  private readonly inputs: number;

  constructor(private readonly fitting: DrivenFitting) {
    this.inputs = fitting.records[0].history.values.columns;
  }

  /** The degree of a polynomial in the inputs alone that halves a linear recipe's error, or else 1. Heat goes as a current squared. */
  async inputDegree({ recipe, error }: JudgedRecipe): Promise<number> {
    const degrees = this.inputs > MOST_CUBED ? [2] : [2, 3];
    const withDegree = (inputDegree: number): Recipe[] =>
      [...new Set([recipe.lags, 0])].map((lags) => ({
        ...recipe,
        lags,
        library: drivenLibrary(recipe.library.states, this.inputs, { inputDegree }),
      }));
    const errors = [error];
    for (const degree of degrees)
      errors.push(Math.min(...(await this.judged([withDegree(degree)], 0)).map((one) => one.error)));
    return 1 + errors.findIndex((own) => own <= 2 * Math.min(...errors));
  }

  /** Every recipe that is linear in the state and could be fitted, the simplest first. */
  async linear(inputDegree: number = 1): Promise<JudgedRecipe[]> {
    const { settings, set } = this.fitting;
    const { latent, memory } = settings.ode;
    const dependence = { axes: Object.keys(set.ranges).map((): Axis => 'linear'), degree: 1 };
    const [sizes, allLags] = [
      latent === 'auto' ? SIZES : [latent],
      memory === 'auto' ? LAGS : memory ? LAGS.slice(1) : [0],
    ];
    const scan = (usual: Omit<Recipe, 'lags' | 'library'>): Promise<JudgedRecipe[]> =>
      this.judged(
        allLags.map((lags) =>
          sizes.map((states) => ({
            ...usual,
            lags,
            library: drivenLibrary(states, this.inputs, { inputDegree }),
          })),
        ),
        0.4 * SEARCH_STEPS,
      );
    const first = await scan({ dependence, support: SUPPORTS[0], ridge: RIDGES[1] });
    const tuned = await this.tuned(bestOf(first), true);
    const all = [...first, ...(tuned.error < 0.9 * bestOf(first).error ? await scan(tuned.recipe) : [tuned])];
    return all
      .filter(({ error }) => error < Infinity)
      .sort(({ recipe: a }, { recipe: b }) => a.library.states - b.library.states || a.lags - b.lags);
  }

  /** The best polynomial on the states of some linear recipes. */
  async polynomial(bases: Recipe[]): Promise<JudgedRecipe> {
    const { degree: asked } = this.fitting.settings.ode;
    const ofStates: LibraryShape[] = [
      {},
      { degree: 2, multiplied: 3 },
      { degree: 2, multiplied: 8 },
      { degree: 3, multiplied: 2 },
      { degree: 3, multiplied: 4 },
    ];
    const shapes = [{}, { inputDegree: 2 }, { inputDegree: 2, isBilinear: true }]
      .flatMap((ofInputs) =>
        (asked === 'auto' ? ofStates : [{ degree: asked }]).map((own) => ({ ...own, ...ofInputs })),
      )
      .slice(asked === 'auto' ? 1 : 0);
    const batches = bases.map((base) =>
      shapes.flatMap((shape) =>
        [RIDGES[1], RIDGES[3]].map((ridge) => ({
          ...base,
          ridge,
          library: drivenLibrary(base.library.states, this.inputs, shape),
        })),
      ),
    );
    return this.tuned(bestOf(await this.judged(batches, 0.8 * SEARCH_STEPS)), false);
  }

  /** One setting after another. */
  private async tuned(start: JudgedRecipe, hasOpenDependence: boolean): Promise<JudgedRecipe> {
    const { ranges } = this.fitting.set;
    const axes = Object.values(ranges).flatMap(({ min, max, values, scale }, j) => {
      const open: Axis[] = values || min <= 0 || scale === 'linear' ? [] : ['reciprocal', 'logarithmic'];
      return max > 1.2 * min ? [{ j, open }] : [];
    });
    const dependences = (now: Dependence): Dependence[][] => [
      ...axes.map(({ j, open }) => open.map((axis) => ({ ...now, axes: now.axes.with(j, axis) }))),
      Object.keys(ranges).length > 0 ? [0, 2].map((degree) => ({ ...now, degree })) : [],
    ];
    const moves: ((now: Recipe) => Recipe[])[] = [
      (now): Recipe[] => SUPPORTS.map((support) => ({ ...now, support })),
      (now): Recipe[] => RIDGES.map((ridge) => ({ ...now, ridge })),
      ...range(hasOpenDependence ? axes.length + 1 : 0).map(
        (k) =>
          (now: Recipe): Recipe[] =>
            dependences(now.dependence)[k].map((dependence) => ({ ...now, dependence })),
      ),
    ];
    let best = start;
    for (const move of moves) {
      const others = await this.judged(
        move(best.recipe).map((recipe) => [recipe]),
        (0.2 * SEARCH_STEPS) / moves.length,
      );
      best = simplestOf([best, ...others]);
    }
    return best;
  }

  private async judged(batches: Recipe[][], steps: number): Promise<JudgedRecipe[]> {
    const { fitting, noise } = this;
    const fits = ({ library, dependence }: Recipe): boolean =>
      library.states *
        (termCount(library) +
          (factorCount(dependence, fitting.set.ranges) - 1) * (library.states + this.inputs + 1)) <=
      MOST_WEIGHTS;
    const inputs = batches.map((all) => ({
      recipes: all.filter(fits),
      noise,
      steps: steps / batches.length,
    }));
    const errors = await fitting.spread(judgeRecipes, inputs);
    return inputs.flatMap(({ recipes }, k) => recipes.map((recipe, j) => ({ recipe, error: errors[k][j] })));
  }
}
