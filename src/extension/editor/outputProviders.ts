import * as vscode from 'vscode';
import type { Mistake } from '../../config/inputError';
import { withNeeded } from '../../config/outputChecks';
import type { OutputConfigs } from '../../config/outputSchema';
import { inputNames } from '../../config/problemSchema';
import { isConfig, runsWithModels } from '../state/catalog';
import type { RunSummary } from '../state/runSummary';
import type { Workbench } from '../state/workbench';
import { changedKeys } from './changedKeys';
import { mistakeRange, mistakesIn } from './diagnostics';
import { CONFIG_DOCUMENTS, toMarkdown } from './errorProviders';
import { ModelLink } from './modelLink';
import { findOutputs } from './outputOutline';
import { describeSpans } from './outputText';
import { provenanceOf } from './provenance';

/** Placing an output passes over the whole mesh, so it waits for a pause in the typing. */
const PAUSE_MS = 300;

/** What the newest model can tell of a config's outputs: their ranges, and mistakes such as a place outside the mesh. */
export class OutputProviders implements vscode.HoverProvider, vscode.Disposable {
  private readonly collection = vscode.languages.createDiagnosticCollection('wglasdi-outputs');
  private readonly link: ModelLink;
  /** For each document, the text and the model that it was last checked with. */
  private readonly checked = new WeakMap<vscode.TextDocument, string>();
  private pause?: NodeJS.Timeout;
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly workbench: Workbench) {
    this.link = new ModelLink(workbench.workerScript);
    this.subscriptions = [
      this.collection,
      this.link,
      vscode.languages.registerHoverProvider(CONFIG_DOCUMENTS, this),
      vscode.workspace.onDidChangeTextDocument(({ document }) => isConfig(document) && this.checkSoon()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.checkSoon()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.checkSoon()),
      workbench.catalog.onDidChange(() => this.checkSoon()),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.collection.delete(uri)),
    ];
    this.checkSoon();
  }

  async provideHover(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<vscode.Hover | undefined> {
    const [text, offset] = [document.getText(), document.offsetAt(position)];
    const all = findOutputs(text);
    const written = all.find(({ start, end }) => start <= offset && offset <= end);
    if (!written || !vscode.workspace.isTrusted) return undefined;
    const range = new vscode.Range(document.positionAt(written.start), document.positionAt(written.end));
    const [{ name }, run] = [written, this.runOf(document)];
    if (!run) return new vscode.Hover("Run **Train WgLaSDI** to see the ROM's range of this output.", range);
    try {
      const outputs = Object.fromEntries(
        all.map((one) => [one.name, (one.value ?? {}) as OutputConfigs[string]]),
      );
      const spans = await this.link.ask(run, 'outputSpans', { name, outputs: withNeeded(outputs, name) });
      const config = run.folder.readConfig();
      const provenance = provenanceOf(run, config, document.fileName, () => text);
      return new vscode.Hover(
        toMarkdown({
          markdown: describeSpans(name, spans, provenance, inputNames(config.problem).length > 0),
        }),
        range,
      );
    } catch {
      // A mistake in the output is marked already, and the dashboard names a run's damage.
      return undefined;
    }
  }

  dispose(): void {
    clearTimeout(this.pause);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private runOf({ uri }: vscode.TextDocument): RunSummary | undefined {
    return runsWithModels(this.workbench.catalog.experimentOf(uri.fsPath)).at(0);
  }

  private checkSoon(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => void this.checkVisible(), PAUSE_MS);
  }

  /** One after another, as the link holds one model at a time. */
  private async checkVisible(): Promise<void> {
    for (const { document } of vscode.window.visibleTextEditors.filter((one) => isConfig(one.document))) {
      const run = vscode.workspace.isTrusted ? this.runOf(document) : undefined;
      const state = `${document.version} ${run?.folder.path} ${run?.modelStamp}`;
      if (this.checked.get(document) === state) continue;
      this.checked.set(document, state);
      const diagnostics = run ? await this.diagnose(document, run).catch(() => []) : [];
      if (this.checked.get(document) === state && !document.isClosed)
        this.collection.set(document.uri, diagnostics);
    }
  }

  private async diagnose(document: vscode.TextDocument, run: RunSummary): Promise<vscode.Diagnostic[]> {
    const [text, source] = [document.getText(), document.fileName];
    if (findOutputs(text).length === 0) return [];
    const marked = mistakesIn(document);
    const isNew = ({ line, column }: Mistake): boolean =>
      !marked.some((other) => other.line === line && other.column === column);
    const mistakes = (await this.link.ask(run, 'outputMistakes', { text, source })).filter(isNew);
    // The next training of a problem that has changed may well have the field or the place.
    const isOld = changedKeys(run.folder.readConfig(), source, () => text)?.some((key) =>
      key.startsWith('problem.'),
    );
    const { Error: error, Warning: warning } = vscode.DiagnosticSeverity;
    return mistakes.map((mistake) => {
      const cause = isOld
        ? `${mistake.cause} That is in ${run.name}, and the problem has changed since.`
        : mistake.cause;
      const diagnostic = new vscode.Diagnostic(
        mistakeRange(document, mistake, source),
        cause,
        isOld ? warning : error,
      );
      return Object.assign(diagnostic, { source: 'WgLaSDI' });
    });
  }
}
