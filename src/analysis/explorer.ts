import { pointKey, START, unitCoordinates } from '../config/parameterSpace';
import { isBuiltIn } from '../config/problemSchema';
import type { Config, Point } from '../config/schema';
import { fromRows, row, rowsOf, selectRows, type Matrix } from '../numerics/matrix';
import { intervalOf, resample, valueAtIndex } from '../numerics/resampling';
import { lastOf, linspace, maximum, product, spreadIndices } from '../numerics/vector';
import { openProblem } from '../problems/createProblem';
import { withNoise } from '../problems/noise';
import type { Problem } from '../problems/problem';
import { meanStartWarning } from '../rom/assess';
import { lift, project } from '../rom/basis';
import { forecastWarning, leadOf } from '../rom/forecast';
import { inMeasure } from '../runs/headline';
import { measurementOf } from '../experiment/evaluation';
import { withMask } from '../rom/mask';
import type { Model } from '../rom/model';
import {
  createPredictor,
  givenStart,
  odeTimes,
  snapshotTimes,
  startInterpolator,
  type Predictor,
} from '../rom/predict';
import { fieldOf, fieldPlaces, gridShape } from '../rom/stateLayout';
import type { Measurement } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import type { FieldFrame, FieldLayout, PointDetails } from './exploration';
import { relativeResiduals } from '../sampling/indicator';
import { compareTrajectories, MAX_CHARTED_TIMES } from '../experiment/progress/latentTrajectories';
import { locateProblem, ownFolder } from '../experiment/ownRuns';
import { Workforce, type Runtime } from '../experiment/workers/workforce';

const CHARTED_RESIDUALS = 40;
/** Snapshots looked at to fix the colour limits. */
const LIMIT_SNAPSHOTS = 5;
/** Few snapshots get stops of the time slider between them, up to about this many in all. */
const TIME_STOPS = 160;
/** How far the slider reaches past the last snapshot, as a fraction of the span. */
const SHOWN_LEAD = 0.5;

/** What is known at one point besides the prediction, at the model's times. */
interface Known {
  key: string;
  reference: Matrix;
  referenceName: FieldFrame['referenceName'];
  noisy?: Matrix;
  measurement?: Measurement;
}

/** Answers questions about one finished run at any point, quickly enough to follow a slider. A user's solver runs only on request. */
export class Explorer {
  private readonly config: Config;
  private readonly model: Model;
  private readonly predict: Predictor;
  private readonly samples: string[];
  private readonly stops: Float64Array;
  /** A built-in problem, which is safe and quick to ask unbidden. */
  private readonly builtIn?: Problem;
  private workforce?: Workforce;
  /** Trajectories are large, so only those of the latest point are kept. */
  private known?: Known;
  private wanted?: string;

  constructor(
    private readonly run: RunFolder,
    private readonly runtime: Runtime,
  ) {
    this.model = readModel(run);
    this.config = run.readConfig();
    this.builtIn = isBuiltIn(this.config.problem)
      ? openProblem(this.config, { folder: run.path })
      : undefined;
    this.predict = createPredictor(this.model);
    const { times, kind } = this.model;
    const parts = Math.max(Math.floor(TIME_STOPS / times.length), 1);
    const inSpan = Float64Array.from({ length: parts * (times.length - 1) + 1 }, (_, n) =>
      valueAtIndex(times, n / parts),
    );
    const [end, span] = [lastOf(times), lastOf(times) - times[0]];
    const later = linspace(
      end,
      end + SHOWN_LEAD * span,
      kind === 'pod' ? 1 : Math.ceil(SHOWN_LEAD * inSpan.length),
    );
    this.stops = Float64Array.from([...inSpan, ...later.subarray(1)]);
    this.samples = run.readRecord().samples.map(({ parameters }) => pointKey(parameters));
  }

  layout(): FieldLayout {
    const { layout, times } = this.model;
    return {
      fields: layout.fields,
      grids: fieldPlaces(layout).map(({ axes }) => ({
        axes: axes.slice(-2),
        slicedAxes: axes.slice(0, -2).map(({ name }) => name),
      })),
      times: Array.from(this.stops),
      lastTrained: this.stops.indexOf(lastOf(times)),
      canSolve: !!this.builtIn || this.config.problem.type === 'command',
    };
  }

  /** `stop` is an index into the layout's times. */
  frame(point: Point, stop: number, field: number): FieldFrame {
    const { model } = this;
    const time = this.stops[stop];
    const times = Float64Array.of(
      time,
      ...snapshotTimes(model, spreadIndices(0, model.times.length - 1, LIMIT_SNAPSHOTS)),
    );
    const [predicted, ...others] = rowsOf(
      this.predict(point, { initialState: this.startAt(point), times }),
    ).map((state) => this.picture(state, field));
    const overTime = fromRows(others).data.filter((value) => !Number.isNaN(value));
    const { reference, referenceName, noisy } =
      (leadOf(model, time) > 0 ? undefined : this.knownAt(point)) ?? {};
    return {
      field,
      predicted,
      reference: reference && this.picture(resample(reference, model.times, [time]).data, field),
      referenceName,
      noisy: noisy && this.picture(row(noisy, intervalOf(model.times, time)), field),
      warning: forecastWarning(model, [time]) ?? (this.startAt(point) ? undefined : meanStartWarning(model)),
      limits: [-maximum(overTime.map((value) => -value)), maximum(overTime)],
    };
  }

