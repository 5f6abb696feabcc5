import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { userPath } from '../../config/casesTable';
import { atUserPath, messageOf } from '../../config/inputError';
import { fillPlaceholders } from '../../config/placeholders';
import { formatPoint } from '../../config/wording';
import { replaceFile, writeAtomically } from '../../formats/atomicWrite';
import { isFoamCase } from '../../formats/openfoam/foamSeries';
import { removeAll } from '../../formats/remove';
import { parametersOnly, type Point } from '../../parameters/ranges';
import { addLogOfCase, type CommandLog } from './commandLog';
import { CommandFailure, NO_OUTPUT } from './failure';
import type { CommandSettings, SolverContext } from './settings';
import type { SolverVersion } from './solverVersion';
import type { Template } from './template';

const HISTORY_FILE = 'inputs.csv';

/** What to run for a solve, and where. */
export interface SolveRequest {
  command: string[];
  folder: string;
}

export function remove(path: string): void {
  removeAll(path);
}

/**
 * One point's folder in the store. An attempt writes its `out` under a name of its own, so the result is always whole.
 * That is a file, or with a template the whole copy of the case.
 */
export class Solve {
  /** What is read as the case. */
  readonly resultFile: string;
  readonly requestFile: string;
  readonly logFile: string;
  /** Of a problem with inputs. */
  readonly historyFile: string;
  private readonly result: string;
  private readonly parameters: Point;

  constructor(
    readonly point: Point,
    readonly folder: string,
    private readonly settings: CommandSettings,
    private readonly context: SolverContext,
    private readonly version: SolverVersion,
    private readonly template?: Template,
  ) {
    this.historyFile = join(folder, HISTORY_FILE);
    // A template's copy has the table in it, as its command runs there.
    const history = settings.historyAt && { inputs: template ? HISTORY_FILE : this.historyFile };
    this.parameters = { ...settings.fixed, ...parametersOnly(point), ...history };
    this.result = this.outNamed(template ? 'case' : 'result');
    this.resultFile = this.outputIn(this.result);
    this.requestFile = join(folder, 'request.json');
    this.logFile = join(folder, 'solve.log');
  }

  get hasTemplate(): boolean {
    return !!this.template;
  }

  isSolved(): boolean {
    return existsSync(this.result);
  }

  /** The file by which the solver differs from the one that this folder was begun with, if it does. */
  changedFile(): string | undefined {
    return this.version.differenceFrom(this.folder, this.result);
  }

  /** A file gets the format's extension, which NumPy and MATLAB would otherwise add. */
  outNamed(stem: string): string {
    return join(this.folder, this.template ? stem : `${stem}.${this.settings.format}`);
  }

  /** The path in an attempt's `out` that is read. */
  outputIn(out: string): string {
    const { output } = this.settings;
    return output === undefined ? out : userPath(out, fillPlaceholders([output], this.parameters)[0]);
  }

  /** Copies the template, if there is one and no copy is there yet. */
  prepare(copy: string): void {
    if (!this.template || existsSync(copy)) return;
    const partial = `${copy}.partial`;
    remove(partial);
    this.template.copyTo(partial, this.parameters);
    this.writeHistory(join(partial, HISTORY_FILE));
    replaceFile(partial, copy);
  }

  /** Records the request to write `out`. A template's command runs in `copy`. */
  request(out: string, copy: string = out): SolveRequest {
    this.version.checkUnedited();
    const [folder, written] = this.template ? [copy, this.outputIn(copy)] : [this.context.folder, out];
    const command = fillPlaceholders(this.settings.solve, { ...this.parameters, out: written });
    const request = { parameters: this.parameters, command, folder, out };
    atUserPath(this.folder, () => {
      mkdirSync(this.folder, { recursive: true });
      this.writeHistory(this.historyFile);
      // What was delivered meanwhile answers the earlier request.
      if (!existsSync(out)) this.version.recordStart(this.folder);
      writeAtomically(this.requestFile, `${JSON.stringify(request, undefined, 2)}\n`);
    });
    return { command, folder };
  }

  /** Why an attempt's `out` cannot be the result, if it cannot. */
  async faultOf(out: string): Promise<string | undefined> {
    try {
      await this.context.check(this.outputIn(out));
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  /** Makes a checked `out` the result, unless another process was first: someone may be reading that one. */
  keep(out: string): void {
    if (!this.isSolved()) this.vouchFor(out);
    if (this.template) addParaViewFile(out);
    try {
      if (!this.isSolved()) replaceFile(out, this.result);
    } catch (error) {
      if (!this.isSolved()) throw error;
    }
    remove(out);
  }

  /** Takes the output of a command that ended well. Throws if it cannot be used, and leaves it to be looked at. */
  async accept(out: string, log: CommandLog): Promise<void> {
    const fault = await this.faultOf(out);
    if (fault === undefined || this.isSolved()) return this.keep(out);
    if (!existsSync(this.outputIn(out)))
      throw this.failure(
        this.template ? `ended without writing "${this.settings.output}"` : NO_OUTPUT,
        log,
        out,
      );
    const rejected = this.setAside(out, log);
    throw this.failure(`wrote a result that cannot be used: ${fault.split(out).join(rejected)}`, log);
  }

  /** A template's copy in `out` is kept, since solvers write logs of their own there. */
  failure(cause: string, log: CommandLog, out?: string): CommandFailure {
    const isKept = this.template && out !== undefined && existsSync(out);
    const whole = isKept ? `${cause}. Its case is in ${this.setAside(out, log)}` : cause;
    return new CommandFailure(`The solve at ${formatPoint(this.point)}`, whole, log);
  }

  private writeHistory(path: string): void {
    if (this.settings.historyAt) writeAtomically(path, this.settings.historyAt(this.point));
  }

  /** Throws if the solver was edited meanwhile, since nothing tells which version wrote `out`. */
  private vouchFor(out: string): void {
    try {
      this.version.recordEnd(this.folder);
    } catch (error) {
      this.setAside(out);
      throw error;
    }
  }

  private setAside(out: string, log?: CommandLog): string {
    if (this.template && log) addLogOfCase(log, out);
    const rejected = this.outNamed('rejected');
    remove(rejected);
    replaceFile(out, rejected);
    return rejected;
  }
}

/** ParaView opens an OpenFOAM case by an empty file in it. */
function addParaViewFile(folder: string): void {
  if (isFoamCase(folder) && !readdirSync(folder).some((name) => /\.(open)?foam$/i.test(name)))
    writeFileSync(join(folder, 'case.foam'), '');
}

/** Works through solves, and calls `settle` once for each: with an error if it failed. Rejects if it is stopped. */
export type Launcher = (solves: Solve[], settle: Settle) => Promise<void>;

export type Settle = (solve: Solve, error?: unknown) => void;
