import { dirname, isAbsolute, relative, sep } from 'node:path';
import type { Case } from '../../config/casesTable';
import { writeAtomically } from '../../formats/atomicWrite';
import { formatCsv } from '../../formats/text/table';
import { parametersOnly } from '../../parameters/ranges';

/** Writes a table from which a `data` problem reads these cases. */
export function writeCasesTable(path: string, cases: Omit<Case, 'line' | 'split'>[]): void {
  const names = Object.keys(parametersOnly(cases[0].point));
  const extras = (['variable', 'slice'] as const).filter((key) =>
    cases.some((one) => one[key] !== undefined),
  );
  const pathTo = (file: string): string => {
    const own = relative(dirname(path), file).replaceAll(sep, '/');
    // A leading ./ keeps a spreadsheet from running a name such as =a.npy as a formula.
    return isAbsolute(own) || own.startsWith('.') ? own : `./${own}`;
  };
  const hasHistories = cases.some(({ inputs }) => inputs !== undefined);
  const rows = cases.map((one) => [
    pathTo(one.file),
    ...(hasHistories ? [one.inputs === undefined ? '' : pathTo(one.inputs)] : []),
    ...extras.map((key) => one[key] ?? ''),
    ...names.map((name) => one.point[name]),
  ]);
  writeAtomically(
    path,
    formatCsv([['file', ...(hasHistories ? ['inputs'] : []), ...extras, ...names], ...rows]),
  );
}
