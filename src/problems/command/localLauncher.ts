import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { LimitFunction } from 'p-limit';
import { beginLog } from './commandLog';
import { runCommand } from './runCommand';
import type { SolverContext } from './settings';
import { remove, type Launcher, type Solve } from './solve';

const ATTEMPT = /^attempt-[\da-f]{8}(\.partial)?$/;

/** Removes the half-solved copies of a template that killed runs have left. They can be large. */
function removeAttempts({ folder }: Solve): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : [])
    if (ATTEMPT.test(name)) remove(join(folder, name));
}

/** Solves on this machine. */
export function localLauncher(timeLimit: number, inTurn: LimitFunction, context: SolverContext): Launcher {
  async function attempt(solve: Solve): Promise<void> {
    context.signal?.throwIfAborted();
    // Another process may have solved it while it waited for its turn.
    if (solve.isSolved()) return;
    const out = solve.outNamed(`attempt-${randomBytes(4).toString('hex')}`);
    const { command, folder } = solve.request(out);
    const log = beginLog(solve.logFile, command);
    try {
      solve.prepare(out);
      const cause = await runCommand(command, log, timeLimit, { ...context, folder });
      if (cause && !solve.isSolved()) throw solve.failure(cause, log, out);
      if (!cause) await solve.accept(out, log);
      removeAttempts(solve);
    } finally {
      remove(out);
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
