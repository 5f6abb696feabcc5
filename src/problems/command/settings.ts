import type { Point } from '../../parameters/ranges';

export interface CommandSettings {
  /** Such as ["python3", "solver.py", "--a={a}", "{out}"]. */
  solve: string[];
  /** The folder that is copied for each solve, and the path in the copy that is read, if not the copy itself. */
  template?: string;
  output?: string;
  initial?: string[];
  residual?: string[];
  /** The extension of the solve's {out}. */
  format: 'npy' | 'npz' | 'mat' | 'h5' | 'csv';
  launcher: 'local' | 'slurm' | 'manual';
  /** Solves at once. By default, as many as there are cores, and no limit on Slurm. */
  parallel?: number;
  /** Seconds for one command. */
  timeLimit: number;
  /** The user's own options for sbatch. */
  slurmOptions: string[];
  /** More files whose change invalidates the stored solves. */
  dependsOn: string[];
  /** The names of the parameters that vary. */
  varying: string[];
  /** Completes every point. */
  fixed: Record<string, number>;
  /** Of a problem with inputs: the text of the table that the solve at a point is given. */
  historyAt?: (point: Point) => string;
}

export interface SolverContext {
  /** The config's folder, and the working directory of every command but a template's. */
  folder: string;
  signal?: AbortSignal;
  /** A line for the user and the run's log. */
  note(message: string): void;
  /** Throws if a result file cannot be used. Only a result that passes counts as solved. */
  check(file: string): Promise<void>;
}

export interface ResidualRequest {
  points: Point[];
  times: [before: number, after: number][];
  stateShape: number[];
  /** [steps, 2, ...stateShape] flattened: the states before and after each step at point k. */
  statesAt(k: number): Float64Array;
}
