import { relative, sep } from 'node:path';
import { configDifferences } from '../config/configDifferences';
import { InputError, messageOf } from '../config/inputError';
import type { Config } from '../config/schema';
import { openProblem } from '../problems/createProblem';
import type { Problem } from '../problems/problem';
import { RUN_FORMAT, type RunRecord } from '../runs/records';
import { RunFolder } from '../runs/runFolder';
import { createRunFolder, runToResume } from '../runs/runLocation';
import { DivergenceError } from '../training/divergence';
import type { Listener } from './events';
import { Reporter } from './reporter';
import { SamplingLoop } from './samplingLoop';
import { Workforce, type Runtime } from './workforce';

export interface TrainRequest {
  config: Config;
  /** The file that the config came from. By default the run goes beside it. */
  configPath: string;
  out?: string;
  resume?: boolean;
  /** Stands in for the config's problem. It runs on the calling thread. */
  problem?: Problem;
}

export interface TrainOutcome {
  run: RunFolder;
  /** Its status tells a finished run from an interrupted, diverged or failed one. */
  record: RunRecord;
}

function newRun({ config, configPath, out }: TrainRequest): TrainOutcome {
  const run = createRunFolder(configPath, out);
  run.writeConfig(config);
  const configFile = relative(run.path, configPath).replaceAll(sep, '/');
  const created = new Date().toISOString();
  return {
    run,
    record: {
      format: RUN_FORMAT,
      status: 'running',
      configFile,
      created,
      seconds: 0,
      secondsByPhase: {},
      samples: [],
      choices: [],
    },
  };
}

function existingRun({ config, configPath, out }: TrainRequest): TrainOutcome {
  const run = out === undefined ? runToResume(configPath, config) : new RunFolder(out);
  const record = run.readRecord();
  // In a restarted container, the dead trainer's process id may be our own.
  if (record.status === 'running' && record.owner?.pid !== process.pid)
    throw InputError.at(
      run.path,
      `process ${record.owner?.pid} on ${record.owner?.host} is still training this run.`,
    );
  const changes = configDifferences([run.readConfig(), config]).map(
    ({ key, values }) => `${key} was ${values[0]} and is now ${values[1]}`,
  );
  if (changes.length > 0)
    throw InputError.at(run.path, `cannot resume, because the config has changed: ${changes.join('; ')}.`);
  return { run, record };
}

/** Trains a config into a run folder. Bad input throws before anything is written; any later end is in the record. */
export async function train(
  request: TrainRequest,
  listener: Listener,
  runtime: Runtime = {},
): Promise<TrainOutcome> {
  const { run, record } = request.resume ? existingRun(request) : newRun(request);
  if (record.status === 'finished') return { run, record };
  // An equal config may still list its parameters in another order than the run's files do.
  const config = request.resume ? run.readConfig() : request.config;
  const problem = request.problem ?? openProblem(config.problem);

  const reporter = new Reporter(run, record, listener, runtime.signal);
  const workforce = new Workforce(problem, config, request.problem ? { signal: runtime.signal } : runtime);
  try {
    reporter.note(
      `${request.resume ? 'Resuming' : 'Training'} ${config.method} on ${config.problem.type}, ${config.sampling.type} sampling, in ${run.path}`,
    );
    await new SamplingLoop(config, problem, workforce, reporter).run();
  } catch (error) {
    if (runtime.signal?.aborted) reporter.end('interrupted', 'Training was stopped.');
    else reporter.end(error instanceof DivergenceError ? 'diverged' : 'failed', messageOf(error));
  } finally {
    await workforce.close();
  }
  return { run, record };
}
