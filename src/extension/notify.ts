import { sep } from 'node:path';
import * as vscode from 'vscode';
import { fitted } from './notificationText';

/** A notification renders [text](target) as a link, which a user's text must not be able to cause. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}

const SHOW_ALL = 'Show All';

const SHOW = {
  info: vscode.window.showInformationMessage,
  warning: vscode.window.showWarningMessage,
  error: vscode.window.showErrorMessage,
};

/** Shows a message whose buttons each run a command, and does not wait for an answer. */
export function notify(
  level: keyof typeof SHOW,
  message: string,
  buttons: Record<string, [command: string, ...args: unknown[]]> = {},
): void {
  const folders = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath + sep);
  const { text, needsButton, isCut } = fitted(message, folders);
  const labels = [...Object.keys(buttons), ...(isCut ? [SHOW_ALL] : [])];
  // A figure and its per cent sign stay on one line.
  const shown = withoutLinks(text).replace(/(?<=\d) %/g, '\u00a0%');
  void SHOW[level](shown, ...(labels.length === 0 && needsButton ? ['Close'] : labels)).then(
    async (label) => {
      if (label === SHOW_ALL)
        await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ content: message }));
      else if (label && Object.hasOwn(buttons, label))
        await vscode.commands.executeCommand(...buttons[label]);
    },
  );
}

/** In a pick list or the status bar, "$(" would start an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '\\$(');
}
