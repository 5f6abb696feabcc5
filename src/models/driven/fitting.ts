import type { DrivenSet } from '../../data/drivenSet';
import { sum } from '../../numerics/vector';
import { SharedFit } from '../fitting';
import { factorsAt } from './dependence';
import { drivenFolds, longRecord, lossOf, missOver, wholeSpans } from './judging';
import { FreeRunObjective, type FittedSystem, type Training } from './objective';
import { recordsOf } from './records';
import { stretchesOf, withMemory, type Stretch } from './states';
import { weakFit, type WeakSettings } from './weakFit';

/** All that a closed-form fit is told. With `lags`, its states are made of so many earlier steps. */
export interface Recipe extends WeakSettings {
  lags: number;
}

/** A fold's index, or all cases. */
export type Subset = number | 'all';

/** A fit to a driven study. */
export class DrivenFitting extends SharedFit<DrivenSet> {
  readonly records = recordsOf(this.set);
  readonly folds = drivenFolds(this.records);
  readonly long = longRecord(this.records);
  private readonly knownStates = new Map<string, Stretch[] | undefined>();

  protected get size(): number {
    return sum(this.set.cases.map(({ coordinates }) => coordinates.data.length));
  }

  training(subset: Subset): Training {
    const [{ ranges, hasCommonStart }, { records }] = [this.set, this];
    return {
      ranges,
      hasCommonStart,
      records,
      spans: subset === 'all' ? wholeSpans(records) : this.folds[subset].train,
    };
  }

  /** Nothing if the data have too few states for it. */
  closedForm(recipe: Recipe, subset: Subset): FittedSystem | undefined {
    const [training, stretches] = [this.training(subset), this.states(recipe, subset)];
    const long = stretches?.filter(({ states }) => states.rows > recipe.support) ?? [];
    // What is worked out from the stretches is kept with their list.
    const usable = long.length === stretches?.length ? stretches : long;
    if (usable.length === 0 || usable[0].states.columns < recipe.library.states) return undefined;
    const system = weakFit(training, usable, recipe);
    return { ...system, readout: new FreeRunObjective(training, system).evaluate(system).readout };
  }

  /** The loss on each span that a fold leaves out. */
  losses(system: FittedSystem, fold: number, noise: number): number[] {
    return this.folds[fold].test.map((span) =>
      lossOf(missOver(system, this.training(fold), span), this.records[span.record], noise),
    );
  }

  private states(recipe: Recipe, subset: Subset): Stretch[] | undefined {
    const { lags, library } = recipe;
    const dependence = { ...recipe.dependence, degree: Math.min(recipe.dependence.degree, 1) };
    const key = JSON.stringify([lags, subset, lags > 0 && [dependence, library.inputTerms.length]]);
    if (!this.knownStates.has(key)) {
      const factorsOf = (record: number): number[] =>
        factorsAt(dependence, this.set.ranges, this.records[record].position);
      const plain =
        lags > 0 ? (this.states({ ...recipe, lags: 0 }, subset) ?? []) : stretchesOf(this.training(subset));
      this.knownStates.set(key, lags > 0 ? withMemory(plain, lags, library, factorsOf) : plain);
    }
    return this.knownStates.get(key);
  }
}
