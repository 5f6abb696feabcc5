import { existsSync, mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { configDifferences } from '../config/configDifferences';
import { atUserPath, InputError } from '../config/inputError';
import { CONFIG_SUFFIX } from '../config/loadConfig';
import type { Config } from '../config/schema';
import { CONFIG_FILE, LOG_FILE, LOSS_FILE, RECORD_FILE, RunFolder } from './runFolder';
import { isLockFile } from './runLock';

export function experimentName(configPath: string): string {
  return basename(configPath, configPath.endsWith(CONFIG_SUFFIX) ? CONFIG_SUFFIX : extname(configPath));
}

/** Where the runs of NAME.wglasdi.json go by default: NAME.runs, beside it. */
function runsHome(configPath: string): string {
  return join(dirname(configPath), `${experimentName(configPath)}.runs`);
}

/** The folders in a config's home for runs. A folder that is empty or not yet written is no run. */
export function listRuns(configPath: string): RunFolder[] {
  const home = runsHome(configPath);
  try {
    return readdirSync(home)
      .map((name) => new RunFolder(join(home, name)))
      .filter((run) => run.exists() || existsSync(run.file(LOG_FILE)));
  } catch {
    return [];
  }
}

function nextNumberedFolder(home: string): string {
  mkdirSync(home, { recursive: true });
  const taken = readdirSync(home).map((name) => Number(/^run-(\d+)$/.exec(name)?.[1] ?? 0));
  for (let number = Math.max(0, ...taken) + 1; ; number++) {
    const path = join(home, `run-${String(number).padStart(3, '0')}`);
    try {
      mkdirSync(path);
      return path;
    } catch (error) {
      // Another trainer took this number a moment ago.
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

export function claimEmptyFolder(path: string): void {
  atUserPath(path, () => {
    mkdirSync(path, { recursive: true });
    if (readdirSync(path).length > 0)
      throw InputError.at(path, 'this folder holds other files. Choose a new or empty one.');
  });
}

/** What a trainer writes before its record, or leaves when it is killed. */
const isLeftOver = (name: string): boolean =>
  isLockFile(name) || /^(config|run)\.json\.[\d-]+\.partial$/.test(name);

/** Refuses a folder that holds a run or anything of the user's. */
export function checkUnused(run: RunFolder): void {
  if (run.exists())
    throw InputError.at(
      run.path,
      'this folder already holds a run. Add --resume to continue it, or choose another folder.',
    );
  const names = atUserPath(run.path, () => readdirSync(run.path));
  const wasLocked = names.some(isLockFile);
  if (names.some((name) => !isLeftOver(name) && !(wasLocked && name === CONFIG_FILE)))
    throw InputError.at(run.path, 'this folder holds other files. Choose a new or empty one.');
}

/** An empty folder for a new run. It never takes one that holds anything. */
export function createRunFolder(configPath: string, out?: string): RunFolder {
  if (out === undefined)
    return new RunFolder(atUserPath(runsHome(configPath), () => nextNumberedFolder(runsHome(configPath))));
  atUserPath(out, () => mkdirSync(out, { recursive: true }));
  checkUnused(new RunFolder(out));
  return new RunFolder(out);
}

/** Removes the halves of files that a killed trainer left. */
export function discardPartialFiles(run: RunFolder): void {
  for (const name of readdirSync(run.path)) if (/\.\d+-\d+\.partial$/.test(name)) run.remove(name);
}

/** Empties a run that bad input ended before it had trained anything, so that the same command can be tried again. */
export function discardRun(run: RunFolder): void {
  for (const name of [RECORD_FILE, CONFIG_FILE, LOG_FILE, LOSS_FILE, 'cases.csv']) run.remove(name);
}

export function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds something, and so it stays.
  }
}

/** The newest run that this config can continue, or else the newest stopped one, whose refusal tells what changed. */
export function runToResume(configPath: string, config: Config): RunFolder {
  const unfinished = listRuns(configPath).flatMap((run) => {
    try {
      const { status, created } = run.readRecord();
      const changes = configDifferences([run.readConfig(), config]);
      const matches = changes.every(
        ({ key, values }) => key === 'sampling.samples' && Number(values[0]) < Number(values[1]),
      );
      const canGrow = status === 'finished' && matches && changes.length > 0;
      return status === 'interrupted' || status === 'failed' || canGrow ? [{ run, created, matches }] : [];
    } catch {
      return [];
    }
  });
  const latest = unfinished
    .sort((a, b) => Number(a.matches) - Number(b.matches) || a.created.localeCompare(b.created))
    .at(-1);
  if (!latest)
    throw InputError.at(runsHome(configPath), 'there is no stopped run to resume here. Name one with --out.');
  return latest.run;
}
