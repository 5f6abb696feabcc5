import type {
  CaseList,
  Cut,
  DrivenResponse,
  PlainHistory,
  ResponseRequest,
  FieldFrame,
  FieldLayout,
  FrameRequest,
  HistoryRequest,
  Layer,
  NodeHistory,
  OutputAtPoint,
  PointDetails,
  Quantity,
  Shape,
} from '../analysis/exploration';
import type {
  CalibrationReport,
  FrontReport,
  OptimumReport,
  Reports,
  SweepReport,
} from '../analysis/reports';
import type { Measure } from '../data/errorMeasures';
import { parseJson, stringifyJson } from '../formats/json';
import type { ParameterRanges, Point } from '../parameters/ranges';
import type { KnownErrors } from '../runs/pointFigures';
import type {
  FreeRuns,
  LatentCurves,
  LatentRecord,
  LossRecord,
  RoundRecord,
  RunRecord,
} from '../runs/records';
import { packFrame, unpackFrame } from './packedFrames';

export type { LossRecord, ParameterRanges, Point, LatentCurves };
export type {
  Cut,
  DrivenResponse,
  FreeRuns,
  PlainHistory,
  FieldFrame,
  FieldLayout,
  FrameRequest,
  HistoryRequest,
  Layer,
  NodeHistory,
  OutputAtPoint,
  PointDetails,
  Quantity,
  Shape,
};

/** The whole dashboard, the explorer alone, or a look at some data. One script serves them all. */
export type PageKind = 'dashboard' | 'explorer' | 'preview';

export type { CalibrationReport, FrontReport, OptimumReport, Reports, SweepReport };

/** The latest of each that was made of a run. `made` is a time in milliseconds, and `changed` says what is no longer as it was then. */
export type ReportViews = {
  [Kind in keyof Reports]?: { report: Reports[Kind]; made: number; changed?: string };
};

export type ReportAction = 'sweep' | 'optimise' | 'checkOptimum' | 'calibrate';

/** A card that the page can be asked to scroll to. */
export type Revealed = 'explorer' | keyof Reports;

/** All that the dashboard shows of one run, short of what needs the model itself. */
export interface RunView extends KnownErrors {
  path: string;
  title: string;
  record: RunRecord;
  losses: LossRecord[];
  rounds: RoundRecord[];
  latent?: LatentRecord;
  /** Only a driven model has these. */
  freeRuns?: FreeRuns;
  reports?: ReportViews;
  /** Changes when the config's outputs do. */
  outputsStamp?: string;
  /** A run may have a model before it is finished. */
  hasModel: boolean;
  /** Names the model, and changes when that is replaced. It is absent where no process may be started to run it. */
  source?: string;
}

/** Cases that nothing has been trained on. */
export interface DataView extends CaseList {
  title: string;
  source: string;
  /** They follow the cases, once all have been read. */
  findings?: RunRecord['findings'];
  /** What the page offers to do with them. */
  action?: 'train' | 'newFromData';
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
  | { type: 'data'; view: DataView }
  /** There is nothing to show, and why. */
  | { type: 'empty'; title: string; message: string; canTrain: boolean }
  | { type: 'select'; point: Point }
  | { type: 'reveal'; card: Revealed }
  | { type: 'comparison'; view?: ComparisonView }
  | ({ source: string } & Answer);

/** What the page asks of a model or of some data. */
export type Question =
  /** An exact frame is for a file. Any other is packed on its way. */
  | { type: 'wantFrame' | 'wantExactFrame'; request: FrameRequest }
  | { type: 'wantHistory'; request: HistoryRequest }
  | { type: 'wantResponse'; request: Omit<ResponseRequest, 'file'> }
  /** To load a history or to open a mesh, the host asks for its file. */
  | {
      type: 'wantLayout' | 'wantDetails' | 'solveHere' | 'loadHistory' | 'openMesh' | 'closeMesh';
      point: Point;
    };

export type Answer =
  | { type: 'layout' | 'layoutOfMesh'; layout: FieldLayout }
  | { type: 'frame' | 'exactFrame'; frame: FieldFrame }
  | { type: 'history'; history: NodeHistory }
  | { type: 'response' | 'loadedResponse'; response: DrivenResponse }
  | { type: 'details'; point: Point; details: PointDetails }
  | { type: 'refused'; question: Question['type']; message: string };

/** VS Code sends messages as JSON, which would turn a diverged value into null. Frames go as objects: it passes typed arrays whole. */
export function packMessage(message: HostToPage): HostToPage | string {
  if (message.type === 'frame') return { ...message, frame: packFrame(message.frame) };
  return message.type === 'exactFrame' ? message : stringifyJson(message);
}

export function unpackMessage(packed: HostToPage | string): HostToPage {
  if (typeof packed === 'string') return parseJson(packed) as HostToPage;
  return packed.type === 'frame' ? { ...packed, frame: unpackFrame(packed.frame) } : packed;
}

/** What to write in the "split" cell of the case that the table names so. */
export interface CaseMark {
  name: string;
  word: 'skip' | 'keep';
}

export type PageToHost =
  | { type: 'ready' }
  | { type: 'selected'; point: Point }
  | ({ source: string } & Question)
  | {
      type: 'action';
      action: 'train' | 'stop' | 'resume' | 'evaluate' | 'openExplorer' | 'newFromData' | 'closeComparison';
    }
  | { type: 'action'; action: ReportAction }
  | { type: 'action'; action: 'addOutput'; place: { quantity: string; node: number; point: Point } }
  | { type: 'action'; action: 'showSolveLog'; point: Point }
  /** Without a point, every solve is added. */
  | { type: 'action'; action: 'addSamples'; point?: Point }
  | { type: 'action'; action: 'writeReport' }
  | { type: 'action'; action: 'markCase'; point: Point; mark: CaseMark }
  | { type: 'saveReport'; kind: keyof Reports }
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
