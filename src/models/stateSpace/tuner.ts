import { lastOf, minimumBy } from '../../numerics/vector';
import { chooseAmong, type Choice } from '../../validate/choices';
import type { Fold } from '../../validate/folds';
import { race } from '../../validate/race';
import type { Fitting, Job } from '../fitting';
import type { OdeSettings } from '../settings';
import type { Interpolants } from '../trajectory/interpolantSearch';
import { fitterOf, isAffordable, type OdeContext } from './coefficientFitters';
import { formName } from './coefficients';
import { withSize, type Hyperparameters } from './latentFit';
import { WIDEST_LATENT } from './linearAutoencoder';
import { walkLadder } from './lineSearch';
import { odeFitterOf, type JudgedOde, type OdeRecipe } from './odeFitter';

/** Each is about half as large again as the last, since a wide space gains little from one more variable. */
const LATENT_SIZES = [1, 2, 3, 4, 6, 8, 12, 20, 32, WIDEST_LATENT];
/** Features are ranked in a latent space no wider than this, where that is cheap. */
const RANKING_SIZE = 8;
/** The widths of test function to try, as fractions of the span. Narrow ones keep detail, and wide ones average out noise. */
const SUPPORTS: Record<Hyperparameters['tests'], number[]> = {
  steps: [0, 0.05, 0.15, 0.4],
  smooth: [0.02, 0.25, 0.5],
};
/** Strongest first, so that it wins a tie. All share one set of normal equations, so a long list costs little. */
const DECODER_RIDGES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
/** A walk along a ladder of values ends after this many in a row bring no improvement. One alone may be chance. */
const PATIENCE = 2;
/** The widest latent space in which a quadratic library is first tried. It has 28 terms there. */
const QUADRATIC_SIZE = 6;
/** An option within this factor of the best may still overtake it when it is tuned. */
export const CONTENDING = 3;

/** What can be tuned. Each is the name of a method of `Tuner` that does it. */
export type Setting = 'size' | 'ridge' | 'form' | 'support' | 'decoder';

/** Coordinate descent on the fold error. Each method settles one hyperparameter, where the settings leave it open. None needs any training. */
export class Tuner {
  readonly context: OdeContext;
  private readonly settings: OdeSettings;
  /** Coefficients that Adam alone has found fit only the settings that it found them with. */
  private readonly isSolved: boolean;

  constructor(
    readonly fitting: Fitting,
    interpolants: Interpolants,
    readonly folds: Fold[] = fitting.choosingFolds,
  ) {
    const settings = (this.settings = fitting.settings.ode);
    this.context = { settings, set: fitting.set, interpolants };
    this.isSolved = settings.solver !== 'adam';
  }

  /** The recipe with its fold error. `rival` is the error to beat, which lets a loser be dropped early. */
  async judge(recipe: OdeRecipe, choices: Choice[], rival?: number): Promise<JudgedOde> {
    await this.fitting.progress.option({ doing: 'odes' });
    const fitter = odeFitterOf(this.fitting);
    const raced = race(this.folds, (fold) => fitter.lossOn(recipe, fold), rival, recipe.foldShares);
    return { ...recipe, choices, ...raced };
  }

  /** Several settings in turn. */
  async tune(start: JudgedOde, settings: Setting[]): Promise<JudgedOde> {
    let best = start;
    for (const setting of settings) best = await this[setting](best);
    return best;
  }

  latentSizes(): number[] {
    const [{ latent }, width] = [this.settings, this.context.set.coordinates[0].columns];
    return latent !== 'auto' ? [latent] : [...new Set(LATENT_SIZES.map((size) => Math.min(size, width)))];
  }

  /** The kinds of test function that are open, the first to begin with. */
  testKinds(hasNetworks: boolean): Hyperparameters['tests'][] {
    // The loss of Type I and WENDy need tests that centre on a snapshot.
    if (
      this.settings.solver !== 'leastSquares' ||
      (hasNetworks && this.fitting.settings.networks.loss.type === 'I')
    )
      return ['smooth'];
    // A smooth test function spans at least eight steps, which is over a quarter of the span with 32 snapshots or fewer.
    return hasNetworks && this.context.set.times.length > 32 ? ['smooth', 'steps'] : ['steps', 'smooth'];
  }

  /**
   * A wider latent space leaves less unexplained and wants a lighter penalty, so each size gets its own ridge.
   * Until it has that, it is held to twice the error to beat.
   */
  size(current: JudgedOde): Promise<JudgedOde> {
    const sizes = current.networks
      ? []
      : this.latentSizes().filter((size) => isAffordable(withSize(current.hyperparameters, size)));
    return walkLadder(
      current,
      sizes,
      'autoencoder.latent',
      ({ library }) => library.size,
      PATIENCE,
      async (size, from, rival) => {
        const resized = { ...from, hyperparameters: withSize(from.hyperparameters, size) };
        return this.ridge(await this.judge(resized, current.choices, 2 * rival), 1, 2 * rival);
      },
    );
  }

