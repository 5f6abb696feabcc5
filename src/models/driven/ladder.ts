// Linear, polynomial, network: each rung is tried only if the one below leaves an error worth removing, and kept only if
// its free runs of left-out cases are better.
import { noiseOfMiss } from '../../data/whiteNoise';
import { median } from '../../numerics/statistics';
import { range, sum } from '../../numerics/vector';
import { comparison, simplestOf, type Choice } from '../../validate/choices';
import { DivergenceError } from '../divergence';
import type { PlannedWork } from '../progress';
import type { FitSettings } from '../settings';
import { bestOf, ClosedFormSearch, judgeRecipes, SEARCH_STEPS, type JudgedRecipe } from './closedFormSearch';
import { firstNetwork, largerFinalist, linearFinalists, networkFinalists, nonlinearBases } from './finalists';
import type { DrivenFitting } from './fitting';
import { missOver } from './judging';
import { nonlinearCount, rungOf, type Rung } from './library';
import type { FittedSystem } from './objective';
import { entered, libraryOf, Race, RACED_FOLDS, type Finalist } from './race';
import { runTrial, TRIAL_STEPS } from './trial';

export const DRIVEN_JOBS = [judgeRecipes, runTrial];

export interface Ladder {
  /** Fitted to all cases. A prediction is their vote. */
  members: FittedSystem[];
  /** One for each fold, or for the first few. */
  checks: FittedSystem[];
  /** The best linear model, fitted to all cases. */
  baseline: FittedSystem;
  choices: Choice[];
}

/** No higher rung is tried if the fold error is below the first, or within the second times what no model is rid of. */
const [GOOD_ENOUGH, NEAR_FLOOR] = [1e-3, 2];
/** A higher rung costs more and extrapolates worse, so it must win by this share. */
const RUNG_MARGIN = 0.2;
/** A polynomial and a network whose errors are within this factor share the folds, and the prediction. They err differently. */
const PEERS = 2;
/** Among equals, the simpler wins by this share. */
const TIE = 0.02;

/** Where a linear closed form misses by more than the first, a network gets the second share of a training, as a model for the meantime. */
const [POOR_LINEAR, FIRST_EFFORT] = [0.01, 0.2];

export const LADDER_WORK: PlannedWork = { certain: 2 * SEARCH_STEPS + 22 * TRIAL_STEPS, possible: 0 };

function allowedRungs({ methods, ode, networks }: FitSettings): Rung[] {
  if (!methods.includes('operatorInference')) return ['network'];
  if (ode.degree !== 'auto') return [ode.degree > 1 ? 'polynomial' : 'linear'];
  return methods.includes('networks') && networks.hidden === 'auto'
    ? ['linear', 'polynomial', 'network']
    : ['linear', 'polynomial'];
}

/** The white noise that a linear model leaves of the signals. A few sensors show theirs in no other way. */
function noiseLeftBy(fitting: DrivenFitting, { recipe }: JudgedRecipe): number {
  const [system, training] = [fitting.closedForm(recipe, 'all'), fitting.training('all')];
  return (
    (system && median(training.spans.map((span) => sum(noiseOfMiss(missOver(system, training, span)))))) || 0
  );
}

function choicesOf(raced: Finalist[], winner: Finalist, hasParameters: boolean): Choice[] {
  const [rung, { lags, dependence }] = [rungOf(libraryOf(winner)), winner.recipe];
  const peers = raced.filter((one) => rungOf(libraryOf(one)) === rung);
  const orElse = (setting: string, value: Choice['value'], compared: Choice[] = []): Choice[] =>
    compared.length > 0 ? compared : [{ setting, value, basis: 'closedForm' }];
  const size = (one: Finalist): number => libraryOf(one).states;
  const ofRung = comparison(raced, winner, 'dynamics', (one) => rungOf(libraryOf(one)));
  return [
    ...(ofRung.length > 0 ? ofRung : [{ setting: 'dynamics', value: rung, basis: 'floor' as const }]),
    ...orElse('autoencoder.latent', size(winner), comparison(peers, winner, 'autoencoder.latent', size)),
    ...orElse('dynamics.memory', lags > 0),
    ...(hasParameters ? orElse('degree in the parameters', dependence.degree) : []),
  ];
}

/** A small network, briefly trained, if that beats the linear closed forms. The search that follows takes nothing from it. */
async function firstModel(
  fitting: DrivenFitting,
  linear: JudgedRecipe[],
  floor: number,
): Promise<Ladder | undefined> {
  if (linear.length === 0 || bestOf(linear).error <= POOR_LINEAR) return undefined;
  const network = firstNetwork(linear, fitting.settings);
  const member = await new Race(fitting, floor, FIRST_EFFORT).runWithAll(network);
  if (!member || !(network.error < bestOf(linear).error)) return undefined;
  const [checks, baseline] = [
    network.results.flatMap(({ system }) => system ?? []),
    fitting.closedForm(network.recipe, 'all'),
  ];
  return baseline && { members: [member], checks, baseline, choices: [] };
}

