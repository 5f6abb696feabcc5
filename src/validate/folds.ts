// Cross-validation over the samples, by which every open setting is chosen. It is not in the paper, which gives
// fixed settings for each example.
import { hasSeveralStarts, partsOf, subset, type SampleSet } from '../data/sampleSet';
import { columnsOf, rowsOf, type Matrix } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { product, range } from '../numerics/vector';
import { distinctLevels } from '../regress/axes';
import { keepingCategories, numericSamples } from './foldGroups';

/** Some of the data to fit a model to, and the rest to test it on. */
export interface Fold {
  train: SampleSet;
  test: SampleSet;
}

/** The usual number. More would leave gaps nearer to the real ones, and each costs a fit for every option. */
const SCATTERED_FOLDS = 5;
/** Up to this many snapshots in all, as in most steady studies, fits are cheap, and there are twice as many folds. */
const FEW_SNAPSHOTS = 64;
/** On a grid, the inner values of one parameter are shared out among at most this many folds. Every parameter has folds of its own. */
const FOLDS_PER_AXIS = 3;
/** Samples count as a grid if they fill this much of it, so that a few failed or missing cases do not change the folds. */
const GRID_FILL = 0.7;
/** So many left-out samples give a fold error to about a tenth, and options are compared on the same ones. */
const ENOUGH_LEFT_OUT = 40;
/** A forecast is tested by fitting to this share of the times. More would be nearer to the real model, and test a shorter lead. */
const EARLY_SHARE = 2 / 3;

/**
 * On a grid, a sample's neighbours along an easy parameter predict it exactly, which says nothing about the gaps. So all
 * samples that share an inner value of one parameter are left out together.
 */
function gridGroups(samples: Matrix): number[][] {
  const axes = columnsOf(samples);
  const levels = axes.map(distinctLevels);
  if (GRID_FILL * product(levels.map(({ length }) => length)) > samples.rows) return [];
  const count = samples.columns === 1 ? SCATTERED_FOLDS : FOLDS_PER_AXIS;
  return axes.flatMap((values, j) => {
    const inner = levels[j].slice(1, -1);
    const levelOf = (i: number): number => inner.findIndex((level) => Math.abs(level - values[i]) < 1e-6);
    return range(Math.min(count, inner.length)).map((fold) =>
      range(samples.rows).filter((i) => levelOf(i) % count === fold),
    );
  });
}

/** No prediction lies outside the corners of the ranges, so samples there stay in if enough others can go. */
function scatteredGroups(samples: Matrix, snapshots: number): number[][] {
  const count = (snapshots <= FEW_SNAPSHOTS ? 2 : 1) * SCATTERED_FOLDS;
  const isCorner = rowsOf(samples).map((sample) => sample.every((unit) => Math.min(unit, 1 - unit) < 1e-6));
  const inner = range(samples.rows).filter((i) => !isCorner[i]);
  const order = new Random(0, 'folds').shuffled(inner.length > 1 ? inner : range(samples.rows));
  return range(Math.min(count, order.length)).map((fold) => order.filter((_, k) => k % count === fold));
}

/** All samples, fitted over the first part of the span and tested over the whole of it. */
export function forecastFold(set: SampleSet): Fold {
  return {
    train: subset(set, range(set.samples.rows), Math.ceil(EARLY_SHARE * set.times.length)),
    test: set,
  };
}

/** The folds by which every choice is made. A single sample can only be tested on its own future. */
export function foldsOf(set: SampleSet): Fold[] {
  const all = range(set.samples.rows);
  const numeric = numericSamples(set);
  const onGrid = gridGroups(numeric);
  // Whole values of a parameter that are left out do not test a new start.
  const scattered =
    onGrid.length === 0 || hasSeveralStarts(set)
      ? scatteredGroups(numeric, all.length * set.times.length)
      : [];
  const groups = all.length > 1 ? keepingCategories(set, [...onGrid, ...scattered]) : [];
  if (groups.length === 0) return [forecastFold(set)];
  return groups.map((out) => ({
    train: subset(
      set,
      all.filter((i) => !out.includes(i)),
    ),
    test: subset(set, out),
  }));
}

/**
 * The folds that are enough to choose among options. A fold that shares samples with the one before tests another
 * parameter of a grid, and is always among them.
 */
export function foldsForChoices(folds: Fold[]): Fold[] {
  let leftOut = 0;
  const some = folds.filter(({ test: { members } }, k) => {
    const isNeeded = leftOut < ENOUGH_LEFT_OUT || members.some((i) => folds[k - 1].test.members.includes(i));
    if (isNeeded) leftOut += members.length;
    return isNeeded;
  });
  return some.length < folds.length ? some : folds;
}

/** Whether the folds leave any sample out. Nothing lies between the samples if there is one, or one in each category. */
export function hasGaps([{ train, test }]: Fold[]): boolean {
  return !train.members.includes(test.members[0]);
}

/** The same fold for one part of its sets. */
export function foldOfPart({ train, test }: Fold, part: number): Fold {
  return { train: partsOf(train)[part], test: partsOf(test)[part] };
}
