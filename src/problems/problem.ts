import type { Case, CasesTable } from '../config/casesTable';
import type { InputError } from '../config/inputError';
import { formatPoint } from '../config/wording';
import type { History } from '../data/history';
import type { StateLayout } from '../data/stateLayout';
import type { Trajectory } from '../data/trajectory';
import type { Matrix } from '../numerics/matrix';
import type { Point } from '../parameters/ranges';
import type { CaseResult } from './results/caseResults';

/** The times before and after one step between snapshots. */
export type TimeStep = [before: number, after: number];

/** Pairs of consecutive predicted snapshots, whose residuals are wanted. */
export interface ResidualBatch {
  points: Point[];
  steps: TimeStep[];
  /** Of one snapshot. */
  shape: number[];
  /** [2 · steps, degrees of freedom]: the states before and after each step, at point k. */
  pairsAt(k: number): Matrix;
}

/** Why a solve gave nothing to train on. */
export interface FailureDetails {
  /** It completes "The solve …". */
  cause: string;
  /** The path of the solver's log, and its last lines. */
  log: string;
  logEnd: string[];
}

export type FailedSolve = FailureDetails & { parameters: Point };

/** What follows the name of a command that failed: the cause, and the end of its log. */
export function explainFailure({ cause, log, logEnd }: FailureDetails): string {
  const where = logEnd.length > 0 ? `Its log, ${log}, ends:` : `It printed nothing to ${log}.`;
  return [`${cause}.`, where, ...logEnd.map((line) => `  ${line}`)].join('\n');
}

export function describeFailure(failure: FailedSolve): string {
  return `The solve at ${formatPoint(failure.parameters)} ${explainFailure(failure)}`;
}

/** Where and how a table lists a training case. `name` is its file as written there, and `label` adds its place in that file. */
export interface CaseRow {
  source: string;
  line?: number;
  name?: string;
  label?: string;
  isKept?: boolean;
}

/** Where a solver's series may wait on disk, if it has more than so many values. */
export interface Scratch {
  file: string;
  mostHeld: number;
}

/** A parametric, time-dependent simulation: all that the engine knows about where snapshots come from. */
export interface Problem<P extends Point = Point> {
  solve(point: P, scratch?: Scratch): Trajectory | Promise<Trajectory>;
  /** For a solver whose results are kept: the one at a point, if it is there already. It never runs the solver. */
  readSolved?(point: P): Promise<Trajectory> | undefined;
  /** Without it, initial states are interpolated between the samples. */
  initialState?(point: P): Float64Array;
  /** How far two consecutive snapshots are from obeying the solver's own time scheme: zero for its solution. */
  residual?(point: P, previous: Float64Array, current: Float64Array, step: TimeStep): Float64Array;
  /**
   * For a residual that is the same at every step, linear in the previous state and a polynomial in the current one: its
   * degree, and the parameters that are in it.
   */
  polynomialResidual?: { degree: 1 | 2; parameters: string[] };
  /** Whether `solve` is known to give no noise. */
  isNoiseFree?: boolean;
  /** For a problem that can be solved at some points only. */
  cases?: {
    train: Point[];
    test: Point[];
    /** The files of the rows that say "skip". */
    skipped?: string[];
    readTest(point: Point): Promise<Trajectory>;
    rowOf(point: Point): CaseRow;
  };
  /** For one that can be solved anywhere: the points at which the user has cases already. `solve` reads those. */
  given?: { train: Point[]; test: Point[] };
  /** For a solver that is given histories of inputs. A point names its history under the key `START`. */
  histories?: {
    at(point: Point): History;
    /** The point at which it solves with a history of the user's own. */
    pointWith(point: Point, history: History): Point;
  };
  /** For a solver in another process, which is best given many points at once. */
  batch?: {
    /** Afterwards `solve` is quick at these points, but for the failures. Those are thrown unless they are skipped. */
    solveAll(points: Point[], onDone?: (count: number) => void): Promise<FailedSolve[]>;
    /** Has results read with a model's fields, on its mesh. */
    readAs(layout: StateLayout): void;
    /** Lists the solved cases at these points in a table for a `data` problem, in `folder` and among the solves. */
    writeTable(points: Point[], folder: string): void;
    /** Afterwards `initialState` answers for these points. */
    loadInitialStates(points: Point[]): Promise<void>;
    /** [points][steps]: the norm of the residual. */
    residualNorms?(batch: ResidualBatch): Promise<number[][]>;
  };
  /** For a problem of files: where the case at a point is. */
  caseAt?: (point: Point, isTest: boolean) => Pick<Case, 'file' | 'results' | 'repeats'> & { line?: number };
  /** What the solver reported at a point that is solved: each result by its name, or why it is missing. */
  results?: (point: Point, isTest?: boolean) => Map<string, CaseResult | InputError>;
  /** A digest of each input that the config does not hold, by a name for people. */
  fingerprints?(): Record<string, string>;
}

export function hasResidual(problem: Problem): boolean {
  return !!(problem.residual ?? problem.batch?.residualNorms);
}

/** What a problem needs in order to find its files and run its commands. */
export interface ProblemContext {
  /** The config's folder. */
  folder: string;
  /** Stands in for the config's table of cases, where that is not written yet. */
  table?: CasesTable;
  signal?: AbortSignal;
  note?: (message: string) => void;
}
