// Candidates are trained on a few folds each, and only the winner on the rest.
import { squaredDistances } from '../../numerics/matrix';
import { minimumBy, range, rootMeanSquare } from '../../numerics/vector';
import { foldError } from '../../validate/foldError';
import type { DrivenFitting, Recipe } from './fitting';
import type { DrivenLibrary } from './library';
import { FreeRunObjective, type FittedSystem } from './objective';
import { runTrial, type Trial, type TrialResult } from './trial';

/** A candidate, with its trainings on the first few folds. */
export interface Finalist {
  recipe: Recipe;
  /** What it grows into, and the finalist that it grows from if not from the recipe's closed form. */
  library?: DrivenLibrary;
  parent?: Finalist;
  results: TrialResult[];
  error: number;
}

export const RACED_FOLDS = 2;

export const libraryOf = ({ library, recipe }: Finalist): DrivenLibrary => library ?? recipe.library;

/** The fold error of the first two trainings, with the error that their disagreement on a long history implies. */
function scoreOf([first, second]: TrialResult[]): number {
  if (!first.late || !second.late) return Infinity;
  const apart = Math.sqrt(rootMeanSquare(squaredDistances(first.late, second.late)));
  return Math.hypot(foldError([...first.losses, ...second.losses]), apart / 2) || Infinity;
}

export class Race {
  noise = 0;

  constructor(
    private readonly fitting: DrivenFitting,
    readonly floor: number,
    /** As in `Trial`. */
    private readonly effort: number = 1,
  ) {}

  /** Trains each finalist on these folds. The first ones give its error. */
  async run(finalists: Finalist[], folds: number[] = range(RACED_FOLDS)): Promise<Finalist[]> {
    const wanted = finalists.flatMap((one) =>
      folds.flatMap((fold) => (one.results.at(fold) ? [] : { one, fold })),
    );
    for (const { parent } of finalists) if (parent) await this.run([parent], folds);
    const results = await this.trials(
      wanted.map(({ one: { parent, recipe, library }, fold }) => {
        const system = parent?.results[fold].system;
        return { from: system ? { system, fold } : recipe, library, subset: fold };
      }),
    );
    wanted.forEach(({ one, fold }, k) => (one.results[fold] = results[k]));
    for (const one of finalists) one.error = scoreOf(one.results);
    return finalists;
  }

  /** Trains a finalist on the first folds and on all cases at once, and gives the latter system. */
  async runWithAll(one: Finalist): Promise<FittedSystem | undefined> {
    const [{ recipe: from, library }, subsets] = [one, ['all' as const, ...range(RACED_FOLDS)]];
    const [{ system }, ...results] = await this.trials(subsets.map((subset) => ({ from, library, subset })));
    Object.assign(one, { results, error: scoreOf(results) });
    return system;
  }

  /** Goes on from the folds' systems with all cases. Nonlinear fits end in different places, and their vote is better than any. */
  async finish(results: TrialResult[], linear?: Recipe): Promise<FittedSystem[]> {
    const { fitting } = this;
    const ofFolds = results.flatMap(({ system, losses }, fold) =>
      system ? { system, fold, error: foldError(losses) } : [],
    );
    const starts = linear ? [...ofFolds.toSorted((a, b) => a.error - b.error).slice(0, 1), linear] : ofFolds;
    const training = fitting.training('all');
    const fitted = (await this.trials(starts.map((from) => ({ from, subset: 'all' })))).flatMap(
      ({ system }) =>
        system
          ? { system, error: new FreeRunObjective(training, system).evaluate(system).error || Infinity }
          : [],
    );
    const finite = fitted.filter(({ error }) => error < Infinity);
    return (linear && finite.length > 0 ? [minimumBy(finite, ({ error }) => error)] : finite).map(
      ({ system }) => system,
    );
  }

  private trials(trials: Omit<Trial, 'noise' | 'floor' | 'effort'>[]): Promise<TrialResult[]> {
    const { noise, floor, effort } = this;
    return this.fitting.spread(
      runTrial,
      trials.map((one) => ({ ...one, noise, floor, effort })),
    );
  }
}

export const entered = (recipe: Recipe, more?: Partial<Finalist>): Finalist => ({
  recipe,
  results: [],
  error: NaN,
  ...more,
});
