import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { beginLog } from './commandLog';
import type { Limiter } from './pacing';
import { runCommand } from './runCommand';
import type { SolverContext } from './settings';
import type { Launcher, Solve } from './solve';

/** Solves on this machine. */
export function localLauncher(timeLimit: number, inTurn: Limiter, context: SolverContext): Launcher {
  async function attempt(solve: Solve): Promise<void> {
    context.signal?.throwIfAborted();
    // Another process may have solved it while it waited for its turn.
    if (solve.isSolved()) return;
    const out = solve.dataFile(`attempt-${randomBytes(4).toString('hex')}`);
    const command = solve.request(out);
    const log = beginLog(solve.logFile, command);
    try {
      const cause = await runCommand(command, log, timeLimit, context);
      if (cause) throw solve.failure(cause, log);
      await solve.accept(out, log);
    } finally {
      rmSync(out, { force: true, recursive: true, maxRetries: 3 });
    }
  }

  return async (solves, settle) => {
    await Promise.all(
      solves.map((solve) =>
        inTurn(() => attempt(solve)).then(
          () => settle(solve),
          (error) => settle(solve, error),
        ),
      ),
    );
    context.signal?.throwIfAborted();
  };
}
