import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import pLimit from 'p-limit';
import { plural } from '../../config/wording';
import type { NdArray } from '../../formats/ndArray';
import type { Point } from '../../parameters/ranges';
import type { FailureDetails } from '../problem';
import { arrayCommandRunner, type ArrayCommandRunner } from './arrayCommand';
import { lastLines } from './commandLog';
import { batchFailure, CommandFailure } from './failure';
import { InitialCommand } from './initialCommand';
import { localLauncher } from './localLauncher';
import { manualLauncher } from './manualLauncher';
import { residualCommand } from './residualCommand';
import type { CommandSettings, ResidualRequest, SolverContext } from './settings';
import { slurmLauncher } from './slurmLauncher';
import type { Launcher, Solve } from './solve';
import { SolverEdited } from './solverVersion';
import { SolveStore } from './solveStore';

const LISTED_FILES = 6;

type Failure<Cause> = { point: Point; error: Cause };

export type { CommandSettings, ResidualRequest, SolverContext };

/** The user's own solver. Work that is stopped rejects with the reason of the context's signal. */
export class ExternalSolver {
  /** Changes when the solve command, a file that it names or a fixed value does. */
  readonly identity: string;
  private readonly context: SolverContext;
  private readonly store: SolveStore;
  private readonly launch: Launcher;
  private readonly runForArray: ArrayCommandRunner;
  private readonly initial?: InitialCommand;
  /** The solves that this process has asked for. */
  private readonly asked = new Set<Solve>();
  private hasToldOfReuse = false;

  constructor(
    private readonly settings: CommandSettings,
    given: SolverContext,
  ) {
    const { launcher, parallel, timeLimit, initial, fixed } = settings;
    const context: SolverContext = {
      // Paths are handed to commands that run in another folder than we do.
      folder: resolve(given.folder),
      signal: given.signal,
      note: (message) => given.note(message),
      check: (file) => given.check(file),
    };
    // Each running command listens, and Node warns of more than ten listeners.
    if (context.signal) setMaxListeners(0, context.signal);
    // With another launcher, `parallel` is not about this machine.
    const inTurn = pLimit((launcher === 'local' ? parallel : undefined) ?? availableParallelism());

    this.context = context;
    this.store = new SolveStore(settings, context);
    this.identity = this.store.identity;
    this.launch = {
      local: localLauncher(timeLimit, inTurn, context),
      slurm: slurmLauncher(settings, this.store, context),
      manual: manualLauncher(context),
    }[launcher];
    this.runForArray = arrayCommandRunner(timeLimit, this.store, context);
    this.initial = initial && new InitialCommand(initial, fixed, this.runForArray, inTurn);
  }

  /** Of each file that the solver is known to read, by its name. */
  fingerprints(): Record<string, string> {
    return this.store.version.fingerprints();
  }

  resultFile(point: Point): string {
    return this.store.solveAt(point).resultFile;
  }

  historyFile(point: Point): string {
    return this.store.solveAt(point).historyFile;
  }

  isSolved(point: Point): boolean {
    return this.store.solveAt(point).isSolved();
  }

  /** The log of the attempts at a point. */
  logOf(point: Point): Omit<FailureDetails, 'cause'> {
    const log = this.store.solveAt(point).logFile;
    return { log, logEnd: lastLines({ path: log, start: 0 }) };
  }

  /** Makes the store, and returns its path. */
  makeStore(): string {
    return this.store.makeFolder();
  }

  /** As `trySolving`, but a failure is thrown once the other solves have finished. */
  async ensureSolved(points: Point[], onDone?: (count: number) => void): Promise<void> {
    const failures = await this.trySolving(points, onDone);
    if (failures.length > 0) throw batchFailure(failures);
  }

  /**
   * Solves the points that have no result yet, and returns those at which the solver ran and failed.
   * `onDone` is told how many of the points have a result so far, those from earlier included.
   */
  async trySolving(points: Point[], onDone?: (count: number) => void): Promise<Failure<CommandFailure>[]> {
    const solves = points.map((point) => this.store.solveAt(point));
    const unsolved = new Set(solves.filter((solve) => !solve.isSolved()));
    this.tellOfStore(solves);
    const reportProgress = (): void => onDone?.(solves.filter((solve) => !unsolved.has(solve)).length);
    if (solves.some((solve) => !unsolved.has(solve))) reportProgress();
    if (unsolved.size === 0) return [];

    this.context.signal?.throwIfAborted();
    this.store.version.checkUnedited();
    this.store.makeFolder();
    const failures: Failure<unknown>[] = [];
    await this.launch([...unsolved], (solve, error) => {
      if (error === undefined) {
        unsolved.delete(solve);
        return reportProgress();
      }
      failures.push({ point: solve.point, error });
      // The rest may take hours, which the user may not want to wait for.
      if (failures.length === 1 && unsolved.size > 1 && error instanceof CommandFailure)
        this.context.note(`${error.message.split('\n')[0]} The other solves go on.`);
      if (failures.length === 1 && unsolved.size > 1 && error instanceof SolverEdited)
        this.context.note(`warning: ${error.message}`);
    });
    if (!failures.every((one): one is Failure<CommandFailure> => one.error instanceof CommandFailure))
      throw batchFailure(failures);
    // In the order of the points, which does not depend on which solve was quicker.
    return points.flatMap((point) => failures.filter((one) => one.point === this.store.solveAt(point).point));
  }

  /** Runs `initial`. One state a point, in the shape that the command wrote. */
  async initialStates(points: Point[]): Promise<NdArray[]> {
    if (!this.initial) throw new Error('The problem has no "initial" command.');
    return this.initial.statesAt(points);
  }

  /** Runs `residual` once for all the points. Returns [point][step] norms, NaN where a prediction diverged. */
  async residualNorms(request: ResidualRequest): Promise<number[][]> {
    const { residual, fixed } = this.settings;
    if (!residual) throw new Error('The problem has no "residual" command.');
    if (request.points.length === 0) return [];
    return this.runForArray(residualCommand(residual, fixed, request, this.context.signal));
  }

  /** Says why stored solves are not used, and what was checked of those that are. */
  private tellOfStore(solves: Solve[]): void {
    const fresh = solves.filter((solve) => !this.asked.has(solve));
    const [outdatedBy, isFirst] = [[...this.store.outdatedBy], this.asked.size === 0];
    for (const solve of solves) this.asked.add(solve);
    const reused = fresh.filter((solve) => solve.isSolved()).length;
    if (isFirst && outdatedBy.length > 0 && reused < fresh.length)
      this.context.note(`Solving anew, because ${outdatedBy.join(', ')} changed since the stored solves.`);
    if (reused === 0 || this.hasToldOfReuse) return;
    this.hasToldOfReuse = true;
    const names = [
      ...(this.settings.template === undefined ? [] : ['the template']),
      ...Object.keys(this.fingerprints()),
    ];
    const more =
      names.length > LISTED_FILES ? `, and ${plural(names.length - LISTED_FILES, 'more file')}` : '';
    this.context.note(
      `Reusing stored solves. Unchanged since: ${['the command', ...names.slice(0, LISTED_FILES)].join(', ')}${more}. If the solver reads anything else, list that in "problem.dependsOn".`,
    );
  }
}
