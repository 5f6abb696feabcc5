import { stringifyJson } from '../formats/json';
import { compareRuns, comparisonRows } from '../runs/comparison';
import { RunFolder } from '../runs/runFolder';
import { formatTable } from './textTable';

export function compareCommand(paths: string[], { json }: { json?: boolean }): void {
  const comparison = compareRuns(paths.map((path) => new RunFolder(path)));
  console.log(
    json ? stringifyJson(comparison, 2) : formatTable([['', ...paths], ...comparisonRows(comparison)]),
  );
}