/** Every candidate that is worth training, the simplest first. */
async function raceCandidates(
  fitting: DrivenFitting,
  search: ClosedFormSearch,
  race: Race,
  rungs: Rung[],
): Promise<Finalist[]> {
  let closedForms = await search.linear();
  if (closedForms.length === 0) throw new DivergenceError({ cause: 'noDrivenFit' });
  const inputDegree = rungs.includes('polynomial') ? await search.inputDegree(bestOf(closedForms)) : 1;
  // A linear model that is sure to lose is only the baseline.
  const raced = linearFinalists(closedForms).slice(0, inputDegree > 1 ? 1 : undefined);
  const ofInputs = inputDegree > 1 ? await search.linear(inputDegree) : [];
  if (ofInputs.length > 0) raced.push(...linearFinalists((closedForms = ofInputs)));
  search.noise = race.noise = noiseLeftBy(fitting, bestOf(closedForms));
  await race.run(raced);

  const noiseFloor = Math.sqrt(0.1 * race.noise) / median(fitting.records.map(({ scale }) => scale));
  const isAtFloor = (one: Finalist): boolean =>
    rungs.includes(rungOf(libraryOf(one))) &&
    one.error <= Math.max(GOOD_ENOUGH, NEAR_FLOOR * Math.hypot(race.floor, noiseFloor));
  // More states are added for as long as the last ones paid.
  for (let last; last !== raced.at(-1) && simplestOf(raced, RUNG_MARGIN) === raced.at(-1);) {
    last = raced[raced.length - 1];
    if (!isAtFloor(last))
      raced.push(...(await race.run(largerFinalist(closedForms, libraryOf(last).states))));
  }
  const best = simplestOf(raced, TIE);
  if (isAtFloor(best)) return raced;

  const bases = nonlinearBases(closedForms);
  const polynomial = rungs.includes('polynomial') ? await search.polynomial(bases) : undefined;
  const nonlinear = [
    ...(polynomial && polynomial.error < Infinity ? [entered(polynomial.recipe)] : []),
    ...(rungs.includes('network') ? networkFinalists(bases, best, fitting.settings) : []),
  ];
  return [...raced, ...(await race.run(nonlinear))];
}

/** `floor` is the fold error that the basis leaves to any model. `onFirstModel` may hear of one that will do until the end. */
export async function climbLadder(
  fitting: DrivenFitting,
  floor: number,
  onFirstModel?: (first: Ladder) => void,
): Promise<Ladder> {
  const [race, rungs] = [new Race(fitting, floor), allowedRungs(fitting.settings)];
  const search = new ClosedFormSearch(fitting);
  if (onFirstModel && rungs.includes('network')) {
    const first = await firstModel(fitting, await search.glance(), floor);
    if (first) onFirstModel(first);
  }
  const raced = await raceCandidates(fitting, search, race, rungs);
  const bestOn = (rung: Rung): Finalist[] => {
    const own = raced.filter((one) => rungOf(libraryOf(one)) === rung);
    return own.length > 0 ? [simplestOf(own, TIE)] : [];
  };
  const [linear] = bestOn('linear');
  // One that fails on a further fold, or on all cases, gives way to the next.
  for (let left = rungs.flatMap(bestOn); left.length > 0;) {
    const winner = simplestOf(left, RUNG_MARGIN);
    const peer =
      left.find(
        (one) => winner !== linear && one !== winner && one !== linear && one.error <= PEERS * winner.error,
      ) ?? winner;
    await race.run([peer], range(fitting.folds.length).slice(RACED_FOLDS));
    const results = fitting.folds.map((_, fold) => (fold < RACED_FOLDS ? winner : peer).results[fold]);
    const checks = results.flatMap(({ system, losses }) =>
      system && losses.every(Number.isFinite) ? system : [],
    );
    const members =
      checks.length === results.length
        ? await race.finish(
            results,
            peer === winner && nonlinearCount(libraryOf(winner)) === 0 ? winner.recipe : undefined,
          )
        : [];
    const baseline =
      members.length === 0 || winner === linear
        ? members.at(0)
        : (await race.finish(linear.results, linear.recipe)).at(0);
    if (baseline)
      return {
        members,
        checks,
        baseline,
        // The winner's own members may all have been left out.
        choices: choicesOf(
          raced,
          rungOf(members[0].library) === rungOf(libraryOf(winner)) ? winner : peer,
          Object.keys(fitting.set.ranges).length > 0,
        ),
      };
    left = left.filter((one) => one !== peer);
  }
  throw new DivergenceError({ cause: 'noDrivenFit' });
}
