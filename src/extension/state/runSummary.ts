import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf } from '../../config/inputError';
import type { RunRecord } from '../../runs/records';
import { RECORD_FILE, type RunFolder } from '../../runs/runFolder';

/** A run as last read: its record, or else what is wrong with it. */
export interface RunSummary {
  folder: RunFolder;
  name: string;
  record?: RunRecord;
  damage?: string;
  /** Changes whenever the run does. */
  stamp: string;
}

/** Changes when the file is written. */
export function fileStamp(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return 'missing';
  }
}

/** Reads the record again only if it has changed, or if its trainer may have died. Returns `known` itself when nothing is new. */
export function summariseRun(folder: RunFolder, known?: RunSummary): RunSummary {
  const stamp = fileStamp(folder.file(RECORD_FILE));
  if (known?.stamp === stamp && known.record?.status !== 'running') return known;
  const name = basename(folder.path);
  try {
    const record = folder.readRecord();
    return known?.stamp === stamp && record.status === 'running' ? known : { folder, name, stamp, record };
  } catch (error) {
    return {
      folder,
      name,
      stamp,
      damage: folder.exists() ? messageOf(error) : `${folder.path}: ${RECORD_FILE} is missing.`,
    };
  }
}

/** Newest first, with damaged runs last. */
export function byAge(a: RunSummary, b: RunSummary): number {
  return (b.record?.created ?? '').localeCompare(a.record?.created ?? '') || b.name.localeCompare(a.name);
}
