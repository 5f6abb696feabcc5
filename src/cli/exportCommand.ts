import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../config/inputError';
import { exportRun } from '../analysis/exportRun';
import { RunFolder } from '../runs/runFolder';
import { warn } from './report';

export function exportCommand(path: string, { out, config }: { out?: string; config?: string }): void {
  const run = new RunFolder(path);
  const folder = out ?? run.file('export');
  if (out === undefined && run.exists() && lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink())
    throw InputError.at(folder, 'this is a link, which could lead out of the run. Name a folder with --out.');
  const { notes, warnings } = exportRun(run, folder, join(__dirname, '..'), { config, warn });
  console.log(notes.join('\n'));
  for (const warning of warnings) warn(warning);
}
