// `init` on a folder that has its config: the new cases join the table, and what the user has written stays.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify } from 'jsonc-parser';
import * as z from 'zod';
import { readCasesTable, userPath } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import { readTextFile } from '../../config/textFile';
import { writeAtomically } from '../../formats/atomicWrite';
import type { Answers } from './dataRequest';
import { growTable, readGrowingTable } from './growingTable';

/** Only what is needed here, as the config may not fit its table until the table has grown. */
const studySchema = z.object({
  problem: z.looseObject({ type: z.literal('data'), cases: z.string(), steady: z.boolean().optional() }),
  parameters: z.record(z.string(), z.object({ values: z.array(z.string()).optional() })).default({}),
});

function readStudy(configPath: string): z.output<typeof studySchema> | undefined {
  return studySchema.safeParse(new JsonDocument(readTextFile(configPath), configPath).value()).data;
}

/** The table of a config for data. Any other file has none. */
export function tableOfConfig(configPath: string): string | undefined {
  try {
    const study = readStudy(configPath);
    return study && userPath(dirname(configPath), study.problem.cases);
  } catch {
    return undefined;
  }
}

/** The configs for data that a folder has, whatever their names. */
export function studyConfigsIn(folder: string): string[] {
  const names = existsSync(folder) ? atUserPath(folder, () => readdirSync(folder).sort()) : [];
  return names
    .filter((name) => name.endsWith(CONFIG_SUFFIX))
    .map((name) => join(folder, name))
    .filter((path) => tableOfConfig(path) !== undefined);
}

export async function growStudy(
  folder: string,
  configPath: string,
  { result, ...answers }: Answers,
): Promise<string[]> {
  const study = readStudy(configPath);
  if (!study) throw InputError.at(configPath, 'this config exists already, and is not one for data.');
  const { problem, parameters } = study;
  const [differing] =
    Object.entries(answers).find(
      ([key, value]) => value !== undefined && key !== 'mesh' && !isDeepStrictEqual(value, problem[key]),
    ) ?? [];
  if (differing ?? (result !== undefined && problem.results === undefined))
    throw InputError.at(
      configPath,
      `this config exists already, with another "problem.${differing ?? 'results'}". Change that there, or name a new config with --out.`,
    );
  const [table, listed] = [userPath(dirname(configPath), problem.cases), Object.keys(parameters)];
  if (!readCasesTable(table, [], {}, true).hasFiles) return [`The cases are the rows of ${table}.`];
  const { notes, newNames, hasGaps } = await growTable(table, folder, problem.steady ?? false, parameters);

  const before = readTextFile(configPath);
  let text = before;
  const set = (path: (string | number)[], value: unknown): void => {
    text = applyEdits(
      text,
      modify(text, ['parameters', ...path], value, { formattingOptions: { insertSpaces: true, tabSize: 2 } }),
    );
  };
  for (const name of listed.length > 0 ? newNames : []) set([name], {});
  const cases = hasGaps ? [] : readGrowingTable(table, parameters).cases;
  for (const [name, { values }] of Object.entries(parameters)) {
    const held = new Set(cases.map(({ point }) => point[name]));
    for (const value of values ? held : [])
      if (typeof value === 'string' && !values?.includes(value)) set([name, 'values', -1], value);
  }
  if (text !== before) atUserPath(configPath, () => writeAtomically(configPath, text));
  return notes;
}
