// A small study, as a solver would leave it, for a first look at the product.
import { existsSync, mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { atUserPath, InputError } from '../../../config/inputError';
import { CONFIG_SUFFIX } from '../../../config/loadConfig';
import { writeAtomically } from '../../../formats/atomicWrite';
import type { DataExample } from '../dataRequest';
import { writePack } from './pack';
import { writePipes } from './pipes';
import { writeStrut } from './strut';

/** Each writes its cases and their table into a folder, and gives its config, in which that table has the path `table`. */
const WRITERS: Record<DataExample, (folder: string, table: string) => Promise<string>> = {
  pipes: writePipes,
  pack: writePack,
  strut: writeStrut,
};

/** Writes the config, and its cases in a folder beside it. */
export async function writeExample(configPath: string, example: DataExample): Promise<void> {
  const name = `${basename(configPath, CONFIG_SUFFIX)}-cases`;
  const folder = join(dirname(configPath), name);
  const taken = [configPath, folder].find((path) => existsSync(path));
  if (taken) throw InputError.at(taken, 'this exists already.');
  atUserPath(folder, () => mkdirSync(folder));
  writeAtomically(configPath, await WRITERS[example](folder, `${name}/cases.csv`));
}
