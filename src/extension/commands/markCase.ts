import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { readCasesTable, userPath } from '../../config/casesTable';
import { loadConfig } from '../../config/loadConfig';
import { EditableTable } from '../../experiment/fromData/tableEdits';
import { parametersOnly, pointKey } from '../../parameters/ranges';
import { notify } from '../notify';
import type { Target } from './targets';

/** Writes the user's decision on a case into its row of the table, and offers to train with it. */
export function markCase({ configPath, point, mark }: Target): void {
  if (configPath === undefined || !point || !mark) return;
  if (!vscode.workspace.isTrusted) throw new Error('Trust this workspace to change its table of cases.');
  const { problem, parameters } = loadConfig(configPath);
  if (problem.type !== 'data') return;
  const path = userPath(dirname(configPath), problem.cases);
  const { cases, skipped } = readCasesTable(path, Object.keys(parameters), parameters);
  const row =
    cases.find((one) => one.name === mark.name && pointKey(one.point) === pointKey(parametersOnly(point))) ??
    skipped.find(
      (one, _, all) => one.name === mark.name && all.filter(({ name }) => name === one.name).length === 1,
    );
  if (!row) throw new Error(`${path} no longer lists ${mark.name} with these parameters.`);
  const table = new EditableTable(path);
  table.setCell(row.line, 'split', mark.word);
  table.save();
  notify('info', `Line ${row.line} of the table of cases now says "${mark.word}".`, {
    'Train Again': ['wglasdi.train', { configPath }],
  });
}
