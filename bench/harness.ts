import { execFile } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { evaluate } from '../src/analysis/evaluate';
import { odeOf } from '../src/models/kinds';
import type { Model } from '../src/rom/model';
import type { Evaluation, RunRecord } from '../src/runs/records';
import { RunFolder } from '../src/runs/runFolder';
import { readModel, writeModel } from '../src/runs/storedModels';

export const WORK = resolve('.cache', 'bench');
/** A private copy of the build, so that building again does not disturb a benchmark that is running. */
export const DIST = join(WORK, `dist-${process.pid}`);
export const CLI = join(DIST, 'cli.js');

/** One training to measure: a config file and `--set` options. */
export interface Case {
  label: string;
  config: string;
  settings: string[];
  /** Another build to train with. */
  cli?: string;
}

/** What is kept of a case. Errors are absent when it did not finish. */
export interface Result extends Pick<RunRecord, 'status' | 'peakMegabytes'> {
  label: string;
  /** The processor time of the whole command, over all its threads. Other work on the machine hardly changes it. */
  seconds: number;
  /** What the model is made of. */
  parts?: string;
  samples: number[][];
  evaluation?: Pick<
    Evaluation,
    'maxError' | 'meanError' | 'maxScaledError' | 'meanScaledError' | 'baseline' | 'estimates' | 'fields'
  > & {
    /** Of the same model without its correction. */
    odeAlone?: Pick<Evaluation, 'maxError' | 'maxScaledError'>;
  };
  /** The largest estimate on the grid, in the measure that leads. */
  estimated?: number;
  /** Per cent, in the order of the candidate grid. Kept for the first case only, for its figure. */
  maps?: { model: number[]; baseline: number[] };
}

export async function withPrivateBuild(work: () => Promise<void>): Promise<void> {
  cpSync('dist', DIST, { recursive: true });
  await work().finally(() => rmSync(DIST, { recursive: true }));
}

/** Such as "z20 shared clock w 0.5". */
function partsOf({ surrogate }: Model): string | undefined {
  const ode = odeOf(surrogate);
  if (!ode || surrogate.kind === 'aligned') return undefined;
  const [{ library, dynamics, clock, encoder }, corrections] = [
    ode,
    surrogate.kind === 'stacked' ? surrogate.fields : [],
  ];
  return [
    `z${library.size}`,
    dynamics.kind === 'shared' ? 'shared' : 'own',
    encoder.layers.length > 1 && 'networks',
    library.degree > 1 && 'quadratic',
    (clock ?? corrections.some((one) => one.clock)) && 'clock',
    library.memory && 'memory',
    corrections.length > 0 && `w ${corrections.map(({ odeWeight }) => odeWeight).join('/')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** A copy of a run without its correction, so that evaluating it measures the ODE alone. */
function uncorrected(run: RunFolder): RunFolder {
  const [copy, model] = [new RunFolder(`${run.path}-ode`), readModel(run)];
  cpSync(run.path, copy.path, { recursive: true });
  writeModel(copy, 'model', { ...model, surrogate: odeOf(model.surrogate) ?? model.surrogate });
  return copy;
}

async function trainCase(run: RunFolder, { label, config, settings, cli = CLI }: Case): Promise<Result> {
  const args = [
    cli,
    'train',
    config,
    '--out',
    run.path,
    ...settings.flatMap((setting) => ['--set', setting]),
  ];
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
  const record = run.readRecord();
  const { status, peakMegabytes, processorSeconds: seconds = NaN, samples } = record;
  console.log(`  ${label}: ${status} in ${seconds.toFixed(0)} s`);
  const model = status === 'finished' ? readModel(run) : undefined;
  return {
    label,
    parts: model && (partsOf(model) ?? record.model),
    estimated: record.measure === 'scaled' ? record.estimatedMaxScaledError : record.estimatedMaxError,
    status,
    seconds,
    peakMegabytes,
    samples: samples.map(({ parameters }) => Object.values(parameters).map(Number)),
  };
}

/** Trains the cases with the built command, side by side. */
export async function trainCases(
  name: string,
  cases: Case[],
): Promise<{ runs: RunFolder[]; results: Result[] }> {
  rmSync(join(WORK, name), { recursive: true, force: true });
  const runs = cases.map((_, k) => new RunFolder(join(WORK, name, String(k))));
  const results: Result[] = [];
  const waiting = [...cases.keys()];
  const trainWaiting = async (): Promise<void> => {
    for (let k = waiting.shift(); k !== undefined; k = waiting.shift())
      results[k] = await trainCase(runs[k], cases[k]);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, trainWaiting));
  return { runs, results };
}

/** Trains the cases, and evaluates them together. */
export async function measureCases(
  name: string,
  cases: Case[],
  {
    hasMaps,
    sharesProblem = true,
    hasOdeAlone = true,
  }: { hasMaps?: boolean; sharesProblem?: boolean; hasOdeAlone?: boolean },
): Promise<Result[]> {
  const { runs, results } = await trainCases(name, cases);
  const finished = [...cases.keys()].filter((k) => results[k].status === 'finished');
  const [evaluations, ofOdes]: Evaluation[][] = [[], []];
  for (const group of sharesProblem ? [finished] : finished.map((k) => [k])) {
    const corrected = group.filter((k) => hasOdeAlone && results[k].parts?.includes(' w '));
    // Training has measured a study's test cases already.
    const known = group.length === 1 && corrected.length === 0 && runs[group[0]].read('evaluation');
    const all = known
      ? [known]
      : await evaluate(
          [...group.map((k) => runs[k]), ...corrected.map((k) => uncorrected(runs[k]))],
          () => undefined,
          { threadScript: join(DIST, 'thread.js') },
          { configPath: cases[group[0]].config },
        );
    evaluations.push(...all.slice(0, group.length));
    ofOdes.push(...group.map((k, n) => all[corrected.includes(k) ? group.length + corrected.indexOf(k) : n]));
  }
  evaluations.forEach(
    ({ points, maxError, meanError, maxScaledError, meanScaledError, baseline, estimates, fields }, n) => {
      const { maxError: odeError, maxScaledError: odeScaledError } = ofOdes[n];
      const odeAlone = hasOdeAlone ? { maxError: odeError, maxScaledError: odeScaledError } : undefined;

      const result = results[finished[n]];
      const percent = (error: number): number => Number((100 * error).toPrecision(3));
      Object.assign(result, {
        evaluation: {
          maxError,
          meanError,
          maxScaledError,
          meanScaledError,
          baseline,
          estimates,
          fields,
          odeAlone,
        },
      });
      if (hasMaps && n === 0)
        result.maps = {
          model: points.map(({ error }) => percent(error)),
          baseline: points.map(({ baselineError }) => percent(baselineError)),
        };
    },
  );
  return results;
}
