// Linear, polynomial, network: each rung is tried only if the one below leaves an error worth removing, and kept only if
// its free runs of left-out cases are better.
import { noiseOfMiss } from '../../data/whiteNoise';
import { squaredDistances } from '../../numerics/matrix';
import { median } from '../../numerics/statistics';
import { range, rootMeanSquare, sum } from '../../numerics/vector';
import { comparison, simplestOf, type Choice } from '../../validate/choices';
import { foldError } from '../../validate/foldError';
import { DivergenceError } from '../divergence';
import type { PlannedWork } from '../progress';
import type { FitSettings } from '../settings';
import { bestOf, ClosedFormSearch, judgeRecipes, SEARCH_STEPS, type JudgedRecipe } from './closedFormSearch';
import type { DrivenFitting, Recipe } from './fitting';
import { missOver } from './judging';
import { drivenLibrary, rungOf, type DrivenLibrary, type Rung } from './library';
import { FreeRunObjective, type FittedSystem } from './objective';
import { runTrial, TRIAL_STEPS, type Trial, type TrialResult } from './trial';

export const DRIVEN_JOBS = [judgeRecipes, runTrial];

/** A candidate, with its trainings on the first few folds. */
interface Finalist {
  recipe: Recipe;
  /** What it grows into, and the finalist that it grows from if not from the recipe's closed form. */
  library?: DrivenLibrary;
  parent?: Finalist;
  results: TrialResult[];
  error: number;
}

export interface Ladder {
  /** Fitted to all cases. A prediction is their mean. */
  members: FittedSystem[];
  /** One for each fold. */
  checks: FittedSystem[];
  /** The best linear model, fitted to all cases. */
  baseline: FittedSystem;
  choices: Choice[];
}

/** Finalists are compared on this many folds, and only the winner is trained on the rest. */
const RACED_FOLDS = 2;
/** No higher rung is tried if the fold error is below the first, or within the second times what no model is rid of. */
const [GOOD_ENOUGH, NEAR_FLOOR] = [1e-3, 2];
/** A higher rung costs more and extrapolates worse, so it must win by this share. */
const RUNG_MARGIN = 0.2;
/** A polynomial and a network whose errors are within this factor share the folds, and the prediction. They err differently. */
const PEERS = 2;
/** A member that misses the cases by this many times as much as the best is left out. */
const STUCK = 3;
const USUAL_UNITS = 12;
/** Nonlinear terms are tried on about so many states, and on more if a linear model with that few is this many times worse than the best. */
const [NONLINEAR_SIZES, TOO_FEW] = [[3, 5.5, 12], 2];
/** A linear model of more states must beat a smaller one by this share in closed form. */
const SIZE_MARGIN = 0.2;

export const LADDER_WORK: PlannedWork = { certain: 2 * SEARCH_STEPS + 22 * TRIAL_STEPS, possible: 0 };

const libraryOf = ({ library, recipe }: Finalist): DrivenLibrary => library ?? recipe.library;

function allowedRungs({ methods, ode, networks }: FitSettings): Rung[] {
  if (!methods.includes('operatorInference')) return ['network'];
  if (ode.degree !== 'auto') return [ode.degree > 1 ? 'polynomial' : 'linear'];
  return methods.includes('networks') && networks.hidden === 'auto'
    ? ['linear', 'polynomial', 'network']
    : ['linear', 'polynomial'];
}

/** The fold error of the first two trainings, with the error that their disagreement on a long history implies. */
function scoreOf([first, second]: TrialResult[]): number {
  if (!first.late || !second.late) return Infinity;
  const apart = Math.sqrt(rootMeanSquare(squaredDistances(first.late, second.late)));
  return Math.hypot(foldError([...first.losses, ...second.losses]), apart / 2) || Infinity;
}

class Climb {
  noise = 0;

  constructor(
    private readonly fitting: DrivenFitting,
    private readonly floor: number,
  ) {}

