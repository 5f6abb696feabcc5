import { execFile } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { evaluate } from '../src/analysis/evaluate';
import type { Evaluation, RunRecord } from '../src/runs/records';
import { RunFolder } from '../src/runs/runFolder';
import { readModel } from '../src/runs/storedModels';

export const WORK = resolve('.cache', 'bench');
/** A private copy of the build, so that building again does not disturb a benchmark that is running. */
export const DIST = join(WORK, `dist-${process.pid}`);
export const CLI = join(DIST, 'cli.js');

/** One training to measure: a config file and `--set` options. */
export interface Case {
  label: string;
  config: string;
  settings: string[];
}

/** What is kept of a case. Errors are absent when it did not finish. */
export interface Result extends Pick<RunRecord, 'status' | 'peakMegabytes' | 'secondsByPhase'> {
  label: string;
  /** From starting the command to its exit. */
  wallSeconds: number;
  latent?: number;
  samples: number[][];
  evaluation?: Pick<Evaluation, 'maxError' | 'meanError' | 'baseline' | 'estimates' | 'fields'>;
  /** Of the one evaluation that the cases of a table share. */
  evaluationSeconds?: number;
  /** Absent where the model has no correction. */
  odeWeight?: number;
  /** Per cent, in the order of the candidate grid. Kept for the first case only, for its figure. */
  maps?: { model: number[]; baseline: number[] };
}

export async function withPrivateBuild(work: () => Promise<void>): Promise<void> {
  cpSync('dist', DIST, { recursive: true });
  await work().finally(() => rmSync(DIST, { recursive: true }));
}

async function trainCase(run: RunFolder, { label, config, settings }: Case): Promise<Result> {
  const args = [
    CLI,
    'train',
    config,
    '--out',
    run.path,
    ...settings.flatMap((setting) => ['--set', setting]),
  ];
  const started = performance.now();
  // Without the cache, so that every time includes its solves.
  await promisify(execFile)(process.execPath, args, {
    env: {
      ...process.env,
      WGLASDI_CACHE_MB: '0',
      WGLASDI_CACHE_DIR: join(WORK, 'none'),
      WGLASDI_STATE_DIR: join(WORK, 'state'),
    },
  }).catch((error: Error) => {
    // A run that diverges is a result; a run that never starts is a mistake in the benchmark.
    if (!run.exists()) throw error;
  });
  const wallSeconds = (performance.now() - started) / 1000;
  const { status, peakMegabytes, secondsByPhase, samples } = run.readRecord();
  console.log(`  ${label}: ${status} in ${wallSeconds.toFixed(0)} s`);
  const latent = run.read('latent')?.samples[0].identified.length;
  const model = status === 'finished' ? readModel(run) : undefined;
  return {
    label,
    odeWeight: model?.kind === 'latent' ? model.correction?.odeWeight : undefined,
    status,
    wallSeconds,
    secondsByPhase,
    peakMegabytes,
    latent,
    samples: samples.map(({ parameters }) => Object.values(parameters).map(Number)),
  };
}

/** Trains the cases with the built command, alone if they are timed and side by side if not, and evaluates them together. */
export async function measureCases(
  name: string,
  cases: Case[],
  { timed, sharesProblem = true }: { timed: boolean; sharesProblem?: boolean },
): Promise<Result[]> {
  rmSync(join(WORK, name), { recursive: true, force: true });
  const runs = cases.map((_, k) => new RunFolder(join(WORK, name, String(k))));
  const results: Result[] = [];
  const waiting = [...cases.keys()];
  const trainWaiting = async (): Promise<void> => {
    for (let k = waiting.shift(); k !== undefined; k = waiting.shift())
      results[k] = await trainCase(runs[k], cases[k]);
  };
  await Promise.all(Array.from({ length: timed ? 1 : availableParallelism() }, trainWaiting));

  const finished = [...cases.keys()].filter((k) => results[k].status === 'finished');
  const started = performance.now();
  const evaluations: Evaluation[] = [];
  for (const group of sharesProblem ? [finished] : finished.map((k) => [k])) {
    const configPath = cases[group[0]].config;
    evaluations.push(
      ...(await evaluate(
        group.map((k) => runs[k]),
        () => undefined,
        { threadScript: join(DIST, 'thread.js') },
        { configPath },
      )),
    );
  }
  const evaluationSeconds = (performance.now() - started) / 1000;
  evaluations.forEach(({ points, maxError, meanError, baseline, estimates, fields }, n) => {
    const result = results[finished[n]];
    const percent = (error: number): number => Number((100 * error).toPrecision(3));
    Object.assign(result, {
      evaluation: { maxError, meanError, baseline, estimates, fields },
      evaluationSeconds,
    });
    if (timed && sharesProblem && n === 0)
      result.maps = {
        model: points.map(({ error }) => percent(error)),
        baseline: points.map(({ baselineError }) => percent(baselineError)),
      };
  });
  return results;
}
