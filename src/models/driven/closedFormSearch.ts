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
/** After the first fold, this share of the recipes goes on to the others, or so many, but none that is this many times worse than the best. */
const [KEPT_SHARE, FEWEST_KEPT, HOPELESS] = [0.15, 3, 2];
/** Within this factor of the best, a recipe may be chosen for being simpler. */
const CLOSE = 1.25;
/** A glance looks no further back than this. */
const GLANCED_LAGS = 2;
/** Recipes that share nothing are dealt to so many jobs. */
const FINE_BATCHES = 8;
/** With more snapshots than this, one fold tells the recipes apart. */
const MANY_SNAPSHOTS = 20_000;
/** Of the progress bar's steps, what one search takes. */
export const SEARCH_STEPS = 100;

/** Each recipe's losses on what the folds leave out. `noise` is as in `lossOf`. */
export const judgeRecipes: Job<
  { recipes: Recipe[]; folds: number[]; noise: number; steps: number },
  number[][],
  DrivenFitting
> = {
  name: 'driven recipes',
  async run(fitting, { recipes, folds, noise, steps }): Promise<number[][]> {
    const losses: number[][] = [];
    for (const recipe of recipes) {
      const rung = nonlinearCount(recipe.library) > 0 ? 'polynomial' : 'linear';
      await fitting.progress.option({ doing: 'driven', rung, isFinal: false }, steps / recipes.length);
      const own: number[] = [];
      for (const fold of folds) {
        const system = fitting.closedForm(recipe, fold);
        own.push(...(system ? fitting.losses(system, fold, noise) : [Infinity]));
        if (own.includes(Infinity)) break;
      }
      losses.push(own);
    }
    return losses;
  },
};

export const bestOf = (judged: JudgedRecipe[]): JudgedRecipe => minimumBy(judged, ({ error }) => error);

const simplestFirst = (judged: JudgedRecipe[]): JudgedRecipe[] =>
  judged
    .filter(({ error }) => error < Infinity)
    .sort(({ recipe: a }, { recipe: b }) => a.library.states - b.library.states || a.lags - b.lags);

/** Of recipes in the order of their errors: the best few, and those that are close and that no simpler one beats. */
function leadersOf(ranked: JudgedRecipe[]): JudgedRecipe[] {
  const most = Math.max(Math.ceil(KEPT_SHARE * ranked.length), FEWEST_KEPT);
  const isNoSimpler = (a: Recipe, b: Recipe): boolean =>
    a.library.states >= b.library.states && a.lags >= b.lags;
  return ranked.filter(({ recipe, error }, k) =>
    k < most
      ? error <= HOPELESS * ranked[0].error
      : error <= CLOSE * ranked[0].error &&
        !ranked.slice(0, k).some((one) => isNoSimpler(recipe, one.recipe)),
  );
}

export class ClosedFormSearch {
  /** The mean squared norm of the noise in the signals, once that is known. */
  noise = 0;
  private readonly inputs: number;
  /** The losses so far, by the recipe, the noise and the folds. */
  private readonly known = new Map<string, number[]>();

  constructor(private readonly fitting: DrivenFitting) {
    this.inputs = fitting.records[0].history.values.columns;
  }

  /** The degree of a polynomial in the inputs alone that halves a linear recipe's error, or else 1. Heat goes as a current squared. */
  async inputDegree({ recipe, error }: JudgedRecipe): Promise<number> {
    const degrees = this.inputs > MOST_CUBED ? [2] : [2, 3];
    const errors = [error];
    for (const inputDegree of degrees) {
      const library = drivenLibrary(recipe.library.states, this.inputs, { inputDegree });
      const judged = await this.judged(
        [...new Set([recipe.lags, 0])].map((lags) => ({ ...recipe, lags, library })),
        0,
      );
      errors.push(Math.min(...judged.map((one) => one.error)));
    }
    return 1 + errors.findIndex((own) => own <= 2 * Math.min(...errors));
  }

  /** The linear recipes of little memory that could be fitted, the simplest first, with their errors on the first fold alone. */
  async glance(): Promise<JudgedRecipe[]> {
    const recipes = this.linearRecipes(1).filter(({ lags }) => lags <= GLANCED_LAGS);
    return simplestFirst(await this.onFirstFold(recipes, 0));
  }

  /** Every recipe that is linear in the state and could be fitted, the simplest first. */
  async linear(inputDegree: number = 1): Promise<JudgedRecipe[]> {
    const scan = (usual?: Recipe): Promise<JudgedRecipe[]> =>
      this.judged(this.linearRecipes(inputDegree, usual), 0.4 * SEARCH_STEPS);
    const first = await scan();
    const tuned = await this.tuned(bestOf(first), true);
    return simplestFirst([
      ...first,
      ...(tuned.error < 0.9 * bestOf(first).error ? await scan(tuned.recipe) : [tuned]),
    ]);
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
    const recipes = bases.flatMap((base) =>
      shapes.flatMap((shape) =>
        [RIDGES[1], RIDGES[3]].map((ridge) => ({
          ...base,
          ridge,
          library: drivenLibrary(base.library.states, this.inputs, shape),
        })),
      ),
    );
    return this.tuned(bestOf(await this.judged(recipes, 0.8 * SEARCH_STEPS)), false);
  }

