import * as vscode from 'vscode';
import type { Point } from '../../parameters/ranges';

/** What the user is looking at. The sidebar, the editor and the dashboard all follow it. */
export interface Focus {
  configPath: string;
  /** Absent to follow the experiment's newest run. */
  runPath?: string;
  point?: Point;
}

/** The view in which a selection was made, which therefore need not follow it. */
export type Origin = 'sidebar' | 'editor' | 'dashboard' | 'explorer' | 'command';

export class Selection implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<Origin>();
  readonly onDidChange = this.changed.event;
  current?: Focus;

  /** The selected point is kept for as long as the experiment stays the same. */
  set(focus: Focus, origin: Origin): void {
    const kept = this.current?.configPath === focus.configPath ? this.current.point : undefined;
    this.current = { ...focus, point: focus.point ?? kept };
    this.changed.fire(origin);
  }

  dispose(): void {
    this.changed.dispose();
  }
}
