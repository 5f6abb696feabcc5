import { minimumBy } from '../../numerics/vector';
import { kindOf } from '../../rom/dynamics/kinds';
import type { Choice } from '../../rom/choice';
import { termCount } from '../../rom/library';
import type { FitContext } from '../dynamics/fitter';
import { fitterOf } from '../dynamics/fitters';
import { solvesCoefficients } from '../dynamics/identification';
import { canMatchTrajectories } from '../dynamics/perSample/trajectoryFit';
import type { Recipe } from '../latentFit';
import { WIDEST_LATENT } from '../linearAutoencoder';
import type { Pause } from '../monitor';
import { chooseAmong } from './choices';
import { followsThePaper } from './openParts';
import type { Candidate, Judged, Validator } from './validator';

const LATENT_SIZES = [1, 2, 3, 4, 6, 8, 12, 20, 32, WIDEST_LATENT];
/** Features are ranked in a latent space no wider than this, where that is cheap. */
const RANKING_SIZE = 8;
/** A fit costs the cube of its unknowns. */
const MAX_UNKNOWNS = 420;
const SUPPORTS: Record<Recipe['tests'], number[]> = {
  steps: [0, 0.05, 0.15, 0.4],
  smooth: [0.02, 0.25, 0.5],
};
const FINISH_PENALTIES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
/** A walk along a ladder ends after this many rungs in a row bring no gain. */
const PATIENCE = 2;
/** An error that falls to these fractions counts as a gain, and as a clear one. */
const [LEAST_GAIN, CLEAR_GAIN] = [0.98, 0.8];
/** Matching trajectories gives each sample more freedom, and a small gain by it has proved a loss between the samples. */
const TRAJECTORY_MARGIN = 0.5;
/** The widest latent space in which a quadratic library is first tried. */
const QUADRATIC_SIZE = 6;
/** An option within this factor of the best may still overtake it when it is tuned. */
export const CONTENDING = 3;

export type Setting =
  'size' | 'ridge' | 'damping' | 'form' | 'support' | 'start' | 'finish' | 'degree' | 'trajectories';

/** The kinds of test function that a config allows, the first to begin with. Type I needs tests that centre on a snapshot. */
export function testKinds({ config, set }: FitContext, hasNetworks: boolean): Recipe['tests'][] {
  if (followsThePaper(config) || (hasNetworks && config.loss.type === 'I')) return ['smooth'];
  // Snapshots that are few, or too far apart to smooth, leave a smooth test function too wide.
  return hasNetworks && set.times.length > 32 ? ['smooth', 'steps'] : ['steps', 'smooth'];
}

export function isAffordable({ dynamics, library }: Recipe): boolean {
  return fitterOf(dynamics).sizes(dynamics, termCount(library), 1).unknowns <= MAX_UNKNOWNS;
}

export const withSize = (recipe: Recipe, size: number): Recipe => ({
  ...recipe,
  library: { ...recipe.library, size },
});

/** Each method settles one setting of a recipe by the folds, where the config leaves it open. None needs any training. */
export class Tuner {
  constructor(
    readonly validator: Validator,
    readonly context: FitContext,
    private readonly pause: Pause,
  ) {}

  async judge(candidate: Candidate, choices: Choice[], rival?: number): Promise<Judged> {
    await this.pause('comparing latent ODEs');
    return { ...candidate, choices, error: this.validator.errorOf(candidate, rival) };
  }

  latentSizes(): number[] {
    const { config, set } = this.context;
    const { latent } = config.autoencoder;
    return latent !== 'auto'
      ? [latent]
      : [...new Set(LATENT_SIZES.map((size) => Math.min(size, set.coordinates[0].columns)))];
  }

