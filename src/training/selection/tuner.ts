import { minimumBy } from '../../numerics/vector';
import { kindOf } from '../../rom/dynamics/kinds';
import type { Choice } from '../../rom/choice';
import { termCount } from '../../rom/library';
import type { FitContext } from '../dynamics/fitter';
import { fitterOf } from '../dynamics/fitters';
import { solvesCoefficients } from '../dynamics/identification';
import { canMatchTrajectories } from '../dynamics/perSample/trajectoryFit';
import type { Hyperparameters } from '../latentFit';
import { WIDEST_LATENT } from '../linearAutoencoder';
import type { OnOption } from '../monitor';
import { chooseAmong } from './choices';
import { walkLadder } from './lineSearch';
import { followsThePaper } from './openParts';
import type { Candidate, Judged, Validator } from './validator';

/** Each is about half as large again as the last, since a wide space gains little from one more variable. */
const LATENT_SIZES = [1, 2, 3, 4, 6, 8, 12, 20, 32, WIDEST_LATENT];
/** Features are ranked in a latent space no wider than this, where that is cheap. */
const RANKING_SIZE = 8;
/** A fit costs the cube of its unknowns. This admits eight features with the widest linear library. */
const MAX_UNKNOWNS = 420;
/** The widths of test function to try, as fractions of the span. Narrow ones keep detail, and wide ones average out noise. */
const SUPPORTS: Record<Hyperparameters['tests'], number[]> = {
  steps: [0, 0.05, 0.15, 0.4],
  smooth: [0.02, 0.25, 0.5],
};
/** Strongest first, so that it wins a tie. All share one set of normal equations, so a long list costs little. */
const DECODER_RIDGES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
/** A walk along a ladder of values ends after this many in a row bring no improvement. One alone may be chance. */
const PATIENCE = 2;
/**
 * Matching trajectories must lower the fold error by a third. It gives each sample more freedom, and a small
 * gain on the folds can be a loss between the samples.
 */
const TRAJECTORY_MARGIN = 0.5;
/** The widest latent space in which a quadratic library is first tried. It has 28 terms there. */
const QUADRATIC_SIZE = 6;
/** An option within this factor of the best may still overtake it when it is tuned. */
export const CONTENDING = 3;

/** What can be tuned. Each is the name of the method of `Tuner` that does it. */
export type Setting =
  'size' | 'ridge' | 'damping' | 'form' | 'support' | 'start' | 'decoder' | 'degree' | 'trajectories';

/** The kinds of test function that a config allows, the first to begin with. Type I needs tests that centre on a snapshot. */
export function testKinds({ config, set }: FitContext, hasNetworks: boolean): Hyperparameters['tests'][] {
  if (followsThePaper(config) || (hasNetworks && config.loss.type === 'I')) return ['smooth'];
  // A smooth test function spans at least eight steps, which is over a quarter of the span with 32 snapshots or
  // fewer.
  return hasNetworks && set.times.length > 32 ? ['smooth', 'steps'] : ['steps', 'smooth'];
}

export function isAffordable({ dynamics, library }: Hyperparameters): boolean {
  return fitterOf(dynamics).sizes(dynamics, termCount(library), 1).unknowns <= MAX_UNKNOWNS;
}

export const withSize = (hyperparameters: Hyperparameters, size: number): Hyperparameters => ({
  ...hyperparameters,
  library: { ...hyperparameters.library, size },
});

/** Coordinate descent on the fold error. Each method settles one hyperparameter, where the config leaves it open. None needs any training. */
export class Tuner {
  constructor(
    readonly validator: Validator,
    readonly context: FitContext,
    private readonly onOption: OnOption,
  ) {}

  /** The candidate with its fold error. `rival` is the error to beat, which lets a hopeless one be dropped early. */
  async judge(candidate: Candidate, choices: Choice[], rival?: number): Promise<Judged> {
    await this.onOption('comparing latent ODEs');
    return { ...candidate, choices, error: this.validator.errorOf(candidate, rival) };
  }

  latentSizes(): number[] {
    const { config, set } = this.context;
    const { latent } = config.autoencoder;
    return latent !== 'auto'
      ? [latent]
      : [...new Set(LATENT_SIZES.map((size) => Math.min(size, set.coordinates[0].columns)))];
  }

  /**
   * A wider latent space leaves less unexplained and wants a lighter penalty, so each size gets its own ridge.
   * Until it has that, it is held to twice the error to beat.
   */
  size(current: Judged): Promise<Judged> {
    const sizes = current.networks
      ? []
      : this.latentSizes().filter((size) => isAffordable(withSize(current.hyperparameters, size)));
    return walkLadder(
      current,
      sizes,
      'autoencoder.latent',
      ({ library }) => library.size,
      PATIENCE,
      async (size, from, rival) =>
        this.ridge(
          await this.judge(
            { ...from, hyperparameters: withSize(from.hyperparameters, size) },
            current.choices,
            2 * rival,
          ),
          1,
          2 * rival,
        ),
    );
  }

  ridge(current: Judged, patience: number = PATIENCE, ceiling: number = Infinity): Promise<Judged> {
    const { config } = this.context;
    const ridges =
      config.dynamics.ridge === 'auto' && solvesCoefficients(config)
        ? fitterOf(current.hyperparameters.dynamics).ridges
        : [];
    return walkLadder(
      current,
      ridges,
      'dynamics.ridge',
      ({ ridge }) => ridge,
      patience,
      (ridge, _, rival) =>
        this.judge(
          { ...current, hyperparameters: { ...current.hyperparameters, ridge } },
          current.choices,
          Math.min(rival, ceiling),
        ),
    );
  }