  /** A built-in problem is solved again unasked at a sample or a point measured before, so that its reference can be shown. */
  async details(point: Point): Promise<PointDetails> {
    const key = (this.wanted = pointKey(point));
    const isMeasured = this.measurements().some(({ parameters }) => pointKey(parameters) === key);
    if (!this.knownAt(point) && this.builtIn && (isMeasured || this.samples.includes(key)))
      await this.solve(point);
    else if (!this.knownAt(point) && this.samples.includes(key)) await this.recall(point);
    const { measurement } = this.knownAt(point) ?? {};
    return {
      residual: this.builtIn && relativeResiduals(this.builtIn, this.model, CHARTED_RESIDUALS)(point),
      latent: this.latentAt(point),
      hasReference: !!this.knownAt(point),
      measurement: measurement && inMeasure(this.model.errors?.leading ?? 'relative', measurement),
    };
  }

  /** Runs the solver, and keeps the true error in the run. `configPath` vouches for a run that was trained elsewhere. */
  async solveHere(point: Point, configPath?: string): Promise<PointDetails> {
    this.wanted = pointKey(point);
    const measurement = this.knownAt(point)?.measurement ?? (await this.solve(point, configPath));
    const others = this.measurements().filter(({ parameters }) => pointKey(parameters) !== pointKey(point));
    this.run.write('measurements', [...others, measurement]);
    return this.details(point);
  }

  /** The problem's own initial state, or that of the selected sample where the samples have several. */
  private startAt(point: Point): Float64Array | undefined {
    const reference = START in point ? this.knownAt(point)?.reference : undefined;
    return reference ? row(reference, 0) : this.builtIn?.initialState?.(point);
  }

  /** One field of a state; of a grid with more than two axes, the middle plane. */
  private picture(state: Float64Array, field: number): Float32Array {
    state = withMask(this.model.layout, { rows: 1, columns: state.length, data: state.slice() }).data;
    const shape = gridShape(fieldPlaces(this.model.layout)[field]);
    const size = product(shape.slice(-2));
    const plane = shape.slice(0, -2).reduce((index, count) => index * count + Math.floor(count / 2), 0);
    return new Float32Array(
      fieldOf(this.model.layout, state, field).subarray(plane * size, (plane + 1) * size),
    );
  }

  private measurements(): Measurement[] {
    return this.run.read('measurements') ?? [];
  }

  private knownAt(point: Point): Known | undefined {
    return this.known?.key === pointKey(point) ? this.known : undefined;
  }

  private keep(known: Known): void {
    if (known.key === this.wanted) this.known = known;
  }

  /** A sample as the run itself holds it, denoised, with the data file beside it if that is the user's own. */
  private async recall(point: Point): Promise<void> {
    const [baseline, key] = [readModel(this.run, 'baseline'), pointKey(point)];
    if (baseline.kind !== 'pod') return;
    const reference = lift(baseline.basis, baseline.coordinates[this.samples.indexOf(key)]);
    this.keep({
      key,
      reference,
      referenceName: 'denoised data',
      noisy: await this.readCase(point).catch(() => undefined),
    });
  }

  private async readCase(point: Point): Promise<Matrix | undefined> {
    const folder = this.config.problem.type === 'data' ? ownFolder(this.run) : undefined;
    if (folder === undefined) return undefined;
    const found = await openProblem(this.config, { folder }).solve(point);
    const noisy = withNoise(found, this.config.noise.level, this.config.seed, point);
    return found.columns === this.model.basis.mean.length
      ? resample(noisy, found.times, this.model.times)
      : undefined;
  }

  private async solve(point: Point, configPath?: string): Promise<Measurement> {
    const { config, run, runtime, model } = this;
    if (!this.workforce) {
      const located = locateProblem(run, configPath, true);
      const problem = openProblem(located.config, { folder: located.folder, signal: runtime.signal });
      // Solving on another thread keeps the sliders moving meanwhile.
      this.workforce = new Workforce({ ...located, problem }, runtime);
    }
    const { solution, errors } = await this.workforce.examine([model, readModel(run, 'baseline')], point);
    const [key, onGrid] = [
      pointKey(point),
      (states: Matrix): Matrix => resample(states, solution.times, model.times),
    ];
    const measurement = measurementOf(point, [errors[0], errors[1]]);
    const noisy =
      this.samples.includes(key) && config.noise.level > 0
        ? withNoise(solution, config.noise.level, config.seed, point)
        : undefined;
    this.keep({
      key,
      reference: onGrid(solution),
      referenceName: 'reference',
      noisy: noisy && onGrid(noisy),
      measurement,
    });
    return measurement;
  }

  private latentAt(point: Point): PointDetails['latent'] {
    const { model } = this;
    if (model.kind !== 'latent') return undefined;
    const kept = spreadIndices(0, model.times.length - 1, MAX_CHARTED_TIMES);
    const [times, position] = [odeTimes(model), unitCoordinates(model.ranges, point)];
    const usual = startInterpolator(model)(position);
    const [initialState, reference] = [this.startAt(point), this.knownAt(point)?.reference];
    return {
      times: kept.map((n) => model.times[n]),
      trajectories: compareTrajectories(
        model,
        position,
        Float64Array.from(kept, (n) => times[n]),
        givenStart(model, { initialState }, usual) ?? usual,
        reference && project(model.basis, selectRows(reference, kept)),
      ),
    };
  }
}
