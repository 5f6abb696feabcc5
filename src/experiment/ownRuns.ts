import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { configDifferences, describeDifferences } from '../config/configDifferences';
import { InputError } from '../config/inputError';
import { loadConfig } from '../config/loadConfig';
import { isBuiltIn } from '../config/problemSchema';
import type { Config } from '../config/schema';
import { writeAtomically } from '../formats/atomicWrite';
import { userFolders } from '../formats/userFolders';
import type { RunRecord } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { LAUNCH_KEYS } from './resuming/resumption';

// A run's config can name commands and files, and a run can come from anyone. So they are used only if this user
// trained that very run, or names a config of their own with the same problem.

function noteFile({ id, configFile }: RunRecord, { problem }: Config): string {
  const name = createHash('sha256')
    .update(JSON.stringify([id, configFile, problem]))
    .digest('hex')
    .slice(0, 32);
  return join(process.env.WGLASDI_STATE_DIR ?? userFolders().state, 'own-runs', name);
}

/** Notes, outside the run, that this user trained it from the config in `folder`. */
export function rememberRun(record: RunRecord, config: Config, folder: string): void {
  if (isBuiltIn(config.problem)) return;
  try {
    mkdirSync(dirname(noteFile(record, config)), { recursive: true });
    writeAtomically(noteFile(record, config), resolve(folder));
  } catch {
    // Without the note, the user is asked for the config.
  }
}

/** The folder in which the run's problem has its files, if this user trained the run. */
export function ownFolder(run: RunFolder): string | undefined {
  const [record, config] = [run.readRecord(), run.readConfig()];
  if (isBuiltIn(config.problem)) return run.path;
  if (!existsSync(noteFile(record, config))) return undefined;
  const noted = readFileSync(noteFile(record, config), 'utf8');
  // The project may have moved with its runs in it.
  return existsSync(noted) ? noted : dirname(resolve(run.path, record.configFile));
}

/** A run's config, and the folder in which its problem has its files. */
export interface LocatedProblem {
  config: Config;
  folder: string;
}

/** With the problem as `configPath` has it, which may differ from the run's only in how solves are launched. */
function vouchedBy(run: RunFolder, configPath: string): LocatedProblem {
  if (!relative(run.path, configPath).startsWith('..') && !isAbsolute(relative(run.path, configPath)))
    throw InputError.at(configPath, 'this config is part of the run, and cannot vouch for it.');
  const [stored, given] = [run.readConfig(), loadConfig(configPath)];
  const changes = configDifferences([stored, given]).filter(
    ({ key }) => key.startsWith('problem.') && !LAUNCH_KEYS.includes(key),
  );
  if (changes.length > 0)
    throw InputError.at(
      configPath,
      `this is not the problem of ${run.path}: ${describeDifferences(changes)}.`,
    );
  return { config: { ...stored, problem: given.problem }, folder: dirname(configPath) };
}

/** The run's problem as the user's own run has it, or as `configPath` does. With `orOwn`, a config that no longer fits gives way. */
export function locateProblem(run: RunFolder, configPath?: string, orOwn: boolean = false): LocatedProblem {
  const [config, folder] = [run.readConfig(), ownFolder(run)];
  try {
    if (configPath !== undefined && !isBuiltIn(config.problem)) return vouchedBy(run, configPath);
  } catch (error) {
    if (!orOwn || folder === undefined) throw error;
  }
  if (folder !== undefined) return { config, folder };
  const needs = config.problem.type === 'command' ? 'run its commands' : 'read its data';
  throw InputError.at(
    run.path,
    `this run was not trained here. To ${needs}, name your copy of its config with --config.`,
  );
}
