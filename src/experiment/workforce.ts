import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { pool } from 'workerpool';
import type { Config, Point } from '../config/schema';
import { range } from '../numerics/vector';
import type { Problem } from '../problems/problem';
import type { Model } from '../rom/model';
import type { Observation } from '../training/observation';
import { Tasks, type TaskName } from './tasks';

/** Each thread holds whole trajectories, so memory rather than cores sets this limit. */
const MAX_THREADS = 8;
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
}

type Result<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;

function chunks<T>(items: T[], size: number): T[][] {
  return range(Math.ceil(items.length / size)).map((k) => items.slice(k * size, (k + 1) * size));
}

/** Spreads solves, scores and measurements over the cores. Results do not depend on how they are spread. */
export class Workforce {
  private readonly threads?: ReturnType<typeof pool>;
  private readonly local: Tasks;
  private localQueue: Promise<unknown> = Promise.resolve();
  private readonly stopThreads = (): void => void this.close();

  constructor(
    problem: Problem,
    private readonly config: Config,
    private readonly runtime: Runtime,
  ) {
    this.local = new Tasks(problem, config);
    if (runtime.threadScript) {
      this.threads = pool(runtime.threadScript, {
        workerType: 'thread',
        maxWorkers: Math.min(availableParallelism(), MAX_THREADS),
      });
    }
    runtime.signal?.addEventListener('abort', this.stopThreads);
  }

  observe(points: Point[], onDone?: OnDone): Promise<Observation[]> {
    return this.gather(chunks(points, 1), async ([point]) => [await this.run('observe', point)], onDone);
  }

  score(model: Model, points: Point[], onDone?: OnDone): Promise<number[]> {
    return this.gather(chunks(points, SCORED_AT_ONCE), (chunk) => this.run('score', model, chunk), onDone);
  }

  measure(models: Model[], points: Point[], onDone?: OnDone): Promise<number[][]> {
    return this.gather(
      chunks(points, MEASURED_AT_ONCE),
      (chunk) => this.run('measure', models, chunk),
      onDone,
    );
  }

  examine(models: Model[], point: Point): Promise<Result<'examine'>> {
    return this.run('examine', models, point);
  }

  async close(): Promise<void> {
    this.runtime.signal?.removeEventListener('abort', this.stopThreads);
    await this.threads?.terminate(true);
  }

  private async gather<T>(
    groups: Point[][],
    work: (group: Point[]) => Promise<T[]>,
    onDone?: OnDone,
  ): Promise<T[]> {
    let done = 0;
    const results = groups.map(async (group) => {
      const result = await work(group);
      onDone?.((done += group.length));
      return result;
    });
    return (await Promise.all(results)).flat();
  }

  private async run<Name extends TaskName>(
    name: Name,
    ...args: Parameters<Tasks[Name]>
  ): Promise<Result<Name>> {
    const { signal } = this.runtime;
    signal?.throwIfAborted();
    if (this.threads) return (await this.threads.exec('run', [this.config, name, args])) as Result<Name>;
    // One at a time, with a turn of the event loop between, so that a stop is noticed.
    this.localQueue = this.localQueue.then(async () => {
      await setImmediate();
      signal?.throwIfAborted();
      return this.local.run(name, args);
    });
    return (await this.localQueue) as Result<Name>;
  }
}
