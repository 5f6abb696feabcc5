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
  const files = exportRun(run, folder, join(__dirname, '..'), { config, warn });
  console.log(`Wrote ${files.join(', ')} to ${folder}.\nIn Python, from that folder: from rom import Rom`);
}
