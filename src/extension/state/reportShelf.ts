import * as vscode from 'vscode';
import { JsonDocument } from '../../config/jsonDocument';
import type { OutputConfigs } from '../../config/outputSchema';
import { readTextFile } from '../../config/textFile';
import { outputsIn } from '../../config/writtenOutputs';
import type { Reports, ReportViews } from '../../protocol/dashboardMessages';
import type { RunSummary } from './runSummary';

/** What a report was made from. */
export interface Origin {
  run: RunSummary;
  /** Absent if the run's config is gone. */
  configPath?: string;
  outputs: OutputConfigs;
  /** The file with a driven model's history. */
  inputs?: string;
}

export interface Shelved<Kind extends keyof Reports> {
  report: Reports[Kind];
  origin: Origin;
  made: number;
  /** A sweep's table, which is too large to send to the page. */
  rows?: (string | number)[][];
  /** Of an optimum, while the solver runs there. */
  isBeingChecked?: boolean;
}

type Shelf = { [Kind in keyof Reports]?: Shelved<Kind> };

/** Outputs that were added since do not count, nor does a config that cannot be read just now. */
function haveOutputsChanged({ configPath, outputs }: Origin): boolean {
  if (configPath === undefined) return false;
  try {
    const present = outputsIn(new JsonDocument(readTextFile(configPath), configPath)).outputs ?? {};
    return Object.keys(outputs).some(
      (name) => JSON.stringify(outputs[name]) !== JSON.stringify(present[name]),
    );
  } catch {
    return false;
  }
}

/** A copy of a run has the same id, and a run that is deleted may be followed by another at its path. */
const keyOf = ({ folder, record }: RunSummary): string => `${record?.id} ${folder.path}`;

/** The latest sweep, optimum and calibration of each run, for as long as the window is open. */
export class ReportShelf implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly shelves = new Map<string, Shelf>();

  of(run: RunSummary): Shelf {
    return this.shelves.get(keyOf(run)) ?? {};
  }

  put<Kind extends keyof Reports>(kind: Kind, item: Omit<Shelved<Kind>, 'made'>): void {
    const { run } = item.origin;
    this.shelves.set(keyOf(run), { ...this.of(run), [kind]: { ...item, made: Date.now() } });
    this.changed.fire();
  }

  viewsOf(run: RunSummary): ReportViews {
    const views = Object.entries(this.of(run)).map(([kind, { report, made, origin }]) => {
      const changed =
        origin.run.modelStamp !== run.modelStamp
          ? 'model'
          : haveOutputsChanged(origin)
            ? 'outputs'
            : undefined;
      return [kind, { report, made, changed }];
    });
    return Object.fromEntries(views) as ReportViews;
  }

  /** Changes whenever `viewsOf` does. */
  stampOf(run: RunSummary): unknown {
    return Object.values(this.viewsOf(run)).map(({ made, changed }) => [made, changed]);
  }

  dispose(): void {
    this.changed.dispose();
  }
}
