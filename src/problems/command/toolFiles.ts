// What may lie among a solver's files without being part of the solver.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CONFIG_SUFFIX } from '../../config/loadConfig';

export const STORE_NAME = 'wglasdi-solves';
const TOOLS_FOLDER = /^(\.git|\.vscode|\.DS_Store|__pycache__)$|\.runs$/;

/** Whether a path is a config, a run, the store, or what an editor or an interpreter keeps. */
export function isToolFile(path: string): boolean {
  const name = basename(path);
  return (
    name === STORE_NAME ||
    name.endsWith(CONFIG_SUFFIX) ||
    TOOLS_FOLDER.test(name) ||
    ['run.json', 'train.log'].every((file) => existsSync(join(path, file)))
  );
}
