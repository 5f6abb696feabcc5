// For an editor: the mistakes in a config that only its data can show.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import * as z from 'zod';
import { readCasesTable, userPath, type Case, type CasesTable } from '../../config/casesTable';
import { InputError, type Mistake } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import { parseConfig } from '../../config/loadConfig';
import type { CommandConfig, DataConfig } from '../../config/problemSchema';
import { hasFields, resultNames } from '../../config/resultSchema';
import type { Config } from '../../config/schema';
import type { Complaint } from '../../config/schemaComplaints';
import { nearMiss } from '../../config/suggestion';
import { readTextFile } from '../../config/textFile';
import { sourceExists } from '../../formats/series/sources';
import { openProblem } from '../../problems/createProblem';
import { withWholeSeries } from '../../problems/files/caseFiles';
import { withDataFile } from '../../problems/files/withDataFile';
import { readFirst } from './firstCase';

const studySections = z.object({ problem: z.unknown(), parameters: z.unknown().optional() });

const MOST_FILES = 50;
/** One case may be broken, so a result is wrong only if this many lack it. */
const TRIED_CASES = 3;

function mistakesOf(error: unknown): Mistake[] {
  if (error instanceof InputError) return error.mistakes;
  throw error;
}

/** Each at its cell. The fix is a file beside it that no row names. */
function missingFiles({ path, cases, skipped }: CasesTable): Mistake[] {
  const lines = readTextFile(path).split(/\r\n?|\n/);
  const listed = new Set([...cases, ...skipped].flatMap(({ file, inputs = file }) => [file, inputs]));
  return cases
    .flatMap(({ line, file, inputs = file }) =>
      [...new Set([file, inputs])].map((own) => ({ line, file: own })),
    )
    .filter(({ file }) => !sourceExists(file))
    .slice(0, MOST_FILES)
    .map(({ line, file }) => {
      const [folder, name] = [dirname(file), basename(file)];
      const unlisted = (existsSync(folder) ? readdirSync(folder) : []).filter(
        (one) => !listed.has(userPath(folder, one)),
      );
      const [nearest, start] = [nearMiss(name, unlisted), lines[line - 1].indexOf(name)];
      const advice = nearest
        ? `Did you mean "${nearest}"?`
        : 'Mend its name, or write "skip" in its "split" cell.';
      return {
        ...{ source: path, line, cause: `no such file: ${relative(dirname(path), file)}. ${advice}` },
        ...(start >= 0 && { column: start + 1, length: name.length, fix: nearest }),
      };
    });
}

/** A name that the file does not list may still be one that its reader knows, so the reader has the last word. */
async function unknownVariables(
  problem: DataConfig | CommandConfig,
  first: Case,
  folder: string,
): Promise<Complaint[]> {
  const known = await withDataFile(first.file, ({ variables }) => variables.map(({ name }) => name)).catch(
    (error: unknown) => void mistakesOf(error),
  );
  if (!known) return [];
  const complaints: Complaint[] = [];
  for (const [k, variable] of [problem.variable ?? []].flat().entries()) {
    if (known.includes(variable)) continue;
    const mesh = problem.mesh && userPath(folder, problem.mesh);
    const fault = await readFirst(folder, [first], { ...problem, inputs: undefined, mesh, variable })
      .then(() => [], mistakesOf)
      .then((all) => all.find(({ cause }) => cause.includes(`"${variable}"`)));
    const nearest = nearMiss(variable, known);
    if (fault)
      complaints.push({
        path: ['problem', 'variable', ...(Array.isArray(problem.variable) ? [k] : [])],
        cause: `in ${first.name}, ${fault.cause}`,
        fix: nearest && JSON.stringify(nearest),
      });
  }
  return complaints;
}

function unknownResults(config: Config, folder: string): Complaint[] {
  const names = resultNames(config.problem);
  if (config.problem.type !== 'data' || names.length === 0) return [];
  try {
    const { cases, results } = openProblem(config, { folder });
    const found = (cases?.train ?? []).slice(0, TRIED_CASES).map((point) => results?.(point));
    return names.flatMap((name) => {
      const faults = found.map((own) => own?.get(name)).filter((one) => one instanceof InputError);
      return faults.length === found.length
        ? { path: ['problem', 'results', name], atKey: true, cause: faults[0].message }
        : [];
    });
  } catch (error) {
    return mistakesOf(error).map(({ cause }) => ({ path: ['problem', 'results'], atKey: true, cause }));
  }
}

/** `text` is the config at `configPath`, saved or not. What `parseConfig` finds is not repeated, nor a file that is damaged. */
export async function dataMistakes(text: string, configPath: string): Promise<Mistake[]> {
  const folder = dirname(configPath);
  try {
    // A mistake in another section must not hide these.
    const document = new JsonDocument(text, configPath);
    const config = parseConfig(
      JSON.stringify(studySections.safeParse(document.value()).data ?? {}),
      configPath,
    );
    const { problem } = config;
    if (!('cases' in problem) || problem.cases === undefined) return [];
    const table = readCasesTable(
      userPath(folder, problem.cases),
      Object.keys(config.parameters),
      config.parameters,
      true,
    );
    const missing = missingFiles(table);
    const first = withWholeSeries(table.cases).find(({ file, variable }) => sourceExists(file) && !variable);
    const complaints = [
      ...(first && hasFields(problem) ? await unknownVariables(problem, first, folder) : []),
      ...(missing.length > 0 ? [] : unknownResults(config, folder)),
    ];
    return [...missing, ...complaints.map((complaint) => document.locate(complaint))];
  } catch (error) {
    mistakesOf(error);
    return [];
  }
}
