import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';
import { pool } from 'workerpool';
import { InputError, type Mistake } from '../../config/inputError';
import type { Config } from '../../config/schema';
import type { Observation } from '../../data/observation';
import { stateSize } from '../../data/stateLayout';
import { removeFile } from '../../formats/remove';
import { threadsThatFit } from '../../numerics/addressSpace';
import { shareOut } from '../../numerics/sharing';
import { chunks } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { describeFailure, type FailedSolve, type Problem } from '../../problems/problem';
import type { Model } from '../../rom/model';
import { batchIndicators, reducedIndicators } from '../../sampling/indicator';
import type { MeasuredError } from '../../validate/measuredError';
import type { BackendRequest } from '../backend/nativeBackend';
import { isBrokenCase, type Unreadable } from '../screening';
import { Helpers } from './helpers';
import type { ObservationStore } from './observationStore';
import { Tasks, type TaskName } from './tasks';

/** Each thread holds whole trajectories, so memory rather than cores sets this limit. */
const MAX_THREADS = 8;
/** The address space that a thread reserves for compiled code, of which it uses a few MB. Node would take 512. */
const CODE_RANGE_MB = 64;
/** LatentCurves of more values than this are taken one at a time. */
const MAX_SHARED_VALUES = 5_000_000;
/** A morph takes some 2.5 kB a cell, so about this many cells are morphed at once, but always two meshes. */
const MAX_MORPHED_CELLS = 200_000;
/** Threads take about this long to start and to compile what the calling one has compiled already. */
const WORTH_THREADS_MS = 1000;
/** Points in one task: enough to outweigh copying the model to a thread, few enough to report progress. */
const SCORED_AT_ONCE = 32;
const MEASURED_AT_ONCE = 8;

/** Hears how many of the points are done. */
export type OnDone = (count: number) => void;

/** How an entry point lets the engine run. */
export interface Runtime {
  signal?: AbortSignal;
  /** The built script that serves tasks on a thread. Without it, all work stays on the calling thread. */
  threadScript?: string;
  backend?: BackendRequest;
}

/** A problem, and what a thread needs in order to open it too. Without a folder it cannot. */
export interface Source {
  problem: Problem;
  config: Config;
  folder?: string;
}

type Result<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;

/** An error loses its class on the way from a thread. */
function revived(error: unknown): never {
  const { mistakes } = error as { mistakes?: string };
  throw mistakes ? new InputError(JSON.parse(mistakes) as Mistake[]) : error;
}

/** Spreads solves, scores and measurements over the cores. Results do not depend on how they are spread. */
export class WorkerPool {
  /** Threads start when they are first given work. */
  readonly helpers?: Helpers;
  private readonly threads?: ReturnType<typeof pool>;
  private readonly local: Tasks;
  private localQueue: Promise<unknown> = Promise.resolve();
  /** The values in one trajectory, once one has been seen. */
  private trajectorySize?: number;
  private readonly limit = pLimit(Infinity);
  private localTasks = 0;
  private isClosed = false;
  private readonly stopThreads = (): void => void this.close();

