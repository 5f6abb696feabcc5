import type { Point } from '../config/schema';
import { mean, spreadIndices } from '../numerics/vector';
import { hasResidual, type Problem } from '../problems/problem';
import type { Model } from '../rom/model';
import type { Dataset } from '../preprocess/dataset';
import type { FitResult } from '../training/fitModel';
import type { Checkpoint } from './resuming/checkpoint';
import { calibrate, type CalibrationPair, type Estimator } from '../assessment/errorEstimate';
import { SampleErrors } from '../assessment/sampleError';
import type { OnDone, Workforce } from './workers/workforce';

/** Samples looked at to find the error that a model has even where it has seen the data. */
const FLOOR_SAMPLES = 8;

/** Scores one round's model, and puts its indicator on the scale of the error by samples that a model had not seen. */
export class Scorer {
  /** Each greedy sample's error, as predicted before it joined. These are complete once something has been scored. */
  readonly holdouts: CalibrationPair[];
  private leftOut?: CalibrationPair[];
  /** Uncertainty vanishes at the samples, where the error does not. A residual has that error in it. */
  private floor = 0;

  constructor(
    private readonly problem: Problem,
    private readonly workforce: Workforce,
    private readonly state: Checkpoint,
    private readonly dataset: Dataset,
    private readonly result: FitResult,
  ) {
    this.holdouts = [...state.holdouts];
  }

  get calibration(): CalibrationPair[] {
    return [...this.holdouts, ...(this.leftOut ?? [])];
  }

  get estimator(): Estimator {
    return calibrate(this.calibration, this.floor);
  }

  /** The left-out samples are scored along with the first points, so that a residual command runs once a round. */
  async indicators(points: Point[], onDone?: OnDone): Promise<number[]> {
    const { model, leftOut } = this.result;
    const extra = this.leftOut
      ? []
      : leftOut.map((one) => ({ model: one.model, points: [this.pointOf(one.sample)] }));
    const values = await this.workforce.score([{ model, points }, ...extra], onDone);
    if (!this.leftOut) await this.measureSamples(values.slice(points.length));
    return values.slice(0, points.length);
  }

  private pointOf(sample: number): Point {
    return this.state.samples[sample].parameters;
  }

  private async measureSamples(leftOutIndicators: number[]): Promise<void> {
    const { state, problem, result } = this;
    await problem.batch?.loadInitialStates(state.samples.map(({ parameters }) => parameters));
    const errors = new SampleErrors(this.dataset);
    const errorAt = (sample: number, model: Model): number => {
      const point = this.pointOf(sample);
      return errors.measure(sample, errors.predict(model, point, problem.initialState?.(point)));
    };
    const newest = state.samples.length - 1;
    if (!hasResidual(problem))
      this.floor = mean(
        spreadIndices(0, newest, FLOOR_SAMPLES).map((sample) => errorAt(sample, result.model)),
      );
    const { indicator } = state.samples[newest];
    if (state.previous && indicator !== undefined && !state.targetMet)
      this.holdouts.push({ source: 'greedy', indicator, error: errorAt(newest, state.previous.model) });
    this.leftOut = result.leftOut.map(({ sample, model }, k) => ({
      source: 'left out',
      indicator: leftOutIndicators[k],
      error: errorAt(sample, model),
    }));
  }
}
