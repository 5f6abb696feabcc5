import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { openUnderHistory } from '../analysis/outputs/openSurrogate';
import { sweep, sweepRows, type Sweep } from '../analysis/sweep/sweep';
import { atUserPath, InputError } from '../config/inputError';
import { formatNumber, plural } from '../config/wording';
import { writeAtomically } from '../formats/atomicWrite';
import { formatCsv } from '../formats/text/table';
import { RunFolder } from '../runs/runFolder';
import { readPoints } from './pointArguments';
import { wholeNumber } from './readingOptions';
import { printResult, withProgress } from './report';
import { formatTable } from './textTable';

interface SweepOptions {
  samples?: string;
  points?: string;
  exact?: boolean;
  out?: string;
  inputs?: string;
  config?: string;
  json?: boolean;
}

function describe({ outputs, table }: Sweep): string[] {
  const [all, parameters] = [Object.entries(outputs), Object.keys(table.points[0])];
  const statistics = all.map(([name, { mean, deviation, min, low, high, max, error }]) => [
    name,
    ...[mean, deviation, min, low, high, max].map((value) => formatNumber(value, 5)),
    `± ${formatNumber(error, 2)}`,
  ]);
  const indices = all.map(([name, { first, total }]) => [
    name,
    ...parameters.map((parameter) => `${first[parameter].toFixed(2)} (${total[parameter].toFixed(2)})`),
  ]);
  return [
    `Over ${plural(table.points.length, 'point')}:`,
    formatTable(
      [['output', 'mean', 'deviation', 'min', '5 %', '95 %', 'max', "model's error"], ...statistics],
      '  ',
    ),
    'Share of the variance that each parameter causes alone (and with the others):',
    formatTable([['output', ...parameters], ...indices], '  '),
  ];
}

export async function sweepCommand(
  path: string,
  { samples, points, exact, out, inputs, config, json }: SweepOptions,
): Promise<void> {
  if (out !== undefined && !/\.csv$/i.test(out))
    throw InputError.at(`--out ${out}`, 'the name must end in .csv.');
  if (out !== undefined && points !== undefined && resolve(out) === resolve(points))
    throw InputError.at(
      `--out ${out}`,
      'this is the table of points, whose other columns would be lost. Name another file.',
    );
  const run = new RunFolder(path);
  const surrogate = await openUnderHistory(run, { config, inputs });
  const options = {
    exact,
    samples: samples === undefined ? undefined : wholeNumber('--samples', samples, 2),
    points: points === undefined ? undefined : readPoints(points, run.readConfig()),
  };
  const result = await withProgress((work) => sweep(surrogate, options, work));
  if (out !== undefined)
    atUserPath(out, () => {
      mkdirSync(dirname(out), { recursive: true });
      writeAtomically(out, formatCsv(sweepRows(result)));
    });
  const printed = { outputs: result.outputs, samples: result.table.points.length, warnings: result.warnings };
  printResult(printed, json, () => [...describe(result), ...(out === undefined ? [] : [`Wrote ${out}.`])]);
}