  /** A wider latent space leaves less unexplained and wants a lighter penalty, so each size gets its own. */
  size(current: Judged): Promise<Judged> {
    const sizes = current.networks
      ? []
      : this.latentSizes().filter((size) => isAffordable(withSize(current.recipe, size)));
    return this.walk(
      current,
      sizes,
      'autoencoder.latent',
      ({ library }) => library.size,
      PATIENCE,
      async (size, from, rival) =>
        this.ridge(
          await this.judge({ ...from, recipe: withSize(from.recipe, size) }, current.choices, 2 * rival),
          1,
          2 * rival,
        ),
    );
  }

  ridge(current: Judged, patience: number = PATIENCE, ceiling: number = Infinity): Promise<Judged> {
    const { config } = this.context;
    const ridges =
      config.dynamics.ridge === 'auto' && solvesCoefficients(config)
        ? fitterOf(current.recipe.dynamics).ridges
        : [];
    return this.walk(
      current,
      ridges,
      'dynamics.ridge',
      ({ ridge }) => ridge,
      patience,
      (ridge, _, rival) =>
        this.judge(
          { ...current, recipe: { ...current.recipe, ridge } },
          current.choices,
          Math.min(rival, ceiling),
        ),
    );
  }

  damping(current: Judged): Promise<Judged> {
    const options = fitterOf(current.recipe.dynamics).dampings.map((damping) => ({
      ...current.recipe,
      damping,
    }));
    return this.compare(current, options, 'damping', ({ damping }) => damping);
  }

  /** How the coefficients depend on the parameters: by which features, or by which interpolant. */
  form(current: Judged): Promise<Judged> {
    const { recipe, networks } = current;
    const [fitter, { set, config }] = [fitterOf(recipe.dynamics), this.context];
    const library = {
      ...recipe.library,
      degree: 1,
      size: networks ? recipe.library.size : Math.min(RANKING_SIZE, ...this.latentSizes().slice(-1)),
    };
    const narrow = { networks, recipe: { ...recipe, library } };
    const key = JSON.stringify([recipe.dynamics.kind, library, !!recipe.clock, !!networks]);
    const forms =
      current.ranking?.key === key
        ? current.ranking.forms
        : fitter.forms(this.context, narrow.recipe, () => this.validator.equationsOn(narrow, set));
    // Coefficients that Adam alone has found fit their own features only.
    const isOpen = solvesCoefficients(config) || recipe.dynamics.kind === 'perSample';
    const options = (isOpen ? forms : []).map((dynamics) => ({ ...recipe, dynamics })).filter(isAffordable);
    return this.compare(
      { ...current, ranking: { key, forms } },
      options,
      fitter.formSetting,
      ({ dynamics }) => kindOf(dynamics).formName(dynamics, set.frame),
    );
  }

  support(current: Judged): Promise<Judged> {
    const { config } = this.context;
    const { support: given } = config.loss;
    const kinds =
      config.method === 'glasdi' || !solvesCoefficients(config)
        ? []
        : testKinds(this.context, !!current.networks);
    const options = kinds.flatMap((tests) =>
      (given === 'auto' ? SUPPORTS[tests] : [given]).map((support) => ({
        ...current.recipe,
        tests,
        support,
      })),
    );
    return this.compare(current, options, 'loss.support', ({ tests, support }) =>
      tests === 'steps' ? `${support}, by steps` : support,
    );
  }

  /** Whether an initial state counts in full, or only where it is unlike the problem's own. */
  start(current: Judged): Promise<Judged> {
    const options = this.context.startTolerances
      .toReversed()
      .map((startTolerance) => ({ ...current.recipe, startTolerance }));
    return this.compare(
      current,
      options,
      'own initial states',
      ({ startTolerance }) => (startTolerance > 0 ? 'interpolated' : 'encoded'),
      0,
    );
  }

  /** Whether to refit the decoder on roll-outs, and with which penalty. */
  finish(current: Judged): Promise<Judged> {
    const penalties = this.context.config.refinements.rolloutFinish ? FINISH_PENALTIES : [];
    const options = [null, ...penalties].map((finishPenalty) => ({ ...current.recipe, finishPenalty }));
    return this.compare(
      current,
      options,
      'refinements.rolloutFinish',
      ({ finishPenalty }) => finishPenalty !== null,
    );
  }