  constructor(
    private readonly source: Source,
    private readonly runtime: Runtime,
  ) {
    this.local = new Tasks(source.problem, source.config);
    const cores = Math.min(availableParallelism(), MAX_THREADS, threadsThatFit());
    if (runtime.threadScript && cores > 0) {
      this.threads = pool(runtime.threadScript, {
        workerType: 'thread',
        maxWorkers: cores,
        workerThreadOpts: { resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB } },
      });
      this.helpers = new Helpers(this.threads, cores - 1);
    }
    runtime.signal?.addEventListener('abort', this.stopThreads);
  }

  /** Each observation goes to the `store` as soon as it is made, so that it need not stay in memory. A broken case goes to `unreadable`. */
  async observe(
    points: Point[],
    store: ObservationStore,
    unreadable: Unreadable[],
    onDone?: OnDone,
  ): Promise<Observation[]> {
    const { problem, config, folder } = this.source;
    const { batch, isNoiseFree } = problem;
    let done = 0;
    const kept = (observation: Observation): Observation[] => {
      this.trajectorySize = observation.times.length * observation.rows.columns;
      if (!batch) onDone?.(++done);
      return [store.keep(observation)];
    };
    const setAside = (point: Point, error: unknown): Observation[] => {
      if (!isBrokenCase(error)) throw error;
      unreadable.push({ point, error });
      return [];
    };
    const observeOne = async (point: Point, isHere: boolean = true): Promise<Observation[]> => {
      // What waits on disk cannot come from a thread, and large cases are read on this one in any case.
      const scratch = isHere || !this.mayUseThreads ? store.newScratch() : undefined;
      try {
        return kept(await (scratch ? this.runHere('observe', [point, scratch]) : this.run('observe', point)));
      } catch (error) {
        return setAside(point, error);
      } finally {
        if (scratch) removeFile(scratch.file);
      }
    };
    this.helpers?.start();
    // A built-in solver may take long, so this thread stays free to hear a stop.
    if (isNoiseFree) return (await Promise.all(points.map((point) => observeOne(point, false)))).flat();

    // How large a user's data are is not known until a case has been read. Cases that are quick to read stay here.
    const first: Observation[] = [];
    let taken = 0;
    for (let isQuick = true; isQuick && taken < points.length;) {
      const started = performance.now();
      first.push(...(await observeOne(points[taken++])));
      // The first case also loads and compiles its reader, so it says little about the rest.
      const others = taken === 1 ? 1 : points.length - taken;
      isQuick = (performance.now() - started) * others < WORTH_THREADS_MS;
    }
    const { isMorphed, mesh } = first.at(0)?.layout ?? {};
    const room =
      isMorphed && mesh ? Math.max(Math.floor(MAX_MORPHED_CELLS / mesh.types.length), 2) : Infinity;
    if (room < MAX_THREADS) this.limit.concurrency = room;
    const helpers = this.mayUseThreads ? Math.min(this.helpers?.count ?? 0, room - 1) : 0;
    const rest = await shareOut(points.slice(taken), observeOne, helpers, (shared, keep) =>
      (this.helpers as Helpers).read(
        { ...shared, config, folder: folder as string },
        ({ index, observation, mistakes = [] }) =>
          keep(
            index,
            observation ? kept(observation) : setAside(shared.inputs[index], new InputError(mistakes)),
          ),
      ),
    );
    // An idle thread keeps its heap, which the fit needs. New ones start when there is work.
    if (room < MAX_THREADS) await this.threads?.terminate();
    return [...first, ...rest.flat()];
  }

  /** The residual indicator at each point. */
  async score(model: Model, points: Point[], onDone?: OnDone): Promise<number[]> {
    const { problem, config } = this.source;
    await problem.batch?.loadInitialStates(points);
    if (problem.batch?.residualNorms)
      return batchIndicators(problem, model, points, config.sampling.residualSteps);
    return (
      reducedIndicators(problem, model, points, config.sampling.residualSteps) ??
      this.gather(chunks(points, SCORED_AT_ONCE), (chunk) => this.run('score', model, chunk), onDone)
    );
  }

  async measure(models: Model[], points: Point[], onDone?: OnDone): Promise<MeasuredError[][]> {
    await this.prepare(models[0], points, onDone);
    const groups = chunks(points, Math.min(MEASURED_AT_ONCE, Math.ceil(points.length / MAX_THREADS)));
    return this.gather(
      groups,
      (group) => this.run('measure', models, group),
      this.source.problem.batch ? undefined : onDone,
    );
  }

  /** The true error against a training case, over the times that it has. */
  async measureCase(model: Model, point: Point): Promise<MeasuredError> {
    return (await this.run('examine', [model], point, true)).errors[0];
  }

  async examine(models: Model[], point: Point): Promise<Result<'examine'>> {
    const failure = (await this.prepare(models[0], [point])).at(0);
    if (failure) throw new Error(describeFailure(failure));
    return this.run('examine', models, point);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.helpers?.close();
    this.runtime.signal?.removeEventListener('abort', this.stopThreads);
    await this.threads?.terminate(true);
  }

  /** Has a solver in another process solve at the points where a model is to be measured. Returns the failures that it skips. */
  async prepare({ times, layout }: Model, points: Point[], onDone?: OnDone): Promise<FailedSolve[]> {
    const { batch } = this.source.problem;
    this.trajectorySize = times.length * stateSize(layout);
    batch?.readAs(layout);
    const failures = (await batch?.solveAll(points, onDone)) ?? [];
    await batch?.loadInitialStates(points);
    return failures;
  }

  /** A solver in another process uses the cores by itself. */
  private get mayUseThreads(): boolean {
    const { folder, problem } = this.source;
    const size = this.trajectorySize ?? (problem.isNoiseFree ? 0 : Infinity);
    return folder !== undefined && !problem.batch && size <= MAX_SHARED_VALUES;
  }

  private async gather<Piece, T>(
    pieces: Piece[],
    work: (piece: Piece) => Promise<T[]>,
    onDone?: OnDone,
  ): Promise<T[]> {
    let done = 0;
    const results = pieces.map(async (piece) => {
      const result = await this.limit(work, piece);
      onDone?.((done += result.length));
      return result;
    });
    return (await Promise.all(results)).flat();
  }

  private async run<Name extends TaskName>(
    name: Name,
    ...args: Parameters<Tasks[Name]>
  ): Promise<Result<Name>> {
    const { signal } = this.runtime;
    const { config, folder } = this.source;
    signal?.throwIfAborted();
    // This thread has the heap for a large morph already, so it takes its share of those.
    const isOwnTurn = this.limit.concurrency < Infinity && this.localTasks === 0;
    if (this.threads && this.mayUseThreads && !isOwnTurn)
      return (await Promise.resolve(this.threads.exec('run', [config, folder, name, args])).catch(
        revived,
      )) as Result<Name>;
    return this.runHere(name, args);
  }

  /** One at a time, with a turn of the event loop between, so that a stop is noticed. */
  private async runHere<Name extends TaskName>(
    name: Name,
    args: Parameters<Tasks[Name]>,
  ): Promise<Result<Name>> {
    const { signal } = this.runtime;
    this.localTasks++;
    const result = this.localQueue.then(async () => {
      await setImmediate();
      signal?.throwIfAborted();
      if (this.isClosed) throw new Error('The work has ended.');
      return this.local.run(name, args);
    });
    this.localQueue = result.then(
      () => undefined,
      () => undefined,
    );
    return (await result.finally(() => this.localTasks--)) as Result<Name>;
  }
}
