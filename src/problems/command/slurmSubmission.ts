import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../config/inputError';
import { plural } from '../../config/wording';
import { beginLog } from './commandLog';
import type { CommandSettings, SolverContext } from './settings';
import { submitArray } from './slurmClient';
import { batchScript } from './slurmScript';
import type { SlurmTask } from './slurmTask';

/** What sbatch says at a site's MaxSubmitJobs or GrpSubmitJobs, in which each task of an array counts, and at its MaxArraySize. */
const QUEUE_FULL = /(Max|Grp)SubmitJob/i;
const ARRAY_TOO_LARGE = /Invalid job array specification|job submit limit/i;

/** Slurm would take fewer tasks, or these ones later. */
export class TooManyJobs extends Error {}

/** Slurm expands % in the name of an output file, and drops backslashes with no way to keep one. */
function outputPattern(stem: string): string {
  return stem.includes('\\') ? '/dev/null' : `${stem.replaceAll('%', '%%')}-%a.out`;
}

/** Of an option given twice the last counts, so the user may set the time, but not the array or its output. */
function sbatchOptions(count: number, stem: string, settings: CommandSettings): string[] {
  const { timeLimit, slurmOptions, parallel } = settings;
  return [
    `--time=${Math.ceil(timeLimit / 60)}`,
    ...slurmOptions,
    `--array=0-${count - 1}${parallel ? `%${parallel}` : ''}`,
    `--output=${outputPattern(stem)}`,
  ];
}

/** Submits the tasks of one array. Their tickets are written first, so that no crash leaves a job unknown. */
export async function submitTasks(
  tasks: SlurmTask[],
  scriptFolder: string,
  settings: CommandSettings,
  context: SolverContext,
): Promise<void> {
  const { array } = tasks[0];
  const stem = join(scriptFolder, array.name);
  const scriptTasks = tasks.map((task) => {
    const { solve, out, reportFile, prepared } = task;
    const { command } = solve.request(out);
    if (prepared) solve.prepare(prepared);
    task.logStart = beginLog(solve.logFile, command).start;
    task.writeTicket();
    return { command, out, reportFile, prepared, logFile: solve.logFile };
  });
  writeFileSync(`${stem}.sh`, batchScript(scriptTasks, context.folder, settings.timeLimit));

  // The tickets outlast a refusal: an sbatch that timed out may yet have submitted the job.
  const options = sbatchOptions(tasks.length, stem, settings);
  const { id, cluster } = await submitArray(array.name, options, `${stem}.sh`, context.folder).catch(
    (error) => {
      if (error instanceof InputError) throw error;
      const message = `Slurm refused the job: ${messageOf(error)}`;
      if (QUEUE_FULL.test(message) || (tasks.length > 1 && ARRAY_TOO_LARGE.test(message)))
        throw new TooManyJobs(message);
      throw new Error(message);
    },
  );
  if (cluster) {
    array.cluster = cluster;
    for (const task of tasks) task.writeTicket();
  }
  context.note(`Submitted ${plural(tasks.length, 'solve')} to Slurm as job ${id}.`);
}
