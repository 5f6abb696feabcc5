#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError, messageOf } from '../config/inputError';
import { tuneEngine } from '../experiment/workers/engineFlags';
import { settleWithinLimit } from '../numerics/addressSpace';
import { EXIT, interruption } from './exit';
import { program } from './program';
import { restartWithinLimit } from './restart';
import { printable } from './textTable';

function exitStatusOf(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  if (interruption.signal.aborted) {
    console.error('Stopped.');
    return EXIT.interrupted;
  }
  for (const line of messageOf(error).split('\n')) console.error(`error: ${printable(line)}`);
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}

// A reader that closes the pipe early, such as `head`, is no failure.
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE' && error.code !== 'EOF') process.exitCode = exitStatusOf(error);
});

function fail(error: unknown): void {
  process.exitCode = exitStatusOf(error);
}

if (!restartWithinLimit(fail)) {
  settleWithinLimit();
  tuneEngine();
  program.parseAsync().catch(fail);
}
