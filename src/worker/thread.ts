// The entry point of the threads that share solves, fits, scores and measurements.
import { worker } from 'workerpool';
import { InputError } from '../config/inputError';
import type { Config } from '../config/schema';
import { Tasks, type TaskName } from '../experiment/workers/tasks';
import type { JobRequest } from '../models/fitting';
import { openProblem } from '../problems/createProblem';

let tasks: Tasks | undefined;

worker({
  // The code of a fit is loaded only by the threads that help with one.
  prepareFit: async () => void (await import('../training/jobs')),
  fit: async (request: JobRequest) => (await import('../training/jobs')).serveJob(request),
  async run(config: Config, folder: string, name: TaskName, args: unknown[]): Promise<unknown> {
    // A pool serves one config for its whole life.
    try {
      tasks ??= new Tasks(openProblem(config, { folder }), config);
      return await tasks.run(name, args);
    } catch (error) {
      // Only an error's plain properties reach the other thread.
      throw error instanceof InputError
        ? Object.assign(new Error(), { mistakes: JSON.stringify(error.mistakes) })
        : error;
    }
  },
});
