import { ALIGNMENT_JOBS } from '../models/aligned/jobs';
import { DrivenFitting } from '../models/driven/fitting';
import { DRIVEN_JOBS } from '../models/driven/ladder';
import { Fitting, type JobReply, type JobRequest } from '../models/fitting';
import { METHODS } from '../models/methods';
import { unwatched, type ProgressCounter } from '../models/progress';
import { claimed } from '../numerics/sharing';

const FIT_JOBS = [...METHODS.flatMap(({ jobs }) => jobs), ...DRIVEN_JOBS];

let latest: { id: number; fitting: Fitting | DrivenFitting } | undefined;

function named<Job extends { name: string }>(jobs: Job[], name: string): Job {
  const job = jobs.find((one) => one.name === name);
  if (!job) throw new RangeError(`There is no job named ${name}.`);
  return job;
}

function fittingFor(
  { id, set, settings }: Required<JobRequest>['fit'],
  progress: ProgressCounter,
): Fitting | DrivenFitting {
  if (latest?.id !== id)
    latest = {
      id,
      fitting:
        'cases' in set ? new DrivenFitting(set, settings, progress) : new Fitting(set, settings, progress),
    };
  return Object.assign(latest.fitting, { progress });
}

/** Does a helping thread's share of a job. */
export async function serveJob(request: JobRequest, onReply: (reply: JobReply) => void): Promise<void> {
  const { fit, name } = request;
  for (const [index, input] of claimed(request)) {
    const progress = unwatched();
    const output = fit
      ? await named(FIT_JOBS, name).run(fittingFor(fit, progress) as never, input as never)
      : named(ALIGNMENT_JOBS, name).run(input as never);
    onReply({ index, output, steps: progress.done });
  }
}
