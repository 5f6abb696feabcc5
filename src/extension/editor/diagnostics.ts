import * as vscode from 'vscode';
import { formatMistake, InputError, type Mistake } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import { parseConfig } from '../../config/loadConfig';
import { isConfig } from '../state/catalog';

/** `name` is the source of the document's own mistakes. One in the table of cases is marked where the config names that. */
export function mistakeRange(document: vscode.TextDocument, mistake: Mistake, name: string): vscode.Range {
  const cases = { path: ['problem', 'cases'], cause: mistake.cause };
  const {
    line = 1,
    column = 1,
    length = 1,
  } = mistake.source === name ? mistake : new JsonDocument(document.getText(), name).locate(cases);
  const start = new vscode.Position(line - 1, column - 1);
  const end = document.positionAt(document.offsetAt(start) + length);
  // Underlining a whole object would bury the text.
  return new vscode.Range(start, end.line === start.line ? end : document.lineAt(start.line).range.end);
}

export function mistakesIn(document: vscode.TextDocument): Mistake[] {
  try {
    parseConfig(document.getText(), document.fileName);
    return [];
  } catch (error) {
    if (error instanceof InputError) return error.mistakes;
    throw error;
  }
}

/** Marks the mistakes that VS Code's own JSON checks cannot find or explain: unknown keys, and those that span keys. */
export function registerDiagnostics(): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('wglasdi');
  const check = (document: vscode.TextDocument): void => {
    if (!isConfig(document)) return;
    const diagnostics = mistakesIn(document)
      .filter(({ isInSchema }) => !isInSchema)
      .map((mistake) =>
        Object.assign(
          new vscode.Diagnostic(
            mistakeRange(document, mistake, document.fileName),
            mistake.source === document.fileName ? mistake.cause : formatMistake(mistake),
          ),
          {
            source: 'WgLaSDI',
          },
        ),
      );
    collection.set(document.uri, diagnostics);
  };
  // After activation, which this should not delay.
  setImmediate(() => vscode.workspace.textDocuments.forEach(check));
  return vscode.Disposable.from(
    collection,
    vscode.workspace.onDidOpenTextDocument(check),
    vscode.workspace.onDidChangeTextDocument(({ document }) => check(document)),
    // The file saved may be a table of cases.
    vscode.workspace.onDidSaveTextDocument(() => vscode.workspace.textDocuments.forEach(check)),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => collection.delete(uri)),
  );
}
