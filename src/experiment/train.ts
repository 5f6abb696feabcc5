import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { version } from '../../package.json';
import { InputError, messageOf } from '../config/inputError';
import { inputNames } from '../config/problemSchema';
import type { Config } from '../config/schema';
import { describeDivergence } from '../messages/progress';
import { DivergenceError } from '../models/divergence';
import { openProblem } from '../problems/createProblem';
import { hasResidual, type Problem } from '../problems/problem';
import { tableDigest } from '../runs/changedData';
import { RUN_FORMAT, type RunRecord } from '../runs/records';
import { RunFolder } from '../runs/runFolder';
import {
  checkUnused,
  createRunFolder,
  discardPartialFiles,
  discardRun,
  removeIfEmpty,
  runToResume,
} from '../runs/runLocation';
import { withRunLock } from '../runs/runLock';
import { watchForStop } from '../runs/stopRequest';
import { startBackend } from './backend/startBackend';
import { DrivenLoop } from './driven/drivenLoop';
import { rememberRun } from './ownRuns';
import type { Listener } from './progress/events';
import { Reporter } from './progress/reporter';
import { beginningFrom, declareHistories, type Growth } from './resuming/addedSamples';
import { CHECKPOINT_FILE } from './resuming/checkpoint';
import { moveOutgrownRun } from './resuming/grownStudy';
import { continuedConfig } from './resuming/resumption';
import { SamplingLoop } from './samplingLoop';
import { withShapeParameters } from './shapeParameters';
import { WorkerPool, type Runtime } from './workers/workerPool';

export interface TrainRequest {
  config: Config;
  /** The file that the config came from. By default the run goes beside it. */
  configPath: string;
  out?: string;
  resume?: boolean;
  /** Begins with the samples of this run, and with the points solved since. */
  from?: Growth;
  /** Stands in for the config's problem. It runs on the calling thread. */
  problem?: Problem;
}

export interface TrainOutcome {
  run: RunFolder;
  /** Its status tells a finished run from an interrupted, diverged or failed one. */
  record: RunRecord;
}

function newRecord(run: RunFolder, configPath: string, problem: Problem): RunRecord {
  return {
    format: RUN_FORMAT,
    id: randomUUID(),
    status: 'running',
    configFile: relative(run.path, configPath).replaceAll(sep, '/'),
    created: new Date().toISOString(),
    indicator: hasResidual(problem) ? 'residual' : 'uncertainty',
    inputs: {},
    seconds: 0,
    secondsByPhase: {},
    samples: [],
    choices: [],
  };
}

function runFor({ config, configPath, out, resume }: TrainRequest): RunFolder {
  if (!resume) return createRunFolder(configPath, out);
  if (out === undefined) return runToResume(configPath, config);
  if (!existsSync(out)) throw InputError.at(out, 'no such run folder.');
  return new RunFolder(out);
}

/** Trains a config into a run folder. Bad input throws, and leaves no run unless one was under way; any other end is in the record. */
export async function train(
  asked: TrainRequest,
  listener: Listener,
  runtime: Runtime = {},
): Promise<TrainOutcome> {
  const requested = new AbortController();
  const signal = AbortSignal.any([requested.signal, ...(runtime.signal ? [runtime.signal] : [])]);
  const folder = dirname(asked.configPath);
  const request = asked.problem
    ? asked
    : { ...asked, config: await withShapeParameters(asked.config, folder) };
  const earlyNotes: string[] = [];
  let note = (message: string): void => void earlyNotes.push(message);
  const problem =
    request.problem ?? openProblem(request.config, { folder, signal, note: (message) => note(message) });
  const inputs = problem.fingerprints?.() ?? {};
  const beginning = request.from && beginningFrom(request.from, request.config);
  const isDriven = inputNames(request.config.problem).length > 0;
  const backend =
    request.config.method === 'pod' || isDriven
      ? undefined
      : await startBackend(runtime.backend, folder, note);
  const moved =
    problem.cases && request.out !== undefined && moveOutgrownRun(request.out, request.configPath, inputs);
  if (moved) note(`The table has new cases, so this is a new run. The earlier one is now ${moved}.`);
  const wasThere = request.out !== undefined && existsSync(request.out);
  const run = runFor(moved ? { ...request, resume: false } : request);

  const work = async (): Promise<TrainOutcome> => {
    // A trainer that died before its first write left nothing to resume.
    const isNew = !request.resume || !run.exists();
    if (isNew) checkUnused(run);
    const record = isNew
      ? { ...newRecord(run, request.configPath, problem), ...beginning?.(run) }
      : run.readRecord();
    const config = isNew ? request.config : continuedConfig(run, record, request.config, inputs);
    if (record.status === 'finished' && config.sampling.samples === run.readConfig().sampling.samples)
      return { run, record };
    // In this order, a crash never leaves a finished run with a config that it was not trained from.
    if (record.status === 'finished') run.writeRecord({ ...record, status: 'interrupted' });
    discardPartialFiles(run);
    run.writeConfig(config);
    rememberRun(record, config, folder);
    declareHistories(problem, record.samples);

    const reporter = new Reporter(
      run,
      Object.assign(record, {
        format: RUN_FORMAT,
        versions: { wglasdi: version, node: process.versions.node },
        inputs,
        table: tableDigest(config, folder),
        skipped: problem.cases?.skipped,
        backend,
      }),
      listener,
      signal,
    );
    const workers = new WorkerPool(
      { problem, config, folder: request.problem ? undefined : folder },
      { ...runtime, signal },
    );
    const stopWatching = watchForStop(run, () => requested.abort());
    try {
      note = (message): void => reporter.note(message);
      note(
        `${isNew ? 'Training' : 'Resuming'} in ${run.path} (method ${config.method}, problem ${config.problem.type})`,
      );
      earlyNotes.forEach(note);
      await new (isDriven ? DrivenLoop : SamplingLoop)(config, problem, workers, reporter).run();
    } catch (error) {
      if (signal.aborted) reporter.end('interrupted', 'Training was stopped.');
      else if (error instanceof DivergenceError)
        reporter.end('diverged', describeDivergence(error.divergence));
      else reporter.end('failed', messageOf(error));
      if (error instanceof InputError && !signal.aborted) {
        if (isNew && !existsSync(run.file(CHECKPOINT_FILE))) discardRun(run);
        throw error;
      }
    } finally {
      stopWatching();
      await workers.close();
    }
    return { run, record };
  };
  return withRunLock(run.path, work).catch((error: unknown) => {
    if (!wasThere) removeIfEmpty(run.path);
    if (request.out === undefined) removeIfEmpty(dirname(run.path));
    throw error;
  });
}
