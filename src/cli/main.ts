#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { InputError, messageOf } from '../config/inputError';
import { EXIT, interruption } from './exit';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

// Each command's code is loaded when it is called, so that a prediction does not wait for TensorFlow.js.
const program = new Command('wglasdi')
  .description('Reduced-order models from noisy snapshots of a parametric simulation.')
  .version(version)
  .exitOverride();

program
  .command('train')
  .description('train a config into a run folder')
  .argument('<config>', 'a NAME.wglasdi.json file')
  .option('--out <run>', 'the run folder (default: the next one in NAME.runs, beside the config)')
  .option('--set <key.path=value>', 'override one setting; may be repeated', collect)
  .option('--resume', 'continue the run in --out, or else the latest unfinished one')
  .option('--json', 'print the result as JSON')
  .action(async (config: string, options: object) =>
    (await import('./trainCommand')).trainCommand(config, options),
  );

program
  .command('evaluate')
  .description('measure the true error of a run and its baseline at every candidate')
  .argument('<run>', 'a run folder')
  .option('--json', 'print the result as JSON')
  .action(async (run: string, options: object) =>
    (await import('./evaluateCommand')).evaluateCommand(run, options),
  );

program
  .command('predict')
  .description('write the predicted field, time as first axis')
  .argument('<run>', 'a run folder')
  .option('--param <name=value>', 'one for each parameter', collect)
  .requiredOption('--out <file>', 'the .npy file to write')
  .option('--initial <file>', "a .npy file with the state to start from (default: the problem's own)")
  .action(async (run: string, options: { out: string }) =>
    (await import('./fieldCommands')).predictCommand(run, options),
  );

program
  .command('solve')
  .description('write the noise-free full-order solution, time as first axis')
  .argument('<config>', 'a NAME.wglasdi.json file')
  .option('--param <name=value>', 'one for each parameter', collect)
  .requiredOption('--out <file>', 'the .npy file to write')
  .action(async (config: string, options: { out: string }) =>
    (await import('./fieldCommands')).solveCommand(config, options),
  );

program
  .command('compare')
  .description('tabulate runs: errors, times, and the settings in which they differ')
  .argument('<runs...>', 'run folders')
  .option('--json', 'print the result as JSON')
  .action(async (runs: string[], options: object) =>
    (await import('./compareCommand')).compareCommand(runs, options),
  );

program
  .command('export')
  .description('write the model with a Python module that needs NumPy alone')
  .argument('<run>', 'a run folder')
  .option('--out <folder>', 'a new or empty folder (default: export, in the run)')
  .action(async (run: string, options: object) =>
    (await import('./exportCommand')).exportCommand(run, options),
  );

function exitStatusOf(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  if (interruption.signal.aborted) {
    console.error('Stopped.');
    return EXIT.interrupted;
  }
  for (const line of messageOf(error).split('\n')) console.error(`error: ${line}`);
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}

// A reader that closes the pipe early, such as `head`, is no failure.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

program.parseAsync().catch((error: unknown) => {
  process.exitCode = exitStatusOf(error);
});
