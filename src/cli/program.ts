// The commands and their options. `--help` and docs/cli.md are both made from these.
import { Command, Help, Option } from 'commander';
import { version } from '../../package.json';
import { BACKEND_CHOICES } from '../config/backends';
import { HELP_NOTES } from './helpText';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const FIELD_FILE =
  'the file to write: .npy, .npz, .csv, for ParaView .pvd, .xdmf, .vtu, .vti or .vtk, or .foam for an OpenFOAM case';

const HISTORY = 'for a model with inputs: a table of their history, with times first and a column for each';

const POINTS = 'your own points, as a table with a column for each parameter';

const OTHER_CONFIG = 'take the outputs from this config (default: the one that the run was trained from)';

function withReadingOptions(command: Command): Command {
  return command
    .option('--variable <name>', 'the array of snapshots; repeat it for several fields', collect)
    .option('--time <span>', 'START:END, the name of the array of times, "first column" or "first row"')
    .option('--time-axis <axis>', 'the axis along which time runs: 0 is the first, and -1 the last')
    .option('--steady', 'each case is one field with no time axis; of a series, the last time counts')
    .option('--shape <grid>', 'the grid of one field, such as 64x32')
    .option('--mesh <file>', 'the mesh of plain arrays');
}

// Each command's code is loaded when it is called, so that a prediction does not wait for TensorFlow.js.
export const program = new Command('wglasdi')
  .description('Reduced-order models from noisy snapshots of a parametric simulation.')
  .version(version)
  .exitOverride();

withReadingOptions(program.command('init'))
  .description('write a config for a folder of data, or else an example')
  .argument('[folder]', 'the folder of data, or its table (default: this one, if it has any)')
  .option(
    '--template <problem>',
    'a built-in problem, or the example pipes, pack, strut, openfoam or fenicsx',
  )
  .option(
    '--input <name>',
    "an array or a column of each case's own file that is a load in time; may be repeated",
    collect,
  )
  .option(
    '--result <name>',
    "a column of the table or of the solver's reports that is a result; may be repeated",
    collect,
  )
  .option('--no-fields', 'model only the results that the solver reported')
  .option('--out <config>', 'the config to write (default: in the folder, and named after it)')
  .action(async (folder: string | undefined, options: object) =>
    (await import('./initCommand')).initCommand(folder, options),
  );

withReadingOptions(program.command('inspect'))
  .description('show what a data file holds, and how it would be read')
  .argument('<file>', "a data file, a solver's output, or a table of cases")
  .option('--slice <index>', 'read one case of a stacked array')
  .option('--json', 'print the result as JSON')
  .action(async (file: string, options: object) =>
    (await import('./inspectCommand')).inspectCommand(file, options),
  );

withReadingOptions(program.command('convert'))
  .description('write one case, as it is read, in another format')
  .argument('<source>', "a data file, or a solver's output")
  .requiredOption('--out <file>', FIELD_FILE)
  .option('--slice <index>', 'read one case of a stacked array')
  .action(async (source: string, options: { out: string }) =>
    (await import('./convertCommand')).convertCommand(source, options),
  );

program
  .command('train')
  .description('train a config into a run folder')
  .argument('[config]', 'a NAME.wglasdi.json file (default: the only one in this folder)')
  .option('--out <run>', 'the run folder (default: the next one in NAME.runs, beside the config)')
  .option('--set <key.path=value>', 'override one setting; may be repeated', collect)
  .option('--resume', 'continue the run in --out, or else the latest one that the config can continue')
  .addOption(
    new Option(
      '--from <run>',
      "begin with that run's samples, and add the points that were solved since",
    ).conflicts('resume'),
  )
  .addOption(
    new Option('--backend <name>', 'what trains the networks').choices(BACKEND_CHOICES).default('auto'),
  )
  .option('--backend-path <folder>', 'where the TensorFlow package for cpu or gpu is installed')
  .option('--json', 'print the result as JSON')
  .action(async (config: string | undefined, options: object) =>
    (await import('./trainCommand')).trainCommand(config, options),
  );

program
  .command('evaluate')
  .description('measure the true error of a run and its baseline, against the solver or the test cases')
  .argument('<run>', 'a run folder')
  .option('--points <count>', 'measure at this many random candidates')
  .option('--config <config>', "a config with the run's problem, for a run that you did not train")
  .option('--json', 'print the result as JSON')
  .action(async (run: string, options: object) =>
    (await import('./evaluateCommand')).evaluateCommand(run, options),
  );

