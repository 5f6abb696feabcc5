// A run's outputs are those of its config as it is now, so editing them needs no new training.
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { InputError, type Mistake } from '../config/inputError';
import { JsonDocument } from '../config/jsonDocument';
import { CONFIG_SUFFIX } from '../config/loadConfig';
import type { OutputConfigs } from '../config/outputSchema';
import { readTextFile } from '../config/textFile';
import { outputsIn, type WrittenOutputs } from '../config/writtenOutputs';
import { recipesOf, type Recipe } from '../outputs/recipe';
import type { Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { CONFIG_FILE, type RunFolder } from './runFolder';

export interface OutputSource {
  /** A config to take the outputs from, in place of the one that the run was trained from. */
  config?: string;
  /** The outputs themselves, in place of any config's. */
  outputs?: OutputConfigs;
  /** With this, a config that is not valid JSON just now is reported here, and the run's own copy is used. */
  warn?: (message: string) => void;
}

const documentAt = (path: string): JsonDocument => new JsonDocument(readTextFile(path), path);

/** The config that a run was trained from, if it is still there. A run may come from anyone, and can name any path. */
function presentConfig(run: RunFolder, warn: OutputSource['warn']): JsonDocument | undefined {
  const { configFile } = run.readRecord();
  // Two slashes begin a path on another machine, which Windows would connect to.
  if (!/\.jsonc?$/i.test(configFile) || /^[\\/]{2}/.test(configFile)) return undefined;
  const path = isAbsolute(configFile) ? configFile : join(run.path, configFile);
  if (!existsSync(path)) return undefined;
  try {
    const document = documentAt(path);
    const { problem } = (document.value() ?? {}) as { problem?: { type?: unknown } };
    return (problem?.type ?? 'library') === run.readConfig().problem.type ? document : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!path.endsWith(CONFIG_SUFFIX)) return undefined;
    if (!warn) throw error;
    warn(
      `the outputs are those that the run was trained with, as its config cannot be read. ${error.message}`,
    );
    return undefined;
  }
}

export function writtenOutputs(run: RunFolder, { config, outputs, warn }: OutputSource): WrittenOutputs {
  if (outputs) return outputsIn(new JsonDocument(JSON.stringify({ outputs }, null, 2), 'options'));
  if (config !== undefined) return outputsIn(documentAt(config));
  const document = presentConfig(run, warn);
  const present = document && outputsIn(document);
  return present?.outputs ? present : outputsIn(documentAt(run.ownFile(CONFIG_FILE)));
}

/** The recipes of a run's outputs, or an InputError that places each mistake in the config. */
export function readRecipes(run: RunFolder, model: Model, source: OutputSource = {}): Recipe[] {
  const written = writtenOutputs(run, source);
  const { recipes, complaints } = recipesOf(model, written.outputs ?? {}, run.readConfig().problem.fixed);
  const mistakes = complaints.map((complaint) => written.locate(complaint));
  // A run's own copy is not for editing. An old one may take a tensor without saying how, and then only that output is lost.
  const isMendable = ({ source: file }: Mistake, k: number): boolean =>
    file !== run.ownFile(CONFIG_FILE) || complaints[k].path[2] !== 'component';
  if (mistakes.some(isMendable)) throw new InputError(mistakes);
  for (const { cause } of mistakes) source.warn?.(`${cause} It is left out.`);
  return recipes;
}

/** For an editor: what only a model can tell of the outputs in a text, such as a place outside its mesh. */
export function outputMistakes(text: string, source: string, model: Model, fixed?: Point): Mistake[] {
  let written: WrittenOutputs;
  try {
    written = outputsIn(new JsonDocument(text, source));
  } catch (error) {
    // `parseConfig` reports these.
    if (error instanceof InputError) return [];
    throw error;
  }
  return recipesOf(model, written.outputs ?? {}, fixed).complaints.map((complaint) =>
    written.locate(complaint),
  );
}
