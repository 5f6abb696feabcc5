// `init` on a folder that has its config: the new cases join the table, and what the user has written stays.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify } from 'jsonc-parser';
import * as z from 'zod';
import { userPath } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import { CONFIG_SUFFIX } from '../../config/loadConfig';
import type { ReadingConfig } from '../../config/problemSchema';
import { readTextFile } from '../../config/textFile';
import { writeAtomically } from '../../formats/atomicWrite';
import { growTable, readGrowingTable } from './growingTable';
import { convergenceNotes } from './solverOutputs';

/** Only what is needed here, as the config may not fit its table until the table has grown. */
const studySchema = z.object({
  problem: z.looseObject({ type: z.literal('data'), cases: z.string(), steady: z.boolean().optional() }),
  parameters: z.record(z.string(), z.object({ values: z.array(z.string()).optional() })).default({}),
});

function readStudy(configPath: string): z.output<typeof studySchema> | undefined {
  return studySchema.safeParse(new JsonDocument(readTextFile(configPath), configPath).value()).data;
}

/** The config for data that a folder has, whatever its name. */
export function studyConfigIn(folder: string): string | undefined {
  const names = existsSync(folder) ? atUserPath(folder, () => readdirSync(folder).sort()) : [];
  return names
    .filter((name) => name.endsWith(CONFIG_SUFFIX))
    .map((name) => join(folder, name))
    .find((path) => {
      try {
        return !!readStudy(path);
      } catch {
        return false;
      }
    });
}

export async function growStudy(
  folder: string,
  configPath: string,
  answers: ReadingConfig,
): Promise<string[]> {
  const study = readStudy(configPath);
  if (!study) throw InputError.at(configPath, 'this config exists already, and is not one for data.');
  const { problem, parameters } = study;
  const [differing] =
    Object.entries(answers).find(
      ([key, value]) => value !== undefined && key !== 'mesh' && !isDeepStrictEqual(value, problem[key]),
    ) ?? [];
  if (differing)
    throw InputError.at(
      configPath,
      `this config exists already, with another "problem.${differing}". Change that there, or name a new config with --out.`,
    );
  const [table, listed] = [userPath(dirname(configPath), problem.cases), Object.keys(parameters)];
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
  return [...notes, ...(problem.steady === false ? [] : await convergenceNotes(cases))];
}
