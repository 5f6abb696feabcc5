// The entry point of the threads that share solves, fits, scores and measurements.
import { worker, workerEmit } from 'workerpool';
import { InputError } from '../config/inputError';
import type { Config } from '../config/schema';
import { Tasks, type ReadCase, type ReadRequest, type TaskName } from '../experiment/workers/tasks';
import type { JobRequest } from '../models/fitting';
import { claimed } from '../numerics/sharing';
import { openProblem } from '../problems/createProblem';

let tasks: Tasks | undefined;

/** A pool serves one config for its whole life. */
const tasksOf = (config: Config, folder: string): Tasks =>
  (tasks ??= new Tasks(openProblem(config, { folder }), config));

worker({
  // The code of a fit is loaded only by the threads that help with one.
  prepareFit: async () => void (await import('../training/jobs')),
  fit: async (request: JobRequest) => (await import('../training/jobs')).serveJob(request, workerEmit),
  async read(request: ReadRequest): Promise<void> {
    for (const [index, point] of claimed(request))
      try {
        const observation = await tasksOf(request.config, request.folder).observe(point);
        workerEmit({ index, observation } satisfies ReadCase);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        workerEmit({ index, mistakes: [...error.mistakes] } satisfies ReadCase);
      }
  },
  async run(config: Config, folder: string, name: TaskName, args: unknown[]): Promise<unknown> {
    try {
      return await tasksOf(config, folder).run(name, args);
    } catch (error) {
      // Only an error's plain properties reach the other thread.
      throw error instanceof InputError
        ? Object.assign(new Error(), { mistakes: JSON.stringify(error.mistakes) })
        : error;
    }
  },
});
