import { statSync } from 'node:fs';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import {
  pathTo,
  readReport,
  REPORT_KINDS,
  reportFile,
  tableFile,
  type Fresh,
  writeReport,
  type Kept,
  type Origin,
} from '../../analysis/keptReports';
import { messageOf } from '../../config/inputError';
import { JsonDocument } from '../../config/jsonDocument';
import type { OutputConfigs } from '../../config/outputSchema';
import { readTextFile } from '../../config/textFile';
import { outputsIn } from '../../config/writtenOutputs';
import { fileFingerprint } from '../../problems/fingerprint';
import type { Reports, ReportViews } from '../../protocol/dashboardMessages';
import type { RunFolder } from '../../runs/runFolder';
import { notify } from '../notify';
import type { RunSummary } from './runSummary';

/** What was last read from each file. The disk is polled, so a file is read again only when it has been written. */
class Readings<T> {
  private readonly known = new Map<string, { stamp: string; value: T | undefined }>();

  /** Undefined where there is no such file, or it cannot be read. */
  of(path: string, read: () => T | undefined, onError?: (error: unknown) => void): T | undefined {
    let stamp = '';
    try {
      const stats = statSync(path);
      if (!stats.isFile()) return undefined;
      stamp = `${stats.mtimeMs} ${stats.size} ${stats.ino}`;
      if (this.known.get(path)?.stamp !== stamp) this.known.set(path, { stamp, value: read() });
    } catch (error) {
      if (stamp) onError?.(error);
      this.known.set(path, { stamp, value: undefined });
    }
    return this.known.get(path)?.value;
  }
}

/** A copy of a run has the same id, and a run that is deleted may be followed by another at its path. */
const keyOf = ({ folder, record }: RunSummary, kind: keyof Reports): string =>
  `${kind} ${record?.id} ${folder.path}`;

/** The reports that each run keeps, and whether what they were made from has changed since. */
export class ReportShelf implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly reports = new Readings<Kept<keyof Reports>>();
  private readonly fingerprints = new Readings<string>();
  private readonly outputs = new Readings<OutputConfigs>();
  /** Of runs that cannot be written to. These last until the window closes. */
  private readonly unstored = new Map<string, Kept<keyof Reports> & { table: string }>();

  of<Kind extends keyof Reports>(run: RunSummary, kind: Kind): Kept<Kind> | undefined {
    const kept =
      this.unstored.get(keyOf(run, kind)) ??
      this.reports.of(
        run.folder.file(reportFile(kind)),
        () => readReport(run.folder, kind),
        (error) => notify('warning', `The ${kind} that was kept cannot be shown. ${messageOf(error)}`),
      );
    return kept as Kept<Kind> | undefined;
  }

  put<Kind extends keyof Reports>(run: RunSummary, kind: Kind, fresh: Fresh<Kind>): void {
    const kept = { ...fresh, made: Date.now() };
    try {
      writeReport(run.folder, kind, kept);
      this.unstored.delete(keyOf(run, kind));
    } catch (error) {
      this.unstored.set(keyOf(run, kind), kept);
      notify(
        'warning',
        `This ${kind} lasts only until the window closes, as ${run.name} cannot store it. ${messageOf(error)}`,
      );
    }
    this.changed.fire();
  }

  tableOf(run: RunSummary, kind: keyof Reports): Uint8Array {
    const table = this.unstored.get(keyOf(run, kind))?.table;
    return table === undefined ? run.folder.parseFile(tableFile(kind), (bytes) => bytes) : Buffer.from(table);
  }

  /** As the config has them on disk. They are undefined while it cannot be read. */
  outputsOf(configPath: string): OutputConfigs | undefined {
    return this.outputs.of(
      configPath,
      () => outputsIn(new JsonDocument(readTextFile(configPath), configPath)).outputs ?? {},
    );
  }

  viewsOf(run: RunSummary, configPath?: string): ReportViews {
    const views = REPORT_KINDS.flatMap((kind) => {
      const kept = this.of(run, kind);
      if (!kept) return [];
      const changed = this.changesTo(kept.origin, run.folder, configPath).join(', and ') || undefined;
      return [[kind, { report: kept.report, made: kept.made, changed }]];
    });
    return Object.fromEntries(views) as ReportViews;
  }

  /** Changes whenever `viewsOf` does. */
  stampOf(run: RunSummary, configPath?: string): unknown {
    return Object.values(this.viewsOf(run, configPath)).map(({ made, changed }) => [made, changed]);
  }

  dispose(): void {
    this.changed.dispose();
  }

  /** Outputs that were added since do not count, nor does a config that cannot be read just now. */
  private changesTo({ model, outputs, files }: Origin, run: RunFolder, configPath?: string): string[] {
    const fingerprintOf = (path?: string): string | undefined =>
      path && this.fingerprints.of(path, () => fileFingerprint(path, '.'));
    const present = (configPath === undefined ? undefined : this.outputsOf(configPath)) ?? outputs;
    return [
      ...(fingerprintOf(run.file('model.npz')) === model ? [] : ['the model has been replaced']),
      ...Object.keys(outputs)
        .filter((name) => JSON.stringify(outputs[name]) !== JSON.stringify(present[name]))
        .map(
          (name) => `the output "${name}" has been ${Object.hasOwn(present, name) ? 'edited' : 'removed'}`,
        ),
      ...Object.entries(files).flatMap(([path, before]) => {
        const now = fingerprintOf(pathTo(run, path));
        return now === before ? [] : `${basename(path)} ${now === undefined ? 'has gone' : 'has changed'}`;
      }),
    ];
  }
}
