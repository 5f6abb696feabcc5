import * as vscode from 'vscode';
import { notify } from '../notify';

export function requireTrust(): boolean {
  if (!vscode.workspace.isTrusted) {
    notify(
      'warning',
      'WgLaSDI runs nothing in a workspace that is not trusted. Its runs can still be browsed.',
      { 'Manage Trust': ['workbench.trust.manage'] },
    );
  }
  return vscode.workspace.isTrusted;
}
