import { existsSync, readFileSync, appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatPoint, plural } from '../../config/wording';
import { removeFile } from '../../formats/remove';
import { isSolverFile } from '../../formats/series/sources';
import { maximum, sum } from '../../numerics/vector';
import { isFile } from '../fingerprint';
import { beginLog } from './commandLog';
import { CommandFailure } from './failure';
import { hasReachedEndTime } from './foamProgress';
import { filesAt } from './outputFiles';
import { pollUntil } from './pacing';
import type { SolverContext } from './settings';
import type { Launcher, Solve } from './solve';

const LONGEST_PAUSE_MS = 1000;
/** A file must rest for this long before it is read: half a CSV file can look whole. */
const REST_MS = 1000;
/** By this file in a solve's folder, the user says that it cannot be solved. */
const FAILURE_FILE = 'failed.txt';

function versionOf(path: string): string | undefined {
  const files = filesAt(path);
  if (files.length === 0) return undefined;
  const changed = maximum(files.map(({ mtimeMs, ctimeMs }) => Math.max(mtimeMs, ctimeMs)));
  return `${files.length} ${sum(files.map(({ size }) => size))} ${changed}`;
}

/** The file or the solved case that the user is to bring for one solve. */
class Delivery {
  readonly out: string;
  /** The template's copy, ready to be run. */
  private readonly copy: string;
  private seen?: { version: string; since: number; isRefused: boolean };

  constructor(
    readonly solve: Solve,
    private readonly context: SolverContext,
  ) {
    [this.out, this.copy] = [solve.outNamed('delivered'), solve.outNamed('prepared')];
  }

  request(): void {
    if (!existsSync(this.out)) this.solve.prepare(this.copy);
    this.solve.request(this.out, this.copy);
  }

  /** Takes the result if it is ready, and says whether the solve has one. Throws if the user says that it failed. */
  async collect(): Promise<boolean> {
    if (this.solve.isSolved()) return true;
    this.checkForFailure();
    const out = !existsSync(this.out) && this.isFinishedInPlace() ? this.copy : this.out;
    const version = versionOf(out);
    if (version === undefined) return false;
    if (this.seen?.version !== version) this.seen = { version, since: performance.now(), isRefused: false };
    if (this.seen.isRefused || performance.now() - this.seen.since < REST_MS) return false;

    const fault = await this.solve.faultOf(out);
    if (versionOf(out) !== version) return false;
    if (fault === undefined) {
      this.solve.keep(out);
      return true;
    }
    this.seen.isRefused = true;
    this.context.note(
      `Still waiting at ${formatPoint(this.solve.point)}, as the delivered file cannot be used: ${fault}`,
    );
    return false;
  }

  /** A series that is still growing looks whole, so the user has to move it to `out`, unless its last time is known. */
  private isFinishedInPlace(): boolean {
    if (!this.solve.hasTemplate) return false;
    const output = this.solve.outputIn(this.copy);
    return (isFile(output) && !isSolverFile(output)) || hasReachedEndTime(this.copy);
  }

  private checkForFailure(): void {
    const file = join(this.solve.folder, FAILURE_FILE);
    const written = filesAt(file).at(0)?.mtimeMs;
    if (written === undefined || Math.abs(Date.now() - written) < REST_MS) return;
    const log = beginLog(this.solve.logFile, [FAILURE_FILE]);
    appendFileSync(log.path, readFileSync(file));
    removeFile(file);
    throw this.solve.failure('was reported as failed', log);
  }
}

/** Writes requests, and waits for the user to solve them wherever they like. */
export function manualLauncher(context: SolverContext): Launcher {
  return async (solves, settle) => {
    const awaited = new Set(solves.map((solve) => new Delivery(solve, context)));
    for (const delivery of awaited) delivery.request();
    const missing = [...awaited].filter(({ out }) => !existsSync(out));
    if (missing.length > 0) {
      const contents = solves[0].hasTemplate
        ? 'the command, the "folder" to run it in, and the place ("out") to move that folder to afterwards'
        : 'the command and the file to write';
      const heading = `Waiting for ${plural(missing.length, 'solve')}. Each request gives ${contents}:`;
      context.note([heading, ...missing.map(({ solve }) => `  ${solve.requestFile}`)].join('\n'));
    }

    const collectAll = async (): Promise<boolean> => {
      for (const delivery of awaited) {
        try {
          if (!(await delivery.collect())) continue;
          settle(delivery.solve);
        } catch (error) {
          if (!(error instanceof CommandFailure)) throw error;
          settle(delivery.solve, error);
        }
        awaited.delete(delivery);
      }
      return awaited.size === 0;
    };
    await pollUntil(collectAll, LONGEST_PAUSE_MS, context.signal);
  };
}
