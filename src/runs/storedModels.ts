import { InputError } from '../config/inputError';
import { writeAtomically } from '../formats/atomicWrite';
import { archiveChunks, decodeArchive } from '../formats/numpy/archive';
import type { Model } from '../rom/model';
import { errorsFrom1, migratedModel } from './migrations';
import { checkedModel } from './modelCheck';
import { hasModel } from './records';
import type { RunFolder } from './runFolder';

export type ModelName = 'model' | 'baseline';

export function writeArchive(run: RunFolder, name: string, contents: object): void {
  writeAtomically(run.file(name), archiveChunks(contents), true);
}

export function writeModel(run: RunFolder, name: ModelName, model: Model): void {
  writeArchive(run, `${name}.npz`, model);
}

/** Throws unless the run has ended with its final model. */
export function requireFinished(run: RunFolder): void {
  const { status } = run.readRecord();
  if (status === 'finished') return;
  const advice = status === 'interrupted' ? ' Resume it first.' : '';
  throw InputError.at(run.path, `this run has no finished model: its status is "${status}".${advice}`);
}

/** The final model, or else the provisional one. */
export function readModel(run: RunFolder, name: ModelName = 'model'): Model {
  if (!hasModel(run.readRecord())) requireFinished(run);
  const model = run.parseFile(`${name}.npz`, (bytes) => checkedModel(migratedModel(decodeArchive(bytes))));
  if (model.errors || model.historyErrors || name === 'baseline') return model;
  const estimates = run.read('estimates')?.points ?? [];
  return estimates.length > 0 ? { ...model, errors: errorsFrom1(model, estimates) } : model;
}
