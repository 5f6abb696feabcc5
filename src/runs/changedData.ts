// Whether the data are still those that a run was trained on.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { userPath } from '../config/casesTable';
import type { Config } from '../config/schema';
import { readTextFile } from '../config/textFile';
import type { RunRecord } from './records';
import { CONFIG_FILE, type RunFolder } from './runFolder';

/** A copy of a project dates its files anew, in any order, over about this long. */
const COPYING_MS = 300_000;
/** A trainer writes its config within this time of making the run. */
const STARTING_MS = 60_000;

export function tableOf({ problem }: Config): string | undefined {
  return 'cases' in problem ? problem.cases : undefined;
}

/** Of the config's table of cases. Its encoding and its line ends do not count. */
export function tableDigest(config: Config, folder: string): string | undefined {
  const table = tableOf(config);
  if (table === undefined) return undefined;
  try {
    const lines = readTextFile(userPath(folder, table))
      .trim()
      .split(/\s*[\r\n]\s*/);
    return createHash('sha256').update(lines.join('\n')).digest('hex');
  } catch {
    return 'unreadable';
  }
}

function writtenAt(path: string): number {
  try {
    return statSync(path).mtimeMs;
  } catch {
    // Some inputs are named in words, and are no files.
    return -Infinity;
  }
}

/** The table, and the files, that have changed in `folder` since the run began. Files go by their dates, as reading them all would be slow. */
export function changedData(run: RunFolder, record: RunRecord, config: Config, folder: string): string[] {
  const [table, begun] = [tableOf(config), writtenAt(run.file(CONFIG_FILE))];
  const since = begun + (begun - Date.parse(record.created) > STARTING_MS ? COPYING_MS : 0);
  // Two slashes begin a path on another machine, which Windows would connect to.
  const isLocal = (name: string): boolean => !/^[\\/]{2}/.test(name);
  const isNewer = (name: string): boolean => isLocal(name) && writtenAt(resolve(folder, name)) > since;
  const isTableNew =
    table !== undefined &&
    isLocal(table) &&
    (record.table === undefined ? isNewer(table) : record.table !== tableDigest(config, folder));
  return [...(isTableNew ? [table] : []), ...Object.keys(record.inputs).filter(isNewer)];
}

/** The inputs in which runs differ, each with a digest for every run. */
export function inputDifferences(
  runs: { record: RunRecord; config: Config }[],
): { key: string; values: string[] }[] {
  const hasTables = runs.every(({ record }) => record.table !== undefined);
  const tables = runs.map(({ record: { inputs, table }, config }) => {
    const [name = 'the table', all] = [tableOf(config), Object.entries(inputs)];
    return new Map(
      hasTables ? [[name, table], ...all.filter(([key]) => key !== `the training rows of ${name}`)] : all,
    );
  });
  return [...new Set(tables.flatMap((table) => [...table.keys()]))]
    .map((key) => ({ key, values: tables.map((table) => table.get(key) ?? 'not used') }))
    .filter(({ values }) => new Set(values).size > 1);
}