  /** Trains each finalist on these folds. The first ones give its error. */
  async race(finalists: Finalist[], folds: number[] = range(RACED_FOLDS)): Promise<Finalist[]> {
    const wanted = finalists.flatMap((one) =>
      folds.flatMap((fold) => (one.results.at(fold) ? [] : { one, fold })),
    );
    for (const { parent } of finalists) if (parent) await this.race([parent], folds);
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

  /** Goes on from the folds' systems with all cases. Nonlinear fits end in different places, and their mean is better than any. */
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
    const least = Math.min(...fitted.map(({ error }) => error));
    // One that is stuck far above the others would only spoil the mean.
    const kept = fitted.filter(({ error }) => error < Infinity && error <= (linear ? 1 : STUCK ** 2) * least);
    return kept.map(({ system }) => system).slice(0, linear ? 1 : undefined);
  }

  private trials(trials: Omit<Trial, 'noise' | 'floor'>[]): Promise<TrialResult[]> {
    const { noise, floor } = this;
    return this.fitting.spread(
      runTrial,
      trials.map((one) => ({ ...one, noise, floor })),
    );
  }
}

const entered = (recipe: Recipe, more?: Partial<Finalist>): Finalist => ({
  recipe,
  results: [],
  error: NaN,
  ...more,
});

/** The white noise that a linear model leaves of the signals. A few sensors show theirs in no other way. */
function noiseLeftBy(fitting: DrivenFitting, { recipe }: JudgedRecipe): number {
  const [system, training] = [fitting.closedForm(recipe, 'all'), fitting.training('all')];
  return (
    (system && median(training.spans.map((span) => sum(noiseOfMiss(missOver(system, training, span)))))) || 0
  );
}

/** The recipes on whose states nonlinear terms are tried, smallest first. */
function nonlinearBases(linear: JudgedRecipe[]): JudgedRecipe[] {
  const able = linear.filter(({ error }) => error <= TOO_FEW * bestOf(linear).error);
  const nearest = (size: number): JudgedRecipe => {
    // Memory helps a linear model to mimic what is nonlinear, so it counts only where the snapshots give too few states.
    const gapOf = ({ recipe }: JudgedRecipe): number =>
      Math.abs(Math.log(recipe.library.states / size)) + (recipe.lags > 0 ? 0.5 : 0);
    const least = Math.min(...able.map(gapOf));
    return simplestOf(
      able.filter((one) => gapOf(one) === least),
      SIZE_MARGIN,
    );
  };
  return [...new Set(NONLINEAR_SIZES.map(nearest))];
}

/** Training gains most where the closed form is furthest from it, so a somewhat larger model gets its chance too. */
function linearFinalists(linear: JudgedRecipe[]): Recipe[] {
  const sizeOf = ({ recipe }: JudgedRecipe): number => recipe.library.states;
  const size = sizeOf(simplestOf(linear, SIZE_MARGIN));
  return [
    linear.filter((one) => sizeOf(one) === size),
    linear.filter((one) => sizeOf(one) > size && sizeOf(one) <= 1.4 * size + 1),
  ].flatMap((some) =>
    some.length > 0 ? simplestOf(some.toSorted((a, b) => a.recipe.lags - b.recipe.lags)).recipe : [],
  );
}

function choicesOf(
  raced: Finalist[],
  winner: Finalist,
  hasParameters: boolean,
  isAtFloor: boolean,
): Choice[] {
  const [rung, { lags, dependence }] = [rungOf(libraryOf(winner)), winner.recipe];
  const peers = raced.filter((one) => rungOf(libraryOf(one)) === rung);
  const orElse = (setting: string, value: Choice['value'], compared: Choice[] = []): Choice[] =>
    compared.length > 0 ? compared : [{ setting, value, basis: 'closedForm' }];
  const size = (one: Finalist): number => libraryOf(one).states;
  return [
    ...(isAtFloor
      ? [{ setting: 'dynamics', value: rung, basis: 'floor' as const }]
      : comparison(raced, winner, 'dynamics', (one) => rungOf(libraryOf(one)))),
    ...orElse('autoencoder.latent', size(winner), comparison(peers, winner, 'autoencoder.latent', size)),
    ...orElse('dynamics.memory', lags > 0),
    ...(hasParameters ? orElse('degree in the parameters', dependence.degree) : []),
  ];
}

