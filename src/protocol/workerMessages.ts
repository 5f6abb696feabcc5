import type { Config, Point } from '../config/schema';
import type { ExperimentEvent } from '../experiment/events';
import type { FieldFrame, FieldLayout, PointDetails } from '../experiment/exploration';
import type { RunRecord } from '../runs/records';

/** What the child process can be asked, and what each request answers. */
export interface WorkerCalls {
  train(request: {
    config: Config;
    configPath: string;
    out?: string;
    resume?: boolean;
  }): Pick<RunRecord, 'status' | 'message'>;
  evaluate(request: { run: string }): { maxError: number; baselineMaxError: number };
  layout(request: { run: string }): FieldLayout;
  frame(request: { run: string; point: Point; snapshot: number; field: number }): FieldFrame;
  details(request: { run: string; point: Point }): PointDetails;
  solveHere(request: { run: string; point: Point }): PointDetails;
}

export type CallName = keyof WorkerCalls;
export type RequestOf<Name extends CallName> = Parameters<WorkerCalls[Name]>[0];
export type AnswerOf<Name extends CallName> = ReturnType<WorkerCalls[Name]>;

export type HostToWorker = { type: 'call'; id: number; name: CallName; request: unknown } | { type: 'stop' };

export type WorkerToHost =
  | { type: 'event'; event: ExperimentEvent }
  | { type: 'answer'; id: number; answer: unknown }
  | { type: 'refusal'; id: number; message: string };
