// Slurm's own commands. An array is known by its unique name, which, unlike its number, exists before it is submitted.
import { execFile } from 'node:child_process';
import { InputError } from '../../config/inputError';
import { printableLines } from './commandLog';
import { userEnvironment } from './runCommand';

const ANSWER_LIMIT_MS = 120_000;

export interface JobArray {
  name: string;
  /** Set if the user's options sent it to another cluster. */
  cluster?: string;
}

export interface QueueEntry {
  /** Such as PENDING, RUNNING or TIMEOUT. */
  state: string;
  reason: string;
}

function callSlurm(program: string, args: string[], cwd?: string, signal?: AbortSignal): Promise<string> {
  // The user's default filters for squeue and scancel would hide our jobs.
  const variables = Object.entries(userEnvironment()).filter(([name]) => !/^(SQUEUE|SCANCEL)_/.test(name));
  const options = { cwd, signal, env: Object.fromEntries(variables), timeout: ANSWER_LIMIT_MS };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (error.code === 'ENOENT') {
        const cause = `The program "${program}" was not found. The launcher "slurm" needs a machine from which jobs can be submitted.`;
        return reject(InputError.at(undefined, cause));
      }
      reject(new Error(printableLines(stderr).join('\n') || `${program} gave no answer.`));
    }).stdin?.end();
  });
}

function selection({ name, cluster }: JobArray): string[] {
  const user = process.getuid ? [`--user=${process.getuid()}`] : [];
  return [`--name=${name}`, ...user, ...(cluster ? [`--clusters=${cluster}`] : [])];
}

export async function submitArray(
  name: string,
  options: string[],
  script: string,
  folder: string,
): Promise<{ id: string; cluster?: string }> {
  const answer = await callSlurm('sbatch', [...options, '--parsable', `--job-name=${name}`, script], folder);
  // A site's wrapper may print a banner as well.
  const match = /^(\d+)(?:;(\S+))?\s*$/m.exec(answer);
  if (!match) throw new Error(`sbatch gave no job number. ${printableLines(answer).join('\n')}`);
  return { id: match[1], cluster: match[2] };
}

/** The tasks that Slurm still knows, by index. It forgets a task some minutes after its end. */
export async function listTasks(array: JobArray, signal?: AbortSignal): Promise<Map<number, QueueEntry>> {
  const options = ['--noheader', '--all', '--array', '--states=all', '--format=%K|%T|%r'];
  const listing = await callSlurm('squeue', [...selection(array), ...options], undefined, signal);
  return new Map(
    [...listing.matchAll(/^(\d+)\|(\w+)\|(.*)$/gm)].map(([, index, state, reason]) => [
      Number(index),
      { state, reason },
    ]),
  );
}

export async function cancelArray(array: JobArray): Promise<void> {
  await callSlurm('scancel', selection(array));
}