/** `floor` is the fold error that the basis leaves to any model. */
export async function climbLadder(fitting: DrivenFitting, floor: number): Promise<Ladder> {
  const [search, climb, rungs] = [
    new ClosedFormSearch(fitting),
    new Climb(fitting, floor),
    allowedRungs(fitting.settings),
  ];
  const closedForms = await search.linear();
  if (closedForms.length === 0) throw new DivergenceError({ cause: 'noDrivenFit' });
  search.noise = climb.noise = noiseLeftBy(fitting, bestOf(closedForms));
  const raced = await climb.race(linearFinalists(closedForms).map((recipe) => entered(recipe)));
  const linear = simplestOf(raced, 0.02);

  const noiseFloor = Math.sqrt(0.1 * climb.noise) / median(fitting.records.map(({ scale }) => scale));
  const isAtFloor =
    rungs.includes('linear') &&
    linear.error <= Math.max(GOOD_ENOUGH, NEAR_FLOOR * Math.hypot(floor, noiseFloor));
  if (!isAtFloor) {
    const bases = nonlinearBases(closedForms).map(({ recipe }) => recipe);
    const polynomial = rungs.includes('polynomial') ? await search.polynomial(bases) : undefined;
    const { hidden } = fitting.settings.networks;
    const networkOn = ({ library: { states, inputs } }: Recipe): DrivenLibrary =>
      drivenLibrary(states, inputs, {
        inputDegree: 2,
        isBilinear: true,
        units: hidden === 'auto' ? USUAL_UNITS : sum(hidden) || USUAL_UNITS,
      });
    // Where it takes many states to be linear, the network is a small correction to a linear model that is trained already.
    const networks = (rungs.includes('network') ? bases.slice(-2) : []).map((recipe) =>
      recipe.library.states > 2 * Math.max(...NONLINEAR_SIZES)
        ? entered(linear.recipe, { library: networkOn(linear.recipe), parent: linear })
        : entered(recipe, { library: networkOn(recipe) }),
    );
    raced.push(
      ...(await climb.race([
        ...(polynomial && polynomial.error < Infinity ? [entered(polynomial.recipe)] : []),
        ...networks,
      ])),
    );
  }

  const bestOfRung = rungs.flatMap((rung) => {
    const own = raced.filter((one) => rungOf(libraryOf(one)) === rung);
    return rung === 'linear' ? linear : own.length > 0 ? simplestOf(own) : [];
  });
  // One that fails on a further fold, or on all cases, gives way to the next.
  for (let left = bestOfRung; left.length > 0;) {
    const winner = simplestOf(left, RUNG_MARGIN);
    const peer =
      left.find(
        (one) => winner !== linear && one !== winner && one !== linear && one.error <= PEERS * winner.error,
      ) ?? winner;
    await climb.race([peer], range(fitting.folds.length).slice(RACED_FOLDS));
    const results = fitting.folds.map((_, fold) => (fold < RACED_FOLDS ? winner : peer).results[fold]);
    const checks = results.flatMap(({ system, losses }) =>
      system && losses.every(Number.isFinite) ? system : [],
    );
    const members =
      checks.length === results.length
        ? await climb.finish(results, winner === linear ? linear.recipe : undefined)
        : [];
    const baseline =
      members.length === 0 || winner === linear
        ? members.at(0)
        : (await climb.finish(linear.results, linear.recipe)).at(0);
    if (baseline)
      return {
        members,
        checks,
        baseline,
        choices: choicesOf(raced, winner, Object.keys(fitting.set.ranges).length > 0, isAtFloor),
      };
    left = left.filter((one) => one !== peer);
  }
  throw new DivergenceError({ cause: 'noDrivenFit' });
}
