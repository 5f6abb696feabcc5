import type { Config } from '../config/schema';
import type { FitThreads } from '../models/fitting';
import { PlainWork } from '../models/plainWork';
import { rootMeanSquare } from '../numerics/vector';
import type { Problem } from '../problems/problem';
import type { Dataset } from '../space/dataset';
import { alignFronts, WORTH_TRYING } from '../training/alignFronts';
import { shownBounds } from '../training/chooseSpace';
import type { FitResult } from '../training/fitModel';
import { withChoices, type Choice } from '../validate/choices';
import { leadingMeasure } from './settings';
import type { FittedRound } from './storeModel';

/** Networks work in the linear model's basis, in which fronts cannot move. So they are not tried if moving those leaves this share of its error. */
const OUT_OF_REACH = 1 / 3;

const leftOutError = ({ scorer }: FittedRound): number => rootMeanSquare([...scorer.leftOutErrors.values()]);

const withMoreChoices = (round: FittedRound, choices: Choice[]): FittedRound => ({
  ...round,
  result: { ...round.result, choices: withChoices(round.result.choices, choices) },
});

/** The last round's fit against one that moves its fronts. A linear model meets that before it meets networks, and only once. */
export class FrontContest {
  private early?: { linear: FittedRound; best: FittedRound };

  /** `score` gives a fit its estimates. */
  constructor(
    private readonly config: Config,
    private readonly problem: Problem,
    private readonly score: (dataset: Dataset, result: FitResult) => Promise<FittedRound>,
    private readonly threads?: FitThreads,
  ) {}

  private get isOpen(): boolean {
    const { method, refinements } = this.config;
    return method === 'auto' && refinements.alignment && refinements.basis;
  }

  async outdoes(dataset: Dataset, error: number, make: () => Promise<FitResult>): Promise<boolean> {
    if (!this.isOpen || !(error >= WORTH_TRYING)) return false;
    const linear = await this.score(dataset, await make());
    const best = await this.winner(linear);
    this.early = { linear, best };
    return leftOutError(best) < OUT_OF_REACH * leftOutError(linear);
  }

  async scored(dataset: Dataset, result: FitResult): Promise<FittedRound> {
    const linear = this.earlyFor(result)?.linear;
    return linear ? { ...linear, result } : this.score(dataset, result);
  }

  /** The round, or one that moves its fronts if that validates better. */
  async winner(round: FittedRound): Promise<FittedRound> {
    const { config, reporter, observations, dataset, result, scorer } = round;
    const [{ problem }, settings, early] = [this, config.refinements, this.earlyFor(result)];
    if (early)
      return withMoreChoices(
        early.best,
        result.choices.filter((choice) => !early.linear.result.choices.includes(choice)),
      );
    if (!this.isOpen) return round;
    const found = await reporter.timed('choices', () =>
      alignFronts({
        ...round,
        settings,
        space: scorer.model.space,
        bounds: settings.transform ? shownBounds(observations) : [],
        leading: leadingMeasure(config),
        leftOutErrors: scorer.leftOutErrors,
        exactStarts:
          problem.initialState &&
          dataset.points.map((point) => problem.initialState?.(point) as Float64Array),
        work: new PlainWork(() => reporter.step('aligning fronts', 0), this.threads),
      }),
    );
    if ('choices' in found) return withMoreChoices(round, found.choices);
    return { ...(await this.score(found.dataset, found.result)), unaligned: round };
  }

  private earlyFor({ surrogate }: FitResult): FrontContest['early'] {
    return this.early?.linear.result.surrogate === surrogate ? this.early : undefined;
  }
}
