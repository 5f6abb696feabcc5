import type {
  CaseList,
  DrivenResponse,
  FieldFrame,
  FieldLayout,
  FrameRequest,
  HistoryRequest,
  NodeHistory,
  PointDetails,
  ResponseRequest,
} from '../analysis/exploration';
import type { ExportReport } from '../export/exported';
import type { Goal } from '../analysis/optimise/optimise';
import type { Fresh } from '../analysis/keptReports';
import type { Goals } from '../analysis/optimise/paretoFront';
import type { OutputSpan } from '../analysis/outputs/span';
import type { OptimumReport, SweepSettings } from '../analysis/reports';
import type { BackendChoice } from '../config/backends';
import type { Mistake } from '../config/inputError';
import type { OutputConfig, OutputConfigs } from '../config/outputSchema';
import type { Config } from '../config/schema';
import type { Measure } from '../data/errorMeasures';
import type { DataExample, DataOutcome, DataRequest } from '../experiment/fromData/dataRequest';
import type { ExperimentEvent } from '../experiment/progress/events';
import type { Point } from '../parameters/ranges';
import type { RecordedFinding, RunRecord } from '../runs/records';

/** What a process shows: a run's model, or the cases at a path. A process serves only one. */
export type Shown = { run: string; configPath?: string } | { data: string };

/** A run's model, with the outputs to take from it. */
export interface Asked {
  run: string;
  outputs: OutputConfigs;
  /** For a driven model, the file with its history. */
  inputs?: string;
}

/** What can be asked about outputs. A process reads a run's model once, and keeps it. */
export interface OutputCalls {
  /** The config's outputs, or without one the run's, the names of those that are numbers, and some to start with. */
  outputs(request: { run: string; configPath?: string }): {
    outputs: OutputConfigs;
    scalars: string[];
    usual: OutputConfigs;
  };
  outputMistakes(request: { run: string; text: string; source: string }): Mistake[];
  outputSpans(request: { run: string; name: string; outputs: OutputConfigs }): OutputSpan[];
  /** The output that reads a quantity of the explorer at one of its nodes, in the shape at `point`. */
  outputAt(request: { run: string; quantity: string; node: number; point?: Point }): {
    output: OutputConfig;
    isSteady: boolean;
  };
  sweep(request: Asked & { settings: SweepSettings }): Fresh<'sweep'>;
  optimise(request: Asked & { goal: Goal }): Fresh<'optimum'>;
  front(request: Asked & { goals: Goals }): Fresh<'front'>;
  checkOptimum(request: Asked & { configPath?: string; optimum: OptimumReport }): Fresh<'optimum'>;
  calibrate(request: Asked & { paths: string[]; noise: string[] }): Fresh<'calibration'>;
}

/** What the child process can be asked, and what each request answers. */
export interface WorkerCalls extends OutputCalls {
  train(request: {
    config: Config;
    configPath: string;
    out?: string;
    /** The config is then the run's own. */
    resume?: boolean;
    /** A run whose config and samples to begin with, and the points of its solves that are added. The default is all. */
    from?: { run: string; points?: Point[] };
    backend: { choice: BackendChoice; path?: string };
  }): Pick<RunRecord, 'status' | 'message'>;
  evaluate(request: { run: string; configPath: string; points: number }): {
    measure: Measure;
    maxError: number;
    baselineMaxError: number;
    reference: string;
  };
  experimentFromData(request: DataRequest): DataOutcome;
  export(request: { run: string; path: string }): ExportReport;
  /** Answers with the warnings that the page carries. */
  writeReport(request: { run: string; path: string; configPath?: string }): string[];
  writeExample(request: { configPath: string; example: DataExample }): void;
  dataMistakes(request: { text: string; configPath: string }): Mistake[];
  /** The configs, tables or subfolders of a folder that are each a study. */
  studies(request: { folder: string }): string[];
  cases(request: { path: string }): CaseList;
  screen(request: { path: string }): RecordedFinding[];
  layout(request: { shown: Shown; point: Point }): FieldLayout;
  frame(request: { shown: Shown; request: FrameRequest }): FieldFrame;
  history(request: { shown: Shown; request: HistoryRequest }): NodeHistory;
  response(request: { shown: Shown; request: ResponseRequest }): DrivenResponse;
  /** Without a `file`, it goes back to the model's own mesh. */
  useMesh(request: { shown: Shown; point: Point; file?: string }): FieldLayout;
  details(request: { shown: Shown; point: Point }): PointDetails;
  solveHere(request: { shown: Shown; point: Point }): PointDetails;
}

/** The argument of a child that is to finish its work even if the host goes. */
export const OUTLIVES_HOST = '--outlives-host';

export type CallName = keyof WorkerCalls;
export type RequestOf<Name extends CallName> = Parameters<WorkerCalls[Name]>[0];
export type AnswerOf<Name extends CallName> = ReturnType<WorkerCalls[Name]>;

export type Handlers<Names extends CallName> = {
  [Name in Names]: (request: RequestOf<Name>) => AnswerOf<Name> | Promise<AnswerOf<Name>>;
};

export type HostToWorker = { type: 'call'; id: number; name: CallName; request: unknown } | { type: 'stop' };

export type WorkerToHost =
  | { type: 'event'; event: ExperimentEvent }
  | { type: 'answer'; id: number; answer: unknown }
  | { type: 'refusal'; id: number; message: string };