  async trajectories(current: Judged): Promise<Judged> {
    const { config } = this.context;
    const keepsTerms = config.dynamics.threshold === 0 && config.method !== 'wlasdi';
    if (!config.refinements.trajectoryFit || !keepsTerms || !canMatchTrajectories(current.recipe))
      return current;
    const recipe = { ...current.recipe, matchesTrajectories: true };
    const matched = await this.judge({ ...current, recipe }, current.choices, current.error / 2);
    return chooseAmong(
      [current, matched],
      'refinements.trajectoryFit',
      (option) => option === matched,
      TRAJECTORY_MARGIN,
    );
  }

  /** A quadratic library in place of the linear one, in a latent space narrow enough for it. */
  async degree(linear: Judged): Promise<Judged> {
    const size = minimumBy(this.latentSizes(), (one) =>
      Math.abs(one - Math.min(linear.recipe.library.size, QUADRATIC_SIZE)),
    );
    const recipe = { ...linear.recipe, library: { ...linear.recipe.library, size, degree: 2 } };
    if (this.context.config.dynamics.degree !== 'auto' || !isAffordable(recipe)) return linear;
    let quadratic = await this.ridge(await this.judge({ recipe }, linear.choices));
    if (quadratic.error < CONTENDING * linear.error) quadratic = await this.size(quadratic);
    return chooseAmong([linear, quadratic], 'dynamics.degree', (one) => one.recipe.library.degree);
  }

  /** Several settings in turn. */
  async tune(start: Judged, settings: Setting[]): Promise<Judged> {
    let best = start;
    for (const setting of settings) best = await this[setting](best);
    return best;
  }

  /** Judges all the options, which come simplest first. */
  private async compare(
    current: Judged,
    options: Recipe[],
    setting: string,
    valueOf: (recipe: Recipe) => Choice['value'],
    margin?: number,
  ): Promise<Judged> {
    const judged: Judged[] = [];
    const isCurrent = (recipe: Recipe): boolean =>
      JSON.stringify(summary(recipe)) === JSON.stringify(summary(current.recipe));
    for (const recipe of options) {
      const rival = Math.min(current.error, ...judged.map(({ error }) => error));
      judged.push(
        isCurrent(recipe) ? current : await this.judge({ ...current, recipe }, current.choices, rival),
      );
    }
    return chooseAmong(
      judged.includes(current) ? judged : [...judged, current],
      setting,
      ({ recipe }) => valueOf(recipe),
      margin,
    );
  }

  /** Walks from the current rung toward each end of a ladder, until `patience` steps in a row bring no gain. */
  private async walk(
    current: Judged,
    ladder: number[],
    setting: string,
    rungOf: (recipe: Recipe) => number,
    patience: number,
    step: (rung: number, from: Judged, rival: number) => Promise<Judged>,
  ): Promise<Judged> {
    const here = ladder.indexOf(rungOf(current.recipe));
    if (here < 0) return current;
    const judged = [current];
    let best = current;
    for (const direction of [1, -1]) {
      // A gain one way says that there is none the other way.
      if (direction < 0 && best.error < CLEAR_GAIN * current.error) break;
      for (
        let k = here + direction, idle = 0, from = current;
        k >= 0 && k < ladder.length && idle < patience;
        k += direction
      ) {
        from = await step(ladder[k], from, best.error);
        judged.splice(direction > 0 ? judged.length : 0, 0, from);
        // Where nothing has been finite yet, only walking on can help.
        idle =
          from.error < LEAST_GAIN * best.error || (best.error === Infinity && patience > 1) ? 0 : idle + 1;
        if (from.error < best.error) best = from;
      }
    }
    return chooseAmong(judged, setting, ({ recipe }) => rungOf(recipe));
  }
}

/** What tells the options of one comparison apart. */
function summary({ dynamics, tests, support, damping, startTolerance, finishPenalty }: Recipe): unknown[] {
  return [dynamics, tests, support, damping, startTolerance, finishPenalty];
}
