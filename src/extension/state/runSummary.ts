import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf } from '../../config/inputError';
import { readEvaluating, type Evaluating } from '../../runs/evaluating';
import { readVerdict } from '../../runs/knownErrors';
import { hasModel, type RunRecord } from '../../runs/records';
import { RECORD_FILE, type RunFolder } from '../../runs/runFolder';
import type { Verdict } from '../../runs/verdict';

/** A run as last read: its record, or else what is wrong with it. */
export interface RunSummary {
  folder: RunFolder;
  name: string;
  record?: RunRecord;
  /** Of a finished run. */
  verdict?: Verdict;
  evaluating?: Evaluating;
  damage?: string;
  /** Changes whenever the run does. */
  stamp: string;
  /** Changes whenever its model does. It is absent until there is one, which may be before the run is finished. */
  modelStamp?: string;
}

/** Changes when the file is written. */
function fileStamp(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return 'missing';
  }
}

const MODEL_FILE = 'model.npz';
/** What a finished run cannot be shown or used without. */
const FINISHED_FILES = ['config.json', 'estimates.json', MODEL_FILE, 'baseline.npz'];

function readSummary(folder: RunFolder): Pick<RunSummary, 'record' | 'verdict' | 'damage'> {
  try {
    const record = folder.readRecord();
    if (record.status !== 'finished') return { record };
    const missing = FINISHED_FILES.find((name) => !existsSync(folder.file(name)));
    return missing
      ? { damage: `${folder.file(missing)} is missing.` }
      : { record, verdict: readVerdict(folder) };
  } catch (error) {
    return { damage: messageOf(error) };
  }
}

/** Reads a run again if it has changed, is damaged, or may have lost its trainer. Returns `known` itself when nothing is new. */
export function summariseRun(folder: RunFolder, known?: RunSummary): RunSummary {
  // The folder's own stamp changes when a file in it comes or goes.
  const evaluating = readEvaluating(folder);
  const stamp = `${fileStamp(folder.file(RECORD_FILE))} ${fileStamp(folder.path)} ${evaluating?.progress.fraction}`;
  if (known?.stamp === stamp && known.record && known.record.status !== 'running') return known;
  const { record, verdict, damage } = readSummary(folder);
  const isSame = known?.stamp === stamp && known.damage === damage && known.record?.status === record?.status;
  const modelStamp = hasModel(record) ? fileStamp(folder.file(MODEL_FILE)) : undefined;
  return isSame
    ? known
    : { folder, name: basename(folder.path), stamp, modelStamp, record, verdict, evaluating, damage };
}

/** Newest first, with damaged runs last. */
export function byAge(a: RunSummary, b: RunSummary): number {
  return (b.record?.created ?? '').localeCompare(a.record?.created ?? '') || b.name.localeCompare(a.name);
}
