// What a prediction can be compared with: the solver's solution, or the data.
import type { Config } from '../../config/schema';
import type { Trajectory } from '../../data/trajectory';
import { measurementOf } from '../../experiment/evaluation';
import { locateProblem } from '../../experiment/ownRuns';
import { comparable } from '../../experiment/workers/tasks';
import { WorkerPool, type Runtime, type Source } from '../../experiment/workers/workerPool';
import { kindOf } from '../../models/kinds';
import { row } from '../../numerics/matrix';
import { distance } from '../../numerics/vector';
import { resample } from '../../numerics/resampling';
import { pointKey, START, unitCoordinates, type Point } from '../../parameters/ranges';
import { openProblem } from '../../problems/createProblem';
import { withNoise } from '../../problems/noise';
import type { History } from '../../data/history';
import { pointUnder } from '../../experiment/solveUnder';
import { excitingHistory, isGenerated } from '../../problems/command/histories';
import { isDriven, type Model } from '../../rom/model';
import { underHistory } from '../../rom/underHistory';
import type { Measurement } from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';
import { readModel } from '../../runs/storedModels';
import { whiteNoiseOf } from '../../validate/measuredError';
import { decodedStates, evolution, storedEvolution, type Evolution } from './states';

/** What is known at one point besides the prediction. */
export interface Known {
  /** The best reference first. */
  references: Evolution[];
  measurement?: Measurement;
}

/** In unit coordinates. */
const SAME_POINT = 1e-6;

const REMESHED = "The case is interpolated from its own mesh onto the model's.";
const COMPRESSED =
  'The compressed sample is what the model kept of this case, and not its data. The true error can be far larger.';

const stored = (name: string, trajectory: Trajectory): Evolution =>
  storedEvolution(name, trajectory, trajectory.times);

export class References {
  /** A run that is still training may have none yet. */
  private baseline?: Model;
  private workers?: WorkerPool;
  private source?: Source;

  /** `configPath` vouches for a run that was trained elsewhere. */
  constructor(
    private readonly run: RunFolder,
    private readonly config: Config,
    private readonly model: Model,
    private readonly runtime: Runtime,
    private readonly configPath?: string,
  ) {}

  /** Runs the solver. At a sample, it adds the noise that training saw. A driven `model` is under the history to solve with. */
  async solve(asked: Point, isSample: boolean, model: Model = this.model): Promise<Known> {
    const { config } = this;
    const { problem, ...located } = this.open();
    // Solving on another thread keeps the sliders moving meanwhile.
    this.workers ??= new WorkerPool({ ...located, problem }, this.runtime);
    const point = START in asked ? asked : pointUnder(problem, model, asked);
    const baseline = this.readBaseline();
    const { solution, errors } = await this.workers.examine(baseline ? [model, baseline] : [model], point);
    const isNoisy = isSample && config.noise.level > 0;
    return {
      references: [
        this.asData(solution, 'reference'),
        ...(isNoisy ? [this.asData(this.asTrainedOn(solution, point), 'noisy data')] : []),
      ],
      measurement: measurementOf(point, [errors[0], errors[1] ?? { relative: NaN, scaled: NaN }]),
    };
  }

  /** What is known at a point without any solve. The run holds each sample compressed, should its file be gone or noisy. */
  async recall(point: Point, sample: number): Promise<Known & { history?: History }> {
    const data = await this.readCase(point, sample >= 0).catch(() => undefined);
    if (isDriven(this.model))
      return {
        references: data ? [this.asData(data)] : [],
        history: data?.history ?? this.givenHistory(point),
      };
    if (data && (sample < 0 || !whiteNoiseOf(data))) return { references: [this.asData(data)] };
    return {
      references: [...(data ? [this.asData(data, 'noisy data')] : []), ...this.compressed(point, sample)],
    };
  }

  /** A case with a mesh of its own has been interpolated onto the model's, and is named for that. */
  private asData(trajectory: Trajectory, name: string = 'data'): Evolution {
    const own = stored(name, trajectory);
    return this.model.layout.isMorphed ? { ...own, name: `remeshed ${name}`, caveat: REMESHED } : own;
  }

  private open(): Source {
    if (this.source) return this.source;
    const located = locateProblem(this.run, this.configPath, true);
    return (this.source = {
      ...located,
      problem: openProblem(located.config, { folder: located.folder, signal: this.runtime.signal }),
    });
  }

  /** That which the user's solver is given at a point. */
  private givenHistory(point: Point): History | undefined {
    const { problem } = this.config;
    return problem.type === 'command' && isGenerated(point)
      ? excitingHistory(problem, String(point[START]))
      : undefined;
  }

  private readBaseline(): Model {
    return (this.baseline ??= readModel(this.run, 'baseline'));
  }

  private asTrainedOn(clean: Trajectory, point: Point): Trajectory {
    return withNoise(clean, this.config.noise.level, this.config.seed, point);
  }

  private compressed(point: Point, sample: number): Evolution[] {
    const { space, times, surrogate, samples, ranges } = this.readBaseline();
    // A provisional model may have other samples than the record.
    const isHeld =
      sample >= 0 &&
      sample < samples.rows &&
      distance(row(samples, sample), unitCoordinates(ranges, point)) < SAME_POINT;
    const coordinates = isHeld ? kindOf(surrogate).sampleOf?.(surrogate, sample) : undefined;
    if (!coordinates) return [];
    const at = (wanted: Float64Array): ReturnType<Evolution['at']> =>
      decodedStates(space, times.length > 1 ? resample(coordinates, times, wanted) : coordinates);
    return [{ ...evolution('compressed sample', times, at), caveat: COMPRESSED }];
  }

  private async readCase(point: Point, isSample: boolean): Promise<Trajectory | undefined> {
    if (!['data', 'command'].includes(this.config.problem.type)) return undefined;
    const { problem } = this.open();
    const isTest = problem.cases?.test.some((one) => pointKey(one) === pointKey(point));
    problem.batch?.readAs(this.model.layout);
    const found = await (problem.cases && (isSample || isTest)
      ? problem.solve(point)
      : problem.readSolved?.(point));
    if (!found) return undefined;
    const model =
      found.history && isDriven(this.model) ? underHistory(this.model, found.history) : this.model;
    return comparable(isSample ? this.asTrainedOn(found, point) : found, model, point);
  }
}
