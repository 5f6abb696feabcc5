import { DrivenFitting } from '../models/driven/fitting';
import { DRIVEN_JOBS } from '../models/driven/ladder';
import { Fitting, type JobReply, type JobRequest } from '../models/fitting';
import { METHODS } from '../models/methods';
import { unwatched } from '../models/progress';
import { claimed } from '../numerics/sharing';

const JOBS = [...METHODS.flatMap(({ jobs }) => jobs), ...DRIVEN_JOBS];

let latest: { fit: number; fitting: Fitting | DrivenFitting } | undefined;

/** Does a helping thread's share of a job. */
export async function serveJob(request: JobRequest, onReply: (reply: JobReply) => void): Promise<void> {
  const { fit, set, settings, name } = request;
  for (const [index, input] of claimed(request)) {
    const [job, progress] = [JOBS.find((one) => one.name === name), unwatched()];
    if (!job) throw new RangeError(`There is no job named ${name}.`);
    if (latest?.fit !== fit)
      latest = {
        fit,
        fitting:
          'cases' in set ? new DrivenFitting(set, settings, progress) : new Fitting(set, settings, progress),
      };
    const { fitting } = latest;
    fitting.progress = progress;
    onReply({ index, output: await job.run(fitting as never, input as never), steps: progress.done });
  }
}
