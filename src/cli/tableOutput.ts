// The --out of a command whose result is a table.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { atUserPath, InputError } from '../config/inputError';
import { writeAtomically } from '../formats/atomicWrite';
import { formatCsv } from '../formats/text/table';

export function checkTableName(out: string | undefined): void {
  if (out !== undefined && !/\.csv$/i.test(out))
    throw InputError.at(`--out ${out}`, 'the name must end in .csv.');
}

/** Returns the lines that say so. */
export function writeTable(out: string | undefined, rows: () => (string | number)[][]): string[] {
  if (out === undefined) return [];
  atUserPath(out, () => {
    mkdirSync(dirname(out), { recursive: true });
    writeAtomically(out, formatCsv(rows()));
  });
  return [`Wrote ${out}.`];
}
