import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunFolder } from './runFolder';
import { claimEmptyFolder } from './runLocation';
import { readModel } from './storedModels';

/** Writes a finished model and a NumPy-only module that predicts from it into a new or empty folder. */
export function exportRun(run: RunFolder, folder: string, packageRoot: string): void {
  // Reading it first refuses a run that is unfinished or damaged.
  readModel(run);
  claimEmptyFolder(folder);
  copyFileSync(run.file('model.npz'), join(folder, 'model.npz'));
  copyFileSync(join(packageRoot, 'media', 'rom.py'), join(folder, 'rom.py'));
}
