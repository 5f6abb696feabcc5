import type { Point } from '../../config/schema';
import type { CommandSettings, ResidualRequest, SolverContext } from './settings';

export type { CommandSettings, ResidualRequest, SolverContext };

export declare class ExternalSolver {
  constructor(settings: CommandSettings, context: SolverContext);
  readonly identity: string;
  ensureSolved(points: Point[], onDone?: (count: number) => void): Promise<void>;
  resultFile(point: Point): string;
  isSolved(point: Point): boolean;
  initialStates(points: Point[]): Promise<{ shape: number[]; data: Float64Array }[]>;
  residualNorms(request: ResidualRequest): Promise<number[][]>;
}
