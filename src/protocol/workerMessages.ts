import type { BackendChoice } from '../config/backends';
import type { Config, Point } from '../config/schema';
import type { ExperimentEvent } from '../experiment/progress/events';
import type {
  CaseList,
  FieldFrame,
  FieldLayout,
  FrameRequest,
  HistoryRequest,
  NodeHistory,
  PointDetails,
} from '../analysis/exploration';
import type { DataOutcome, DataRequest } from '../experiment/fromData/dataRequest';
import type { Measure } from '../rom/measure';
import type { RunRecord } from '../runs/records';

/** What a process shows: a run's model, or the cases at a path. A process serves only one. */
export type Shown = { run: string; configPath?: string } | { data: string };

/** What the child process can be asked, and what each request answers. */
export interface WorkerCalls {
  train(request: {
    config: Config;
    configPath: string;
    out?: string;
    /** The config is then the run's own. */
    resume?: boolean;
    backend: { choice: BackendChoice; path?: string };
  }): Pick<RunRecord, 'status' | 'message'>;
  evaluate(request: { run: string; configPath: string; points: number }): {
    measure: Measure;
    maxError: number;
    baselineMaxError: number;
    reference: string;
  };
  experimentFromData(request: DataRequest): DataOutcome;
  export(request: { run: string; folder: string }): string[];
  writeExample(request: { configPath: string }): void;
  cases(request: { path: string }): CaseList;
  layout(request: { shown: Shown; point: Point }): FieldLayout;
  frame(request: { shown: Shown; request: FrameRequest }): FieldFrame;
  history(request: { shown: Shown; request: HistoryRequest }): NodeHistory;
  details(request: { shown: Shown; point: Point }): PointDetails;
  solveHere(request: { shown: Shown; point: Point }): PointDetails;
}

/** The argument of a child that is to finish its work even if the host goes. */
export const OUTLIVES_HOST = '--outlives-host';

export type CallName = keyof WorkerCalls;
export type RequestOf<Name extends CallName> = Parameters<WorkerCalls[Name]>[0];
export type AnswerOf<Name extends CallName> = ReturnType<WorkerCalls[Name]>;

export type HostToWorker = { type: 'call'; id: number; name: CallName; request: unknown } | { type: 'stop' };

export type WorkerToHost =
  | { type: 'event'; event: ExperimentEvent }
  | { type: 'answer'; id: number; answer: unknown }
  | { type: 'refusal'; id: number; message: string };
