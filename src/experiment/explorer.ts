import { pointKey, unitCoordinates } from '../config/parameterSpace';
import type { Config, Point } from '../config/schema';
import { combine, fromRows, row, rowsOf, selectRows, type Matrix } from '../numerics/matrix';
import { maximum, spreadIndices } from '../numerics/vector';
import { openProblem } from '../problems/createProblem';
import { withNoise } from '../problems/noise';
import type { Problem } from '../problems/problem';
import { project } from '../rom/basis';
import { weightFunction } from '../rom/interpolation';
import type { Model } from '../rom/model';
import { createPredictor, type Predictor } from '../rom/predict';
import type { Measurement } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import type { FieldFrame, FieldLayout, PointDetails } from './exploration';
import { relativeResiduals, residualSteps } from './indicator';
import { compareTrajectories, MAX_CHARTED_TIMES } from './latentTrajectories';
import { Workforce, type Runtime } from './workforce';

const CHARTED_RESIDUALS = 40;
/** Snapshots looked at to fix the colour limits. */
const LIMIT_SNAPSHOTS = 5;

/** Answers questions about one finished run at any point, quickly enough to follow a slider. */
export class Explorer {
  private readonly config: Config;
  private readonly problem: Problem;
  private readonly model: Model;
  private readonly predict: Predictor;
  private readonly workforce: Workforce;
  private readonly samples: Set<string>;
  /** The latest point solved. Trajectories are large, so only one is kept. */
  private solved?: { key: string; reference: Matrix; noisy?: Matrix; measurement: Measurement };
  private wanted?: string;

  constructor(
    private readonly run: RunFolder,
    runtime: Runtime,
  ) {
    this.model = readModel(run);
    this.config = run.readConfig();
    this.problem = openProblem(this.config.problem);
    // Solving on another thread keeps the sliders moving meanwhile.
    this.workforce = new Workforce(this.problem, this.config, runtime);
    this.predict = createPredictor(this.model);
    this.samples = new Set(run.readRecord().samples.map(({ parameters }) => pointKey(parameters)));
  }

  layout(): FieldLayout {
    const { labels, layout, times } = this.problem;
    return {
      fields: labels.fields,
      axes: labels.axes.map((axis, k) => ({ ...axis, count: layout.shape[k] })),
      times: Array.from(times),
    };
  }

  frame(point: Point, snapshot: number, field: number): FieldFrame {
    const spread = spreadIndices(0, this.problem.times.length - 1, LIMIT_SNAPSHOTS);
    const states = this.predict(point, this.problem.initialState(point), [snapshot, ...spread]);
    const size = states.columns / this.problem.layout.fields;
    const fieldOf = (state: Float64Array): Float32Array =>
      new Float32Array(state.subarray(field * size, (field + 1) * size));
    const overTime = fromRows(rowsOf(states).slice(1).map(fieldOf)).data;
    const { reference, noisy } = this.solvedAt(point) ?? {};
    return {
      predicted: fieldOf(row(states, 0)),
      reference: reference && fieldOf(row(reference, snapshot)),
      noisy: noisy && fieldOf(row(noisy, snapshot)),
      limits: [-maximum(overTime.map((value) => -value)), maximum(overTime)],
    };
  }

  /** A sample, or a point measured before, is solved again unasked so that its reference can be shown. */
  async details(point: Point): Promise<PointDetails> {
    const key = pointKey(point);
    if (this.samples.has(key) || this.measurements().some(({ parameters }) => pointKey(parameters) === key))
      await this.solve(point);
    const steps = residualSteps(this.problem, CHARTED_RESIDUALS);
    return {
      residual: {
        times: steps.map((n) => this.problem.times[n]),
        values: relativeResiduals(this.problem, this.predict, point, steps),
      },
      latent: this.latentAt(point),
      measurement: this.solvedAt(point)?.measurement,
    };
  }

  /** Runs the solver, and keeps the true error in the run. */
  async solveHere(point: Point): Promise<PointDetails> {
    const measurement = await this.solve(point);
    const others = this.measurements().filter(({ parameters }) => pointKey(parameters) !== pointKey(point));
    this.run.write('measurements', [...others, measurement]);
    return this.details(point);
  }

  private measurements(): Measurement[] {
    return this.run.read('measurements') ?? [];
  }

  private solvedAt(point: Point): Explorer['solved'] {
    return this.solved?.key === pointKey(point) ? this.solved : undefined;
  }

  private async solve(point: Point): Promise<Measurement> {
    this.wanted = pointKey(point);
    const known = this.solvedAt(point);
    if (known) return known.measurement;
    const { noise, seed } = this.config;
    const key = pointKey(point);
    const { solution: reference, errors } = await this.workforce.examine(
      [this.model, readModel(this.run, 'baseline')],
      point,
    );
    const measurement = { parameters: point, error: errors[0], baselineError: errors[1] };
    const noisy =
      this.samples.has(key) && noise.level > 0 ? withNoise(reference, noise.level, seed, point) : undefined;
    if (key === this.wanted) this.solved = { key, reference, noisy, measurement };
    return measurement;
  }

  private latentAt(point: Point): PointDetails['latent'] {
    const { model } = this;
    if (model.kind !== 'latent') return undefined;
    const kept = spreadIndices(0, model.times.length - 1, MAX_CHARTED_TIMES);
    const times = Float64Array.from(kept, (n) => (model.times[n] - model.times[0]) / model.timeUnit);
    const coefficients = combine(
      weightFunction(model.interpolation, model.samples)(unitCoordinates(model.ranges, point)),
      model.coefficients,
    );
    const start = project(model.basis, fromRows([this.problem.initialState(point)]));
    const reference = this.solvedAt(point)?.reference;
    const coordinates = reference && project(model.basis, selectRows(reference, kept));
    return {
      times: kept.map((n) => model.times[n]),
      trajectories: compareTrajectories(model, coefficients, times, start, coordinates),
    };
  }
}
