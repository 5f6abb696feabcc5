import { join } from 'node:path';
import { exportRun } from '../runs/exportRun';
import { RunFolder } from '../runs/runFolder';

export function exportCommand(path: string, { out = join(path, 'export') }: { out?: string }): void {
  exportRun(new RunFolder(path), out, join(__dirname, '..'));
  console.log(`Wrote model.npz and rom.py to ${out}. In Python, from that folder: from rom import Rom`);
}
