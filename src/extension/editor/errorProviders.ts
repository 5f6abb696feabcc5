import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { userPath } from '../../config/casesTable';
import { readTextFile } from '../../config/textFile';
import { pointKey } from '../../parameters/ranges';
import { CONFIG_PATTERN, isConfig, runsWithModels } from '../state/catalog';
import type { RunSummary } from '../state/runSummary';
import type { Workbench } from '../state/workbench';
import { findSpots, spotAt, type Spot } from './configOutline';
import { annotate, EXPLORE_COMMAND, type Annotation } from './errorText';
import { provenanceOf } from './provenance';
import { RunErrors } from './runErrors';
import { spotInTable } from './tableOutline';

export const CONFIG_DOCUMENTS: vscode.DocumentSelector = { scheme: 'file', pattern: CONFIG_PATTERN };

const TABLE_DOCUMENTS: vscode.DocumentSelector = { scheme: 'file', pattern: '**/*.{csv,tsv,txt}' };

interface Source {
  run: RunSummary;
  errors: RunErrors;
}

type Annotator = (spot: Spot) => Annotation | undefined;

/** A damaged run gives way to an older one. The dashboard names its damage. */
function firstReadable(runs: RunSummary[]): Source | undefined {
  for (const run of runs) {
    const errors = unlessItThrows(() => new RunErrors(run.folder));
    if (errors) return { run, errors };
  }
  return undefined;
}

export function toMarkdown({ markdown }: Pick<Annotation, 'markdown'>): vscode.MarkdownString {
  const text = new vscode.MarkdownString(markdown);
  text.isTrusted = { enabledCommands: [EXPLORE_COMMAND] };
  return text;
}

function rangeOf(document: vscode.TextDocument, { start, end }: Spot): vscode.Range {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}

