import type { Config } from '../config/schema';
import type { ErrorRange } from '../data/errorMeasures';
import type { Observation } from '../data/observation';
import { predictorOf } from '../models/kinds';
import { unitCoordinates, type Point } from '../parameters/ranges';
import { hasResidual, type Problem } from '../problems/problem';
import type { Model } from '../rom/model';
import type { Estimate, Estimates } from '../runs/records';
import type { Bounds } from '../space/bounds';
import type { Dataset } from '../space/dataset';
import { neededBounds, shownBounds } from '../training/chooseSpace';
import { estimatedModel } from '../training/estimates';
import type { FitResult } from '../training/fitModel';
import { estimateAt, uncertaintyAt } from '../validate/estimate';
import { leadingMeasure } from './settings';
import type { OnDone, WorkerPool } from './workers/workerPool';

const DIVERGED: ErrorRange = { error: Infinity, low: Infinity, high: Infinity };

/** Aligned fronts keep to their bounds but for round-off, which would still show as a fraction below zero. */
function boundsFor(observations: Observation[], dataset: Dataset, { surrogate }: FitResult): Bounds[] {
  return surrogate.kind === 'aligned'
    ? shownBounds(observations)
    : neededBounds(observations, dataset, predictorOf(surrogate, dataset.set));
}

/** Gives the indicator and the estimated error of one round's model at any points. */
export class Scorer {
  private constructor(
    private readonly problem: Problem,
    private readonly workers: WorkerPool,
    /** With its estimates in it. */
    readonly model: Model,
    /** The errors out of sample that they rest on. */
    readonly calibration: Estimates['calibration'],
    /** For each sample that a fold left out, the largest of those, in the measure that leads. */
    readonly leftOutErrors: Map<number, number>,
  ) {}

  static async of(
    config: Config,
    problem: Problem,
    workers: WorkerPool,
    {
      observations,
      dataset,
      result,
      doubted,
    }: { observations: Observation[]; dataset: Dataset; result: FitResult; doubted?: Map<number, number> },
    failed: Point[] = [],
  ): Promise<Scorer> {
    await problem.batch?.loadInitialStates(dataset.points);
    const { transform, noiseEstimate } = config.refinements;
    const { model: estimated, misses } = estimatedModel(dataset, result, {
      leading: leadingMeasure(config),
      bounds: transform ? boundsFor(observations, dataset, result) : [],
      exactStarts:
        problem.initialState && dataset.points.map((point) => problem.initialState?.(point) as Float64Array),
      isDenoised: noiseEstimate,
      doubted,
    });
    const calibration = misses.map(({ remoteness, errors: { relative, scaled } }) => ({
      source: 'left out' as const,
      indicator: remoteness,
      error: relative,
      scaledError: scaled,
    }));
    const failures = failed.map((point) => unitCoordinates(config.parameters, point));
    const model = { ...estimated, ...(failures.length > 0 && { failures }) };
    const leftOut = misses.map(({ sample, errors }) => [sample, errors[leadingMeasure(config)]] as const);
    return new Scorer(problem, workers, model, calibration, new Map(leftOut.sort((a, b) => a[1] - b[1])));
  }

  /** The indicator is the residual, equation (27), where the problem has one, and else the uncertainty. */
  async estimates(points: Point[], onDone?: OnDone): Promise<Estimate[]> {
    if (!hasResidual(this.problem)) return this.withoutResiduals(points);
    return this.withIndicators(points, await this.workers.score(this.model, points, onDone));
  }

  /** The same at little cost. An indicator that would be a residual is NaN. */
  withoutResiduals(points: Point[]): Estimate[] {
    return this.withIndicators(points, hasResidual(this.problem) ? points.map(() => NaN) : undefined);
  }

  private withIndicators(points: Point[], residuals?: number[]): Estimate[] {
    const { model } = this;
    return points.map((parameters, k) => {
      const position = unitCoordinates(model.ranges, parameters);
      const indicator = residuals?.[k] ?? uncertaintyAt(model, position);
      const [relative, scaled] = (['relative', 'scaled'] as const).map((measure) =>
        indicator === Infinity ? DIVERGED : estimateAt(model, position, measure),
      );
      return { parameters, indicator, ...relative, scaled };
    });
  }
}
