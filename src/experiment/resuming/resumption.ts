import { existsSync } from 'node:fs';
import { configDifferences, describeDifferences } from '../../config/configDifferences';
import { InputError } from '../../config/inputError';
import type { Config } from '../../config/schema';
import { keysRedefinedSince } from '../../runs/configMigration';
import type { RunRecord } from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';
import { CHECKPOINT_FILE } from './checkpoint';

/** How solves are launched, and what follows a failure, does not change them. */
export const LAUNCH_KEYS = ['launcher', 'parallel', 'timeLimit', 'slurmOptions', 'onFailure'].map(
  (key) => `problem.${key}`,
);
const BUDGET_KEY = 'sampling.samples';
/** It bears only on later picks. It must be free to change, since a run that was stored without it reads as "grid". */
const CANDIDATES_KEY = 'sampling.candidates';
/** The changed files that a message names, so that it stays readable. */
const LISTED_INPUTS = 5;

/** An input comes or goes by a change of one that names it. Without such a change, it was only not known before. */
function describeChangedInputs(before: Record<string, string>, now: Record<string, string>): string[] {
  if (Object.keys(before).every((name) => !Object.hasOwn(now, name) || before[name] === now[name])) return [];
  return [...new Set([...Object.keys(before), ...Object.keys(now)])]
    .filter((name) => before[name] !== now[name])
    .map(
      (name) =>
        `${name} ${!Object.hasOwn(before, name) ? 'is new' : Object.hasOwn(now, name) ? 'changed' : 'is no longer used'}`,
    );
}

/**
 * The config with which a run goes on: its own, with the outputs, the launch settings and any larger budget of the `wanted` one.
 * Any other change of the config, or of the inputs that it has trained on, is refused.
 */
export function continuedConfig(
  run: RunFolder,
  record: RunRecord,
  wanted: Config,
  inputs: Record<string, string>,
): Config {
  const stored = run.readConfig();
  const refuse = (cause: string): InputError => InputError.at(run.path, `cannot resume, because ${cause}.`);
  const hasCheckpoint = existsSync(run.file(CHECKPOINT_FILE));
  const changedInputs =
    hasCheckpoint || record.status === 'finished' ? describeChangedInputs(record.inputs, inputs) : [];
  if (changedInputs.length > 0) {
    const more =
      changedInputs.length > LISTED_INPUTS ? `, and ${changedInputs.length - LISTED_INPUTS} more` : '';
    throw refuse(`the data have changed: ${changedInputs.slice(0, LISTED_INPUTS).join('; ')}${more}`);
  }
  const mayGrow = stored.sampling.type === 'greedy' && wanted.sampling.samples > stored.sampling.samples;
  const changes = configDifferences([stored, wanted]).filter(
    ({ key }) =>
      ![...LAUNCH_KEYS, CANDIDATES_KEY, ...keysRedefinedSince(record.format, wanted)].includes(key) &&
      !(key === BUDGET_KEY && mayGrow),
  );
  if (changes.length > 0) throw refuse(`the config has changed: ${describeDifferences(changes)}`);
  // An equal config may still list its parameters in another order than the run's files do.
  return {
    ...stored,
    method: wanted.method,
    problem: wanted.problem,
    sampling: wanted.sampling,
    outputs: wanted.outputs,
  };
}