/** Shows the newest model's errors in its config and its table of cases, and keeps the cursor and the selected point in step. */
export class ErrorProviders implements vscode.HoverProvider, vscode.InlayHintsProvider, vscode.Disposable {
  private readonly hintsChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeInlayHints = this.hintsChanged.event;
  private readonly loaded = new Map<string, { stamp: string; source?: Source }>();
  private readonly highlight = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor('editor.rangeHighlightBackground'),
    outline: '1px solid',
    outlineColor: new vscode.ThemeColor('focusBorder'),
  });
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly workbench: Workbench) {
    this.subscriptions = [
      this.hintsChanged,
      this.highlight,
      vscode.languages.registerHoverProvider(CONFIG_DOCUMENTS, this),
      vscode.languages.registerHoverProvider(TABLE_DOCUMENTS, {
        provideHover: (...at) => this.hoverInTable(at[0], at[1]),
      }),
      vscode.languages.registerInlayHintsProvider(CONFIG_DOCUMENTS, this),
      workbench.catalog.onDidChange(() => this.refreshHints()),
      // A table that is saved makes the hints old.
      vscode.workspace.onDidSaveTextDocument(() => this.hintsChanged.fire()),
      workbench.selection.onDidChange(() => this.highlightSelectedProbe()),
      vscode.window.onDidChangeTextEditorSelection((event) => this.selectUnderCursor(event)),
    ];
  }

  provideHover(document: vscode.TextDocument, position: vscode.Position): vscode.Hover | undefined {
    const spot = spotAt(document.getText(), document.offsetAt(position));
    if (!spot) return undefined;
    const annotation = this.annotator(document)?.(spot);
    if (!annotation && this.loaded.get(document.uri.fsPath)?.source) return undefined;
    return new vscode.Hover(
      annotation ? toMarkdown(annotation) : "Run **Train WgLaSDI** to see the ROM's error here.",
      rangeOf(document, spot),
    );
  }

  provideInlayHints(document: vscode.TextDocument, range: vscode.Range): vscode.InlayHint[] {
    const annotator = this.annotator(document);
    return findSpots(document.getText()).flatMap((spot) => {
      const [annotation, position] = [annotator?.(spot), document.positionAt(spot.end)];
      return annotation && range.contains(position)
        ? [{ position, label: annotation.hint, tooltip: toMarkdown(annotation), paddingLeft: true }]
        : [];
    });
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private stampOf(configPath: string): string {
    // A run that trains changes all the time, but its figures only with its model.
    const runs = runsWithModels(this.workbench.catalog.experimentOf(configPath));
    return String(
      runs.map(({ folder, record, stamp, modelStamp }) => [
        folder.path,
        record?.status === 'running' ? modelStamp : stamp,
      ]),
    );
  }

  private refreshHints(): void {
    if ([...this.loaded].some(([configPath, { stamp }]) => stamp !== this.stampOf(configPath)))
      this.hintsChanged.fire();
  }

  /** The first experiment with a model whose table of cases this is answers. */
  private hoverInTable(
    document: vscode.TextDocument,
    { line, character }: vscode.Position,
  ): vscode.Hover | undefined {
    // The table is read from the disk, so its lines must be those shown.
    if (document.isDirty) return undefined;
    for (const { configPath } of this.workbench.catalog.experiments) {
      const { config } = this.sourceOf(configPath)?.errors ?? {};
      if (config?.problem.type !== 'data') continue;
      const table = userPath(dirname(configPath), config.problem.cases);
      if (vscode.Uri.file(table).fsPath !== document.uri.fsPath) continue;
      const text = document.lineAt(line).text;
      const spot = unlessItThrows(() => spotInTable(table, config.parameters, { line, text, character }));
      const annotation = spot && this.annotatorFor(configPath, () => readTextFile(configPath))?.(spot);
      if (annotation)
        return new vscode.Hover(toMarkdown(annotation), new vscode.Range(line, spot.start, line, spot.end));
    }
    return undefined;
  }

  private sourceOf(configPath: string): Source | undefined {
    const stamp = this.stampOf(configPath);
    if (this.loaded.get(configPath)?.stamp !== stamp) {
      this.loaded.set(configPath, {
        stamp,
        source: firstReadable(runsWithModels(this.workbench.catalog.experimentOf(configPath))),
      });
    }
    return this.loaded.get(configPath)?.source;
  }

  private annotator(document: vscode.TextDocument): Annotator | undefined {
    return this.annotatorFor(document.uri.fsPath, () => document.getText());
  }

  private annotatorFor(configPath: string, currentText: () => string): Annotator | undefined {
    const source = this.sourceOf(configPath);
    if (!source) return undefined;
    const { run, errors } = source;
    const provenance = provenanceOf(run, errors.config, configPath, currentText);
    return (spot) => unlessItThrows(() => annotate(spot, errors, provenance));
  }

  /** A click on a probe selects it, and a click on a parameter selects the point where the error peaks. */
  private selectUnderCursor({
    textEditor: { document },
    selections,
    kind,
  }: vscode.TextEditorSelectionChangeEvent): void {
    if (!isConfig(document) || kind !== vscode.TextEditorSelectionChangeKind.Mouse) return;
    const { selection } = this.workbench;
    const spot = spotAt(document.getText(), document.offsetAt(selections[0].active));
    const point = spot && this.annotator(document)?.(spot)?.point;
    const configPath = document.uri.fsPath;
    if (point)
      selection.set(
        {
          configPath,
          runPath: selection.current?.configPath === configPath ? selection.current.runPath : undefined,
          point,
        },
        'editor',
      );
  }

  private highlightSelectedProbe(): void {
    const { configPath, point } = this.workbench.selection.current ?? {};
    for (const editor of vscode.window.visibleTextEditors.filter(({ document }) => isConfig(document))) {
      const { document } = editor;
      const isSelected = (spot: Spot): boolean =>
        document.uri.fsPath === configPath &&
        spot.kind === 'probe' &&
        !!point &&
        pointKey(spot.point) === pointKey(point);
      editor.setDecorations(
        this.highlight,
        findSpots(document.getText())
          .filter(isSelected)
          .map((spot) => rangeOf(document, spot)),
      );
    }
  }
}

function unlessItThrows<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