program
  .command('predict')
  .description('write the predicted fields, and print the outputs and the estimated error')
  .argument('<run>', 'a run folder')
  .option('--param <name=value>', 'one for each parameter', collect)
  .option('--points <table>', POINTS)
  .option('--inputs <table>', HISTORY)
  .option(
    '--mesh <file>',
    'give the fields on the mesh in this file; parameters that describe its shape may be left out',
  )
  .option('--out <file>', FIELD_FILE)
  .option('--initial <file>', 'a data file with the state to start from')
  .addOption(
    new Option(
      '--start <kind>',
      "the problem's initial state (the default, if it has one), or one between the samples'",
    )
      .choices(['own', 'interpolated'])
      .conflicts('initial'),
  )
  .option(
    '--time <time>',
    'only the state at this time, which may lie past the last snapshot; may be repeated',
    collect,
  )
  .addOption(
    new Option('--until <time>', 'the snapshots up to this time, continued at their last step').conflicts(
      'time',
    ),
  )
  .option('--json', 'print the result as JSON; --out is then optional')
  .option('--at <indices>', 'only these values of a flat state, such as 0,17', collect)
  .option('--error', 'also write the error against the case, or the solver, at this point')
  .option('--config <config>', OTHER_CONFIG)
  .action(async (run: string, options: object) =>
    (await import('./predictCommand')).predictCommand(run, options),
  );

program
  .command('sweep')
  .description("give each output's statistics over the ranges, and the parameters' Sobol indices")
  .argument('<run>', 'a run folder')
  .option('--samples <count>', 'how many points to spread over the ranges (default: 2048)')
  .option('--points <table>', POINTS)
  .option('--distribution <name=form>', 'such as "load=normal(100, 5%)"; may be repeated', collect)
  .option(
    '--limit <bound>',
    'such as "peak<=900", for the chance that it is broken; may be repeated',
    collect,
  )
  .option('--inputs <table>', HISTORY)
  .option('--exact', 'past 4096 points, do not let a checked polynomial stand in for the model')
  .option('--out <table>', 'a .csv to write, with the outputs at each point')
  .option('--config <config>', OTHER_CONFIG)
  .option('--json', 'print the result as JSON')
  .action(async (run: string, options: object) =>
    (await import('./sweepCommand')).sweepCommand(run, options),
  );

program
  .command('optimise')
  .alias('optimize')
  .description(
    'find the parameters at which an output is least or greatest, or with two goals the Pareto front',
  )
  .argument('<run>', 'a run folder')
  .option('--minimise <name>', 'the output, or parameter, to make least', collect)
  .option('--maximise <name>', 'the one to make greatest', collect)
  .addOption(new Option('--minimize <name>').argParser(collect).hideHelp())
  .addOption(new Option('--maximize <name>').argParser(collect).hideHelp())
  .option('--limit <bound>', 'such as "peak<=900" or "speed>=0.01"; may be repeated', collect)
  .option('--inputs <table>', HISTORY)
  .option(
    '--out <file>',
    'write the fields at the optimum, in any format that predict writes, or a front as .csv',
  )
  .option('--check', 'solve once at the optimum, and compare')
  .option('--config <config>', OTHER_CONFIG)
  .option('--json', 'print the result as JSON')
  .action(async (run: string, options: object) =>
    (await import('./optimiseCommand')).optimiseCommand(run, options),
  );

program
  .command('calibrate')
  .description('find the parameters that best explain measurements, with their 90 % ranges')
  .argument('<run>', 'a run folder')
  .requiredOption(
    '--data <file>',
    'a case, or a table with a time column and a column for each measured output; may be repeated',
    collect,
  )
  .option('--inputs <table>', HISTORY)
  .option(
    '--noise <deviation>',
    'such as 0.5, 2% or NAME=0.5; may be repeated (default: what the data show)',
    collect,
  )
  .option('--config <config>', OTHER_CONFIG)
  .option('--json', 'print the result as JSON')
  .action(async (run: string, options: { data: string[] }) =>
    (await import('./calibrateCommand')).calibrateCommand(run, options),
  );

program
  .command('solve')
  .description("write the solver's own solution, without added noise")
  .argument('<config>', 'a NAME.wglasdi.json file')
  .option('--param <name=value>', 'one for each parameter', collect)
  .option('--inputs <table>', HISTORY)
  .requiredOption('--out <file>', FIELD_FILE)
  .action(async (config: string, options: { out: string }) =>
    (await import('./solveCommand')).solveCommand(config, options),
  );

program
  .command('compare')
  .description('tabulate runs: verdicts, errors, times, and the settings and data in which they differ')
  .argument('<runs...>', 'run folders')
  .option('--json', 'print the result as JSON')
  .action(async (runs: string[], options: object) =>
    (await import('./compareCommand')).compareCommand(runs, options),
  );

program
  .command('export')
  .description('write the model for Python and ONNX, or as an FMU')
  .argument('<run>', 'a run folder')
  .option('--out <path>', 'a new or empty folder, or NAME.fmu (default: export, in the run)')
  .option('--config <config>', OTHER_CONFIG)
  .action(async (run: string, options: object) =>
    (await import('./exportCommand')).exportCommand(run, options),
  );

program
  .command('report')
  .description('write one HTML page on a model, for whoever must sign it off')
  .argument('<run>', 'a run folder')
  .option('--out <file>', 'the .html file to write (default: report.html, in the run)')
  .option(
    '--config <config>',
    'the config with the outputs, and for a run that you did not train, with the data',
  )
  .action(async (run: string, options: object) =>
    (await import('./reportCommand')).reportCommand(run, options),
  );

for (const command of program.commands)
  command.addHelpText('after', () => `\n${new Help().boxWrap(HELP_NOTES[command.name()].join('\n\n'), 80)}`);
