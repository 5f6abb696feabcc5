import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { replaceFile } from '../../formats/atomicWrite';
import { join } from 'node:path';
import { atUserPath, messageOf } from '../../config/inputError';
import { fillPlaceholders } from '../../config/placeholders';
import type { Point } from '../../config/schema';
import { formatPoint } from '../../config/wording';
import { writeAtomically } from '../../formats/atomicWrite';
import type { CommandLog } from './commandLog';
import { CommandFailure, NO_OUTPUT } from './failure';
import type { CommandSettings, SolverContext } from './settings';

/** One point's folder in the store. An attempt writes under a name of its own, so the result is always whole. */
export class Solve {
  readonly resultFile: string;
  readonly requestFile: string;
  readonly logFile: string;
  private readonly parameters: Point;

  constructor(
    readonly point: Point,
    readonly folder: string,
    private readonly settings: CommandSettings,
    private readonly context: SolverContext,
  ) {
    this.parameters = { ...settings.fixed, ...point };
    this.resultFile = this.dataFile('result');
    this.requestFile = join(folder, 'request.json');
    this.logFile = join(folder, 'solve.log');
  }

  isSolved(): boolean {
    return existsSync(this.resultFile);
  }

  /** With the format's extension, which NumPy and MATLAB would otherwise add. */
  dataFile(stem: string): string {
    return join(this.folder, `${stem}.${this.settings.format}`);
  }

  /** Records the request to write `out`, and returns its command. */
  request(out: string): string[] {
    const command = fillPlaceholders(this.settings.solve, { ...this.parameters, out });
    const request = { parameters: this.parameters, command, folder: this.context.folder, out };
    atUserPath(this.folder, () => {
      mkdirSync(this.folder, { recursive: true });
      writeAtomically(this.requestFile, `${JSON.stringify(request, undefined, 2)}\n`);
    });
    return command;
  }

  /** Why a file cannot be the result, if it cannot. */
  async faultOf(out: string): Promise<string | undefined> {
    try {
      await this.context.check(out);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  /** Makes a checked file the result, unless another process was first: someone may be reading that one. */
  keep(out: string): void {
    try {
      if (!this.isSolved()) replaceFile(out, this.resultFile);
    } catch (error) {
      if (!this.isSolved()) throw error;
    }
    rmSync(out, { force: true });
  }

  /** Takes the output of a command that ended well. Throws if it cannot be used, and leaves it to be looked at. */
  async accept(out: string, log: CommandLog): Promise<void> {
    const fault = await this.faultOf(out);
    if (fault === undefined || this.isSolved()) return this.keep(out);
    if (!existsSync(out)) throw this.failure(NO_OUTPUT, log);
    const rejected = this.dataFile('rejected');
    replaceFile(out, rejected);
    throw this.failure(`wrote a result that cannot be used: ${fault.split(out).join(rejected)}`, log);
  }

  failure(cause: string, log: CommandLog): CommandFailure {
    return new CommandFailure(`The solve at ${formatPoint(this.point)}`, cause, log);
  }
}

/** Works through solves, and calls `settle` once for each: with an error if it failed. Rejects if it is stopped. */
export type Launcher = (solves: Solve[], settle: Settle) => Promise<void>;

export type Settle = (solve: Solve, error?: unknown) => void;
