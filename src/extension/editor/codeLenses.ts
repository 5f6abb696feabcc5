import * as vscode from 'vscode';
import { activities, onActivity } from '../jobs/activities';
import type { Workbench } from '../state/workbench';
import { CONFIG_DOCUMENTS } from './errorProviders';

/** Train, Stop and Dashboard, above a config's first line. */
export function registerCodeLenses(workbench: Workbench): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  let jobCount = 0;
  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    provideCodeLenses({ uri }) {
      const lens = (title: string, command: string): vscode.CodeLens =>
        new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), {
          title,
          command,
          arguments: [{ configPath: uri.fsPath }],
        });
      return [
        ...(vscode.workspace.isTrusted ? [lens('$(play) Train', 'wglasdi.train')] : []),
        ...(activities(workbench).some(({ configPath }) => configPath === uri.fsPath)
          ? [lens('$(debug-stop) Stop', 'wglasdi.stop')]
          : []),
        lens('$(graph-line) Dashboard', 'wglasdi.openDashboard'),
      ];
    },
  };
  return vscode.Disposable.from(
    changed,
    vscode.languages.registerCodeLensProvider(CONFIG_DOCUMENTS, provider),
    vscode.workspace.onDidGrantWorkspaceTrust(() => changed.fire()),
    onActivity(workbench, ({ length }) => {
      if (length !== jobCount) changed.fire();
      jobCount = length;
    }),
  );
}
