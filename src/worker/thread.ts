// The entry point of the threads that share solves, scores and measurements.
import { worker } from 'workerpool';
import type { Config } from '../config/schema';
import { Tasks, type TaskName } from '../experiment/tasks';
import { openProblem } from '../problems/createProblem';

let tasks: Tasks | undefined;

worker({
  run(config: Config, folder: string, name: TaskName, args: unknown[]): unknown {
    // A pool serves one config for its whole life.
    tasks ??= new Tasks(openProblem(config, { folder }), config);
    return tasks.run(name, args);
  },
});
