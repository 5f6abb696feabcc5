// The cases that `init` has met in a folder. One that is among them and not in the table was taken out by the user, and stays out.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { atUserPath } from '../../config/inputError';
import { writeAtomically } from '../../formats/atomicWrite';
import type { StudyCase } from './studyCases';

const HEADING =
  '# The cases that "wglasdi init" has seen. To have one added to the table again, remove its line.';

const seenFile = (table: string): string => join(dirname(table), `.${basename(table)}.seen`);

export function caseKey(
  table: string,
  { file, variable, slice }: Pick<StudyCase, 'file' | 'variable' | 'slice'>,
): string {
  const path = relative(dirname(table), file).replaceAll(sep, '/');
  return slice === undefined ? path : `${path}:${variable ?? ''}[${slice}]`;
}

/** Nothing if `init` has not been run with this table. */
export function readSeen(table: string): string[] | undefined {
  const path = seenFile(table);
  return existsSync(path)
    ? atUserPath(path, () => readFileSync(path, 'utf8').trimEnd().split(/\r?\n/).slice(1))
    : undefined;
}

export function writeSeen(table: string, keys: string[]): void {
  try {
    writeAtomically(seenFile(table), [HEADING, ...new Set(keys), ''].join('\n'));
  } catch {
    // The data may be read-only, and the table with them.
  }
}