  damping(current: Judged): Promise<Judged> {
    const options = fitterOf(current.hyperparameters.dynamics).dampings.map((damping) => ({
      ...current.hyperparameters,
      damping,
    }));
    return this.compare(current, options, 'damping', ({ damping }) => damping);
  }

  /** How the coefficients depend on the parameters: by which features, or by which interpolant. */
  form(current: Judged): Promise<Judged> {
    const { hyperparameters, networks } = current;
    const [fitter, { set, config }] = [fitterOf(hyperparameters.dynamics), this.context];
    const library = {
      ...hyperparameters.library,
      degree: 1,
      size: networks ? hyperparameters.library.size : Math.min(RANKING_SIZE, ...this.latentSizes().slice(-1)),
    };
    const narrow = { networks, hyperparameters: { ...hyperparameters, library } };
    const key = JSON.stringify([hyperparameters.dynamics.kind, library, !!hyperparameters.clock, !!networks]);
    const forms =
      current.ranking?.key === key
        ? current.ranking.forms
        : fitter.forms(this.context, narrow.hyperparameters, () => this.validator.equationsOn(narrow, set));
    // Coefficients that Adam alone has found fit their own features only.
    const isOpen = solvesCoefficients(config) || hyperparameters.dynamics.kind === 'perSample';
    const options = (isOpen ? forms : [])
      .map((dynamics) => ({ ...hyperparameters, dynamics }))
      .filter(isAffordable);
    return this.compare(
      { ...current, ranking: { key, forms } },
      options,
      fitter.formSetting,
      ({ dynamics }) => kindOf(dynamics).formName(dynamics, set.frame),
    );
  }

  /** The kind and the width of the test functions. */
  support(current: Judged): Promise<Judged> {
    const { config } = this.context;
    const { support: given } = config.loss;
    const kinds =
      config.method === 'glasdi' || !solvesCoefficients(config)
        ? []
        : testKinds(this.context, !!current.networks);
    const options = kinds.flatMap((tests) =>
      (given === 'auto' ? SUPPORTS[tests] : [given]).map((support) => ({
        ...current.hyperparameters,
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
      .map((startTolerance) => ({ ...current.hyperparameters, startTolerance }));
    return this.compare(
      current,
      options,
      'own initial states',
      ({ startTolerance }) => (startTolerance > 0 ? 'interpolated' : 'encoded'),
      0,
    );
  }

  /** Whether to refit the decoder on roll-outs, and with which penalty. */
  decoder(current: Judged): Promise<Judged> {
    const penalties = this.context.config.refinements.rolloutFinish ? DECODER_RIDGES : [];
    const options = [null, ...penalties].map((finishPenalty) => ({
      ...current.hyperparameters,
      finishPenalty,
    }));
    return this.compare(
      current,
      options,
      'refinements.rolloutFinish',
      ({ finishPenalty }) => finishPenalty !== null,
    );
  }

  /** Whether to match each sample's coefficients to its whole trajectory. */
  async trajectories(current: Judged): Promise<Judged> {
    const { config } = this.context;
    const keepsTerms = config.dynamics.threshold === 0 && config.method !== 'wlasdi';
    if (!config.refinements.trajectoryFit || !keepsTerms || !canMatchTrajectories(current.hyperparameters))
      return current;
    const hyperparameters = { ...current.hyperparameters, matchesTrajectories: true };
    // The validator drops an option at twice its rival's error, so this one is dropped once it cannot beat the
    // current.
    const matched = await this.judge({ ...current, hyperparameters }, current.choices, current.error / 2);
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
      Math.abs(one - Math.min(linear.hyperparameters.library.size, QUADRATIC_SIZE)),
    );
    const hyperparameters = {
      ...linear.hyperparameters,
      library: { ...linear.hyperparameters.library, size, degree: 2 },
    };
    if (this.context.config.dynamics.degree !== 'auto' || !isAffordable(hyperparameters)) return linear;
    let quadratic = await this.ridge(await this.judge({ hyperparameters }, linear.choices));
    if (quadratic.error < CONTENDING * linear.error) quadratic = await this.size(quadratic);
    return chooseAmong([linear, quadratic], 'dynamics.degree', (one) => one.hyperparameters.library.degree);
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
    options: Hyperparameters[],
    setting: string,
    valueOf: (hyperparameters: Hyperparameters) => Choice['value'],
    margin?: number,
  ): Promise<Judged> {
    const judged: Judged[] = [];
    const isCurrent = (hyperparameters: Hyperparameters): boolean =>
      JSON.stringify(summary(hyperparameters)) === JSON.stringify(summary(current.hyperparameters));
    for (const hyperparameters of options) {
      const rival = Math.min(current.error, ...judged.map(({ error }) => error));
      judged.push(
        isCurrent(hyperparameters)
          ? current
          : await this.judge({ ...current, hyperparameters }, current.choices, rival),
      );
    }
    return chooseAmong(
      judged.includes(current) ? judged : [...judged, current],
      setting,
      ({ hyperparameters }) => valueOf(hyperparameters),
      margin,
    );
  }
}

/** What tells the options of one comparison apart. */
function summary({
  dynamics,
  tests,
  support,
  damping,
  startTolerance,
  finishPenalty,
}: Hyperparameters): unknown[] {
  return [dynamics, tests, support, damping, startTolerance, finishPenalty];
}
