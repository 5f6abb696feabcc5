// Finds the tables of loads that vary in time among a study's files, and which case each belongs to.
import { closeSync, openSync, readSync } from 'node:fs';
import { extname, join } from 'node:path';
import { FormatError } from '../../formats/formatError';
import { withoutUnit } from '../../formats/text/columnNames';
import { headingsOfHistory } from '../../formats/text/historyTable';
import { decodeText } from '../../formats/text/text';
import { MAX_INPUTS } from '../../config/problemSchema';
import { stem } from './fileNames';

/** Tables with the same columns. Their files are relative to the study's folder. */
export interface HistoryFamily {
  files: string[];
  inputs: string[];
  /** Whether their names say that they are inputs. */
  isNamedSo: boolean;
}

const INPUT_WORD =
  /^(in|inputs?|loads?|loading|histor(y|ies)|profiles?|drive|cycles?|excitations?|forcing|signals?|controls?|schedules?|stimul(us|i))$/;
/** What a solver writes beside its fields. */
const RESULT_WORD =
  /^(out|outputs?|results?|responses?|residuals?|logs?|monitors?|probes?|forces|coefficients?|convergence|postprocessing|reports?)$/;
const HEAD_BYTES = 16_384;

/** Its words in lower case, and its numbers without leading zeros. */
const tokensOf = (file: string): string[] =>
  (stem(file).match(/\p{L}+|\d+(\.\d+)?/gu) ?? []).map((token) =>
    /^\d/.test(token) ? String(Number(token)) : token.toLowerCase(),
  );

/** The names of a table's inputs. Nothing if it is no table of numbers under a header, or has no time there and is not `isKnown` to be a history. */
export function inputsOfTable(path: string, isKnown: boolean = false): string[] | undefined {
  const [head, descriptor] = [Buffer.alloc(HEAD_BYTES), openSync(path, 'r')];
  try {
    const size = readSync(descriptor, head);
    const text = decodeText(head.subarray(0, size));
    const { headings, hasTime } = headingsOfHistory(
      size < HEAD_BYTES ? text : text.slice(0, text.lastIndexOf('\n')),
    );
    return (hasTime || isKnown) && headings.length > 0 && headings.length <= MAX_INPUTS
      ? headings.map(withoutUnit)
      : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

/** Those that are named like inputs come first. */
export function historyFamilies(folder: string, files: string[]): HistoryFamily[] {
  const families = new Map<string, HistoryFamily>();
  for (const file of files.filter((one) => /^\.(csv|tsv|txt|dat)$/i.test(extname(one)))) {
    const tokens = tokensOf(file);
    const inputs = tokens.some((token) => RESULT_WORD.test(token))
      ? undefined
      : inputsOfTable(join(folder, file));
    if (!inputs) continue;
    const key = String(inputs.map((name) => name.toLowerCase()).sort());
    const family = families.get(key) ?? { files: [], inputs, isNamedSo: true };
    family.files.push(file);
    family.isNamedSo &&= tokens.some((token) => INPUT_WORD.test(token));
    families.set(key, family);
  }
  return [...families.values()].sort((a, b) => Number(b.isNamedSo) - Number(a.isNamedSo));
}

/** Each file's tokens, without the words that all have. */
function distinctive(files: string[]): string[][] {
  const all = files.map(tokensOf);
  return all.map((own) =>
    own.filter((token) => /^\d/.test(token) || !all.every((other) => other.includes(token))),
  );
}

/** For each case, the table that lies in its folder or is named like it, if just one is. */
export function pairedHistories(cases: string[], tables: string[]): (string | undefined)[] {
  if (cases.length === 1 && tables.length === 1) return tables;
  const [ofCases, ofTables] = [distinctive(cases), distinctive(tables)];
  return cases.map((file, k) => {
    const own = ` ${ofCases[k].join(' ')} `;
    const tests = [
      (j: number): boolean => tables[j].startsWith(`${file}/`),
      (j: number): boolean => own === ` ${ofTables[j].join(' ')} `,
      (j: number): boolean => own.startsWith(` ${ofTables[j].join(' ')} `),
      (j: number): boolean => own.includes(` ${ofTables[j].join(' ')} `),
    ];
    const found = tests.map((fits) => tables.filter((_, j) => fits(j))).find(({ length }) => length > 0);
    return found?.length === 1 ? found[0] : undefined;
  });
}