  ridge(current: JudgedOde, patience: number = PATIENCE, ceiling: number = Infinity): Promise<JudgedOde> {
    const ridges =
      this.settings.ridge === 'auto' && this.isSolved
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

  /** How the coefficients depend on the parameters: by which features, or by which interpolant. */
  form(current: JudgedOde): Promise<JudgedOde> {
    const [{ hyperparameters, networks }, { set }] = [current, this.context];
    const fitter = fitterOf(hyperparameters.dynamics);
    const size = networks ? hyperparameters.library.size : Math.min(RANKING_SIZE, lastOf(this.latentSizes()));
    const library = { ...hyperparameters.library, degree: 1, size };
    const narrow = { networks, hyperparameters: { ...hyperparameters, library } };
    const key = JSON.stringify([hyperparameters.dynamics.kind, library, !!hyperparameters.clock, !!networks]);
    const forms =
      current.ranking?.key === key
        ? current.ranking.forms
        : fitter.forms(this.context, library, () => odeFitterOf(this.fitting).equationsOn(narrow, set));
    const options = (this.isSolved || hyperparameters.dynamics.kind === 'perSample' ? forms : [])
      .map((dynamics) => ({ dynamics }))
      .filter((option) => isAffordable({ ...hyperparameters, ...option }));
    return this.compare(
      { ...current, ranking: { key, forms } },
      options,
      fitter.formSetting,
      ({ dynamics }) => formName(dynamics, set.ranges),
    );
  }

  /** The kind and the width of the test functions. */
  support(current: JudgedOde): Promise<JudgedOde> {
    const { form, support: given } = this.settings;
    const options = (form === 'weak' && this.isSolved ? this.testKinds(!!current.networks) : []).flatMap(
      (tests) => (given === 'auto' ? SUPPORTS[tests] : [given]).map((support) => ({ tests, support })),
    );
    return this.compare(current, options, 'loss.support', ({ tests, support }) =>
      tests === 'steps' ? `${support}, by steps` : support,
    );
  }

  /** Whether to refit a trained decoder on roll-outs, and with which penalty. */
  decoder(current: JudgedOde): Promise<JudgedOde> {
    const penalties = this.settings.rolloutFinish && current.networks ? DECODER_RIDGES : [];
    const options = [null, ...penalties].map((finishPenalty) => ({ finishPenalty }));
    return this.compare(
      current,
      options,
      'refinements.rolloutFinish',
      ({ finishPenalty }) => finishPenalty !== null,
    );
  }

  /** A quadratic library in place of the linear one, in a latent space narrow enough for it. */
  async degree(linear: JudgedOde): Promise<JudgedOde> {
    const { library } = linear.hyperparameters;
    const size = minimumBy(this.latentSizes(), (one) =>
      Math.abs(one - Math.min(library.size, QUADRATIC_SIZE)),
    );
    const hyperparameters = { ...linear.hyperparameters, library: { ...library, size, degree: 2 } };
    if (this.settings.degree !== 'auto' || !isAffordable(hyperparameters)) return linear;
    let quadratic = await this.ridge(await this.judge({ hyperparameters }, linear.choices));
    if (quadratic.error < CONTENDING * linear.error) quadratic = await this.size(quadratic);
    return chooseAmong([linear, quadratic], 'dynamics.degree', (one) => one.hyperparameters.library.degree);
  }

  /** Judges the current hyperparameters with each change, of which the simplest come first. */
  private async compare(
    current: JudgedOde,
    changes: Partial<Hyperparameters>[],
    setting: string,
    valueOf: (hyperparameters: Hyperparameters) => Choice['value'],
  ): Promise<JudgedOde> {
    const judged: JudgedOde[] = [];
    for (const change of changes) {
      const isCurrent = Object.entries(change).every(
        ([key, value]) =>
          JSON.stringify(value) === JSON.stringify(current.hyperparameters[key as keyof Hyperparameters]),
      );
      const rival = Math.min(current.error, ...judged.map(({ error }) => error));
      const changed = { ...current, hyperparameters: { ...current.hyperparameters, ...change } };
      judged.push(isCurrent ? current : await this.judge(changed, current.choices, rival));
    }
    return chooseAmong(
      judged.includes(current) ? judged : [...judged, current],
      setting,
      ({ hyperparameters }) => valueOf(hyperparameters),
    );
  }
}

/** A recipe to tune. It is judged first, unless it has its error. */
type Untuned = OdeRecipe & { choices: Choice[]; error?: number };

export const tuningJob: Job<{ interpolants: Interpolants; start: Untuned; settings: Setting[] }, JudgedOde> =
  {
    name: 'tuning',
    async run(fitting, { interpolants, start, settings }) {
      const [tuner, { error }] = [new Tuner(fitting, interpolants), start];
      return tuner.tune(
        error === undefined ? await tuner.judge(start, start.choices) : { ...start, error },
        settings,
      );
    },
  };

/** Tunes recipes side by side, on all folds. */
export function tuneAll(
  { fitting, context }: Tuner,
  starts: Untuned[],
  settingsOf: (k: number) => Setting[],
): Promise<JudgedOde[]> {
  return fitting.spread(
    tuningJob,
    starts.map((start, k) => ({ interpolants: context.interpolants, start, settings: settingsOf(k) })),
  );
}
