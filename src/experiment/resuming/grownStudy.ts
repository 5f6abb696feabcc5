// Training again into the same folder, after cases were added to the table.
import { existsSync, renameSync } from 'node:fs';
import { resolve } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { RunFolder } from '../../runs/runFolder';

/**
 * If `out` holds a run of this config that lacks some of the cases whose `inputs` are given, moves it to make room, and
 * returns where it is now. More cases mean another basis, so there is nothing to resume.
 */
export function moveOutgrownRun(
  out: string,
  configPath: string,
  inputs: Record<string, string>,
): string | undefined {
  const run = new RunFolder(out);
  if (!run.exists()) return undefined;
  const record = run.readRecord();
  const hasGrown = Object.keys(inputs).some((name) => !Object.hasOwn(record.inputs, name));
  if (!hasGrown || record.status === 'running' || resolve(out, record.configFile) !== resolve(configPath))
    return undefined;
  for (let number = 1; ; number++) {
    const path = `${resolve(out)}-old${number > 1 ? `-${number}` : ''}`;
    if (existsSync(path)) continue;
    atUserPath(out, () => renameSync(out, path));
    return path;
  }
}
