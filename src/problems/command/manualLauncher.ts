import { statSync } from 'node:fs';
import { formatPoint, plural } from '../../config/wording';
import { pollUntil } from './pacing';
import type { SolverContext } from './settings';
import type { Launcher, Solve } from './solve';

const LONGEST_PAUSE_MS = 1000;
/** A file must rest for this long before it is read: half a CSV file can look whole. */
const REST_MS = 1000;

function versionOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

/** The file that the user is to bring for one solve. */
class Delivery {
  readonly file: string;
  private seen?: { version: string; since: number; isRefused: boolean };

  constructor(
    readonly solve: Solve,
    private readonly context: SolverContext,
  ) {
    this.file = solve.dataFile('delivered');
  }

  /** Takes the file if it is ready, and says whether the solve has its result. */
  async collect(): Promise<boolean> {
    if (this.solve.isSolved()) return true;
    const version = versionOf(this.file);
    if (version === undefined) return false;
    if (this.seen?.version !== version) this.seen = { version, since: performance.now(), isRefused: false };
    if (this.seen.isRefused || performance.now() - this.seen.since < REST_MS) return false;

    const fault = await this.solve.faultOf(this.file);
    if (versionOf(this.file) !== version) return false;
    if (fault === undefined) {
      this.solve.keep(this.file);
      return true;
    }
    this.seen.isRefused = true;
    this.context.note(
      `Still waiting at ${formatPoint(this.solve.point)}, as the delivered file cannot be used: ${fault}`,
    );
    return false;
  }
}

/** Writes requests, and waits for the user to solve them wherever they like. */
export function manualLauncher(context: SolverContext): Launcher {
  return async (solves, settle) => {
    const awaited = new Set(solves.map((solve) => new Delivery(solve, context)));
    for (const { solve, file } of awaited) solve.request(file);
    const missing = [...awaited].filter(({ file }) => versionOf(file) === undefined);
    if (missing.length > 0) {
      const heading = `Waiting for ${plural(missing.length, 'solve')}. Each request gives the command and the file to write:`;
      context.note([heading, ...missing.map(({ solve }) => `  ${solve.requestFile}`)].join('\n'));
    }

    const collectAll = async (): Promise<boolean> => {
      for (const delivery of awaited) {
        if (!(await delivery.collect())) continue;
        awaited.delete(delivery);
        settle(delivery.solve);
      }
      return awaited.size === 0;
    };
    await pollUntil(collectAll, LONGEST_PAUSE_MS, context.signal);
  };
}
