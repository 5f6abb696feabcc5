import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fillPlaceholders } from '../../config/placeholders';
import { FormatError } from '../../formats/formatError';
import type { NdArray } from '../../formats/ndArray';
import { decodeNpy } from '../../formats/numpy/npy';
import { removeAll } from '../../formats/remove';
import { beginLog } from './commandLog';
import { CommandFailure, NO_OUTPUT } from './failure';
import { runCommand } from './runCommand';
import type { SolverContext } from './settings';
import type { SolveStore } from './solveStore';

/** A command that answers with one .npy file, which is not kept. */
export interface ArrayCommand<T> {
  purpose: 'initial' | 'residual';
  /** How an error message begins. */
  subject: string;
  template: string[];
  /** Writes any inputs in a temporary folder, and gives the value of each placeholder but {out}. */
  prepare(folder: string): Promise<Record<string, string | number>>;
  /** Throws a FormatError if the array is not what was asked for. */
  interpret(array: NdArray): T;
}

export type ArrayCommandRunner = <T>(command: ArrayCommand<T>) => Promise<T>;

export function bracketed(shape: number[]): string {
  return `[${shape.join(', ')}]`;
}

/** Runs such commands on this machine. Nothing is left of one but its log, and that only if it failed. */
export function arrayCommandRunner(
  timeLimit: number,
  store: SolveStore,
  context: SolverContext,
): ArrayCommandRunner {
  return async (command) => {
    context.signal?.throwIfAborted();
    const folder = store.makeScratchFolder(command.purpose);
    const [out, logFile] = [join(folder, 'out.npy'), join(folder, `${command.purpose}.log`)];
    let leftovers = [folder];
    try {
      const args = fillPlaceholders(command.template, { ...(await command.prepare(folder)), out });
      const log = beginLog(logFile, args);
      let cause = await runCommand(args, log, timeLimit, context);
      try {
        if (!cause && existsSync(out)) return command.interpret(decodeNpy(readFileSync(out)));
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        cause = `wrote a result that cannot be used: ${error.message}`;
      }
      leftovers = readdirSync(folder)
        .filter((name) => name !== basename(logFile))
        .map((name) => join(folder, name));
      throw new CommandFailure(command.subject, cause ?? NO_OUTPUT, log);
    } finally {
      for (const path of leftovers) removeAll(path);
    }
  };
}
