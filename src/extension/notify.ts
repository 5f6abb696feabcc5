import * as vscode from 'vscode';

/** A notification renders [text](target) as a link, which a user's text must not be able to cause. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}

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
  // A figure and its per cent sign stay on one line.
  const text = withoutLinks(message).replace(/(?<=\d) %/g, '\u00a0%');
  void SHOW[level](text, ...Object.keys(buttons)).then(
    (label) => label && vscode.commands.executeCommand(...buttons[label]),
  );
}

/** In a pick list or the status bar, "$(" would start an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '\\$(');
}
