import { interpolantJob } from '../interpolation/interpolantSearch';
import { rateRatioJob } from '../interpolation/clock';
import { unwatched } from '../monitor';
import { ensembleJob, tuningJob } from '../selection/modelSelection';
import { foldTrainingJob, trialJob } from '../selection/networkTrials';
import { Fitting, type Job, type JobReply, type JobRequest } from './fitting';

const JOBS: Job<never, unknown>[] = [
  interpolantJob,
  rateRatioJob,
  tuningJob,
  ensembleJob,
  trialJob,
  foldTrainingJob,
];

let latest: { fit: number; fitting: Fitting } | undefined;

/** Does a job on a helping thread. */
export async function serveJob({ fit, set, config, name, input }: JobRequest): Promise<JobReply> {
  const [job, progress] = [JOBS.find((one) => one.name === name), unwatched()];
  if (!job) throw new RangeError(`There is no job named ${name}.`);
  if (latest?.fit !== fit) latest = { fit, fitting: new Fitting(set, config, progress) };
  const { fitting } = latest;
  fitting.progress = progress;
  return { output: await job.run(fitting, input as never), steps: progress.done };
}
