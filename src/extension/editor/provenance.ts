import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Config } from '../../config/schema';
import { changedData } from '../../runs/changedData';
import type { RunSummary } from '../state/runSummary';
import { changedKeys } from './changedKeys';
import type { Provenance } from './errorText';

/** How a run, which was trained with `config`, relates to its config's present text. */
export function provenanceOf(
  run: RunSummary,
  config: Config,
  configPath: string,
  currentText: () => string,
): Provenance {
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  return {
    runName: run.name,
    runPath: run.folder.path,
    changedKeys: changedKeys(config, configPath, currentText),
    changedData: run.record && changedData(run.folder, run.record, config, dirname(configPath)),
    isProvisional: !!run.record?.provisional,
    theme: [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? 'light' : 'dark',
  };
}
