import type { ParameterRanges, Point } from '../config/schema';
import type { FieldFrame, FieldLayout, PointDetails } from '../analysis/exploration';
import { parseJson, stringifyJson } from '../formats/json';
import type { Measure } from '../rom/measure';
import type { KnownErrors } from '../runs/pointFigures';
import type { LatentRecord, LossRecord, RoundRecord, RunRecord, Trajectories } from '../runs/records';

export type { FieldFrame, FieldLayout, LossRecord, ParameterRanges, Point, PointDetails, Trajectories };

/** All that the dashboard shows of one run, short of what needs the model itself. */
export interface RunView extends KnownErrors {
  path: string;
  title: string;
  record: RunRecord;
  losses: LossRecord[];
  rounds: RoundRecord[];
  latent?: LatentRecord;
  /** Whether the explorer may start a process: the run is finished and the workspace trusted. */
  canExplore: boolean;
}

export interface ComparisonView {
  measure: Measure;
  paths: string[];
  names: string[];
  /** A label, then a cell for each run. */
  rows: string[][];
  runs: {
    losses: LossRecord[];
    rounds: RoundRecord[];
    errors?: { kind: 'measured' | 'estimated'; values: number[] };
  }[];
}

export type HostToPage =
  | { type: 'run'; view: RunView }
  /** There is no run to show, and why. */
  | { type: 'empty'; title: string; message: string; canTrain: boolean }
  | { type: 'select'; point: Point; revealExplorer?: boolean }
  | { type: 'comparison'; view?: ComparisonView }
  | { type: 'layout'; run: string; layout: FieldLayout }
  | { type: 'frame'; run: string; snapshot: number; frame: FieldFrame }
  | { type: 'details'; run: string; point: Point; details: PointDetails }
  | { type: 'explorerFailed'; message: string };

/** VS Code sends messages as JSON, which would turn a diverged value into null. Frames go as they are: it passes typed arrays whole. */
export function packMessage(message: HostToPage): HostToPage | string {
  return message.type === 'frame' ? message : stringifyJson(message);
}

export function unpackMessage(packed: HostToPage | string): HostToPage {
  return typeof packed === 'string' ? (parseJson(packed) as HostToPage) : packed;
}

export type PageToHost =
  | { type: 'ready' }
  | { type: 'selected'; point: Point }
  | { type: 'wantFrame'; point: Point; snapshot: number; field: number }
  | { type: 'wantDetails' | 'solveHere'; point: Point }
  | { type: 'action'; action: 'train' | 'stop' | 'resume' | 'evaluate' | 'closeComparison' }
  | { type: 'savePng'; name: string; base64: string }
  | { type: 'saveCsv'; name: string; rows: (string | number)[][] };

/** What a dashboard needs in order to come back after a reload. VS Code keeps it. */
export interface SavedDashboard {
  run?: string;
  point?: Point;
  compared?: string[];
  /** The position of each control, by name. */
  controls: Record<string, string | number>;
}
