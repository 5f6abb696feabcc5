import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { formatMistake, InputError, type Mistake } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import { parseConfig } from '../../config/loadConfig';
import { WorkerProcess } from '../jobs/workerProcess';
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

/** The data are looked at once typing has paused for this long. */
const PAUSE_MS = 600;
const SOURCE = 'WgLaSDI';

/** A mistake where it is shown. */
interface Mark {
  uri: vscode.Uri;
  diagnostic: vscode.Diagnostic;
  fix?: { uri: vscode.Uri; range: vscode.Range; text: string };
}

/** What is marked in one version of a config. */
interface Shown {
  version: number;
  mistakes: Mistake[];
  marks: Mark[];
}

/** A mistake in the table of cases is marked there, and where the config names the table. */
function marksOf(document: vscode.TextDocument, mistake: Mistake): Mark[] {
  const { source = document.fileName, line, column, length = 0, cause, fix: text } = mistake;
  const mark = (uri: vscode.Uri, range: vscode.Range, message: string): Mark => ({
    uri,
    diagnostic: Object.assign(new vscode.Diagnostic(range, message), { source: SOURCE }),
  });
  const isOwn = source === document.fileName;
  const here = mark(
    document.uri,
    mistakeRange(document, mistake, document.fileName),
    isOwn
      ? cause
      : formatMistake({ ...mistake, source: vscode.workspace.asRelativePath(source), column: undefined }),
  );
  const [start, end] =
    column === undefined ? [0, Number.MAX_SAFE_INTEGER] : [column - 1, column - 1 + length];
  const there =
    isOwn || line === undefined
      ? here
      : mark(vscode.Uri.file(source), new vscode.Range(line - 1, start, line - 1, end), cause);
  const {
    uri,
    diagnostic: { range },
  } = there;
  if (there !== here)
    here.diagnostic.relatedInformation = [
      new vscode.DiagnosticRelatedInformation(new vscode.Location(uri, range), 'The row'),
    ];
  return [...new Set([here, there])].map((one) => ({
    ...one,
    fix: text === undefined ? undefined : { uri, range, text },
  }));
}

/** Marks every mistake in the open configs as an error, and offers its fix. A child process finds those that need the data. */
class Diagnostics implements vscode.CodeActionProvider, vscode.Disposable {
  private readonly collection = vscode.languages.createDiagnosticCollection('wglasdi');
  private readonly shown = new Map<vscode.TextDocument, Shown>();
  private readonly looks = new Map<vscode.TextDocument, vscode.Disposable>();

  constructor(private readonly workerScript: string) {}

  check(document: vscode.TextDocument): void {
    if (!isConfig(document)) return;
    const mistakes = mistakesIn(document).filter(({ isSyntax }) => !isSyntax);
    // After a save or a change of tab, the data's marks stay until the next look has ended.
    if (this.shown.get(document)?.version !== document.version) this.show(document, mistakes);
    this.looks.get(document)?.dispose();
    if (!vscode.workspace.isTrusted || !document.getText().includes('"cases"')) return;
    let worker: WorkerProcess | undefined;
    const timer = setTimeout(() => {
      const own = (worker = new WorkerProcess(this.workerScript));
      void own
        .call('dataMistakes', { text: document.getText(), configPath: document.fileName })
        // Training reports whatever stopped this look.
        .catch(() => [])
        .then((found) => worker === own && this.show(document, [...mistakes, ...found]))
        .finally(() => own.dispose());
    }, PAUSE_MS);
    const cancel = (): void => {
      clearTimeout(timer);
      worker?.dispose();
      worker = undefined;
    };
    this.looks.set(document, new vscode.Disposable(cancel));
  }

  forget(document: vscode.TextDocument): void {
    this.looks.get(document)?.dispose();
    this.looks.delete(document);
    if (this.shown.delete(document)) this.publish();
  }

  provideCodeActions({ uri }: vscode.TextDocument, at: vscode.Range): vscode.CodeAction[] {
    return this.marks.flatMap(({ fix, diagnostic, uri: own }) => {
      if (!fix || String(own) !== String(uri) || !diagnostic.range.intersection(at)) return [];
      const table = vscode.workspace.textDocuments.find(
        (one) => String(one.uri) === String(fix.uri) && !isConfig(one),
      );
      // The place is that in the saved table.
      if (table?.isDirty) return [];
      const action = new vscode.CodeAction(`Change to ${fix.text}`, vscode.CodeActionKind.QuickFix);
      const edit = new vscode.WorkspaceEdit();
      edit.replace(fix.uri, fix.range, fix.text);
      return Object.assign(action, { edit, diagnostics: [diagnostic], isPreferred: true });
    });
  }

  dispose(): void {
    vscode.Disposable.from(this.collection, ...this.looks.values()).dispose();
  }

  private get marks(): Mark[] {
    return [...this.shown.values()].flatMap(({ marks }) => marks);
  }

  /** New marks cancel a quick fix that is being asked for, so the same ones are not published again. */
  private show(document: vscode.TextDocument, mistakes: Mistake[]): void {
    const { version } = document;
    const before = this.shown.get(document);
    if (before?.version === version && isDeepStrictEqual(before.mistakes, mistakes)) return;
    const marks = mistakes.flatMap((mistake) => marksOf(document, mistake));
    this.shown.set(document, { version, mistakes, marks });
    this.publish();
  }

  private publish(): void {
    this.collection.clear();
    this.collection.set(this.marks.map(({ uri, diagnostic }) => [uri, [diagnostic]] as const));
  }
}

export function registerDiagnostics(workerScript: string): vscode.Disposable {
  const diagnostics = new Diagnostics(workerScript);
  const checkAll = (): void =>
    vscode.workspace.textDocuments.forEach((document) => diagnostics.check(document));
  // After activation, which this should not delay.
  setImmediate(checkAll);
  return vscode.Disposable.from(
    diagnostics,
    vscode.languages.registerCodeActionsProvider(
      [{ language: 'wglasdi' }, { pattern: '**/*.{wglasdi.json,csv,tsv,txt}' }],
      diagnostics,
      {
        providedCodeActionKinds: [vscode.CodeActionKind.QuickFix],
      },
    ),
    vscode.workspace.onDidOpenTextDocument((document) => diagnostics.check(document)),
    vscode.workspace.onDidChangeTextDocument(({ document }) => diagnostics.check(document)),
    // The file saved may be a table of cases, and a missing case may have come while the user was elsewhere.
    vscode.workspace.onDidSaveTextDocument(checkAll),
    vscode.workspace.onDidRenameFiles(checkAll),
    vscode.workspace.onDidGrantWorkspaceTrust(checkAll),
    vscode.window.onDidChangeActiveTextEditor((editor) => editor && diagnostics.check(editor.document)),
    vscode.workspace.onDidCloseTextDocument((document) => diagnostics.forget(document)),
  );
}