  /** Each memory with each size. The other settings are those of `usual`. */
  private linearRecipes(inputDegree: number, usual?: Recipe): Recipe[] {
    const { settings, set } = this.fitting;
    const { latent, memory } = settings.ode;
    const dependence = { axes: Object.keys(set.ranges).map((): Axis => 'linear'), degree: 1 };
    return (memory === 'auto' ? LAGS : memory ? LAGS.slice(1) : [0]).flatMap((lags) =>
      (latent === 'auto' ? SIZES : [latent]).map((states) => ({
        ...(usual ?? { dependence, support: SUPPORTS[0], ridge: RIDGES[1] }),
        lags,
        library: drivenLibrary(states, this.inputs, { inputDegree }),
      })),
    );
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
        [best.recipe, ...move(best.recipe)],
        (0.2 * SEARCH_STEPS) / moves.length,
      );
      best = simplestOf([best, ...others]);
    }
    return best;
  }

  /**
   * The fold errors of those that are not too large. Only the leaders on the first fold are fitted to the others. The rest
   * are taken to stay as far behind the winner as they were there, and too far to be chosen.
   */
  private async judged(recipes: Recipe[], steps: number): Promise<JudgedRecipe[]> {
    const { folds, records } = this.fitting;
    const first = await this.onFirstFold(recipes, steps / 2);
    if (sum(records.map(({ signals }) => signals.rows)) > MANY_SNAPSHOTS) return first;
    let waiting = first.filter(({ error }) => error < Infinity).sort((a, b) => a.error - b.error);
    const errors = new Map<JudgedRecipe, number>();
    let winner: JudgedRecipe | undefined;
    // Where all the leaders fail on another fold, the next have their turn.
    while (!winner && waiting.length > 0) {
      const leaders = leadersOf(waiting);
      waiting = waiting.filter((one) => !leaders.includes(one));
      const own = leaders.map(({ recipe }) => recipe);
      const [before, after] = [
        await this.losses(own, [0], 0),
        await this.losses(own, range(folds.length).slice(1), steps / 2),
      ];
      leaders.forEach((one, k) => errors.set(one, foldError([...before[k], ...after[k]])));
      winner = [minimumBy(leaders, (one) => errors.get(one) ?? NaN)].find(
        (one) => errors.get(one) !== Infinity,
      );
    }
    if (!winner) return first.map((one) => ({ ...one, error: Infinity }));
    const [before, after] = [winner.error, errors.get(winner) ?? NaN];
    return first.map((one) => ({
      ...one,
      error: errors.get(one) ?? after * Math.max(one.error / before, CLOSE),
    }));
  }

  private async onFirstFold(recipes: Recipe[], steps: number): Promise<JudgedRecipe[]> {
    const fits = ({ library, dependence }: Recipe): boolean =>
      library.states *
        (termCount(library) +
          (factorCount(dependence, this.fitting.set.ranges) - 1) * (library.states + this.inputs + 1)) <=
      MOST_WEIGHTS;
    const kept = recipes.filter(fits);
    const losses = await this.losses(kept, [0], steps);
    return kept.map((recipe, k) => ({ recipe, error: foldError(losses[k]) }));
  }

  private async losses(recipes: Recipe[], folds: number[], steps: number): Promise<number[][]> {
    const { fitting, noise, known } = this;
    const keys = recipes.map(({ library, dependence, support, ridge, lags }) =>
      JSON.stringify([library, dependence, support, ridge, lags, noise, folds]),
    );
    // Recipes with one memory share their states, which a thread has to work out for itself. Other work is shared out finely.
    const batches = new Map<string, number[]>();
    const isScan = recipes.some(({ lags }) => lags !== recipes[0].lags);
    keys.forEach((key, k) => {
      const batch = isScan && recipes[k].lags > 0 ? `lags ${recipes[k].lags}` : `part ${k % FINE_BATCHES}`;
      if (!known.has(key) && keys.indexOf(key) === k) batches.set(batch, [...(batches.get(batch) ?? []), k]);
    });
    const members = [...batches.values()].sort((a, b) => recipes[b[0]].lags - recipes[a[0]].lags);
    const inputs = members.map((some) => ({
      recipes: some.map((k) => recipes[k]),
      folds,
      noise,
      steps: steps / members.length,
    }));
    const losses = await fitting.spread(judgeRecipes, inputs);
    members.forEach((some, b) => some.forEach((k, j) => known.set(keys[k], losses[b][j])));
    return keys.map((key) => known.get(key) ?? []);
  }
}
