import { resolve } from 'node:path';
import { openUnderHistory } from '../analysis/outputs/openSurrogate';
import { formatChance } from '../analysis/sweep/chances';
import { sweep, sweepRows, type Sweep } from '../analysis/sweep/sweep';
import { InputError } from '../config/inputError';
import { formatNumber, plural } from '../config/wording';
import { RunFolder } from '../runs/runFolder';
import { readPoints } from './pointArguments';
import { wholeNumber } from './readingOptions';
import { printResult, withProgress } from './report';
import { checkTableName, writeTable } from './tableOutput';
import { formatTable } from './textTable';

interface SweepOptions {
  samples?: string;
  points?: string;
  distribution?: string[];
  limit?: string[];
  exact?: boolean;
  out?: string;
  inputs?: string;
  config?: string;
  json?: boolean;
}

function describe({ outputs, chances, table }: Sweep): string[] {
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
    ...chances.map(formatChance),
  ];
}

function distributionsIn(assignments: string[]): Record<string, string> {
  const written = new Map<string, string>();
  for (const assignment of assignments) {
    const [name = '', text = ''] =
      /^(.*?)[=~](.*)$/s
        .exec(assignment)
        ?.slice(1)
        .map((part) => part.trim()) ?? [];
    const refuse = (cause: string): InputError => InputError.at(`--distribution ${assignment}`, cause);
    if (name === '') throw refuse('write it like "NAME=normal(100, 5)", with quotes in a shell.');
    if (written.has(name)) throw refuse(`parameter "${name}" is given twice.`);
    written.set(name, text);
  }
  return Object.fromEntries(written);
}

export async function sweepCommand(
  path: string,
  { samples, points, distribution = [], limit, exact, out, inputs, config, json }: SweepOptions,
): Promise<void> {
  checkTableName(out);
  if (out !== undefined && points !== undefined && resolve(out) === resolve(points))
    throw InputError.at(
      `--out ${out}`,
      'this is the table of points, whose other columns would be lost. Name another file.',
    );
  const run = new RunFolder(path);
  const surrogate = await openUnderHistory(run, { config, inputs });
  const options = {
    exact,
    distributions: distributionsIn(distribution),
    limits: limit,
    samples: samples === undefined ? undefined : wholeNumber('--samples', samples, 2),
    points: points === undefined ? undefined : readPoints(points, run.readConfig()),
  };
  const result = await withProgress((work) => sweep(surrogate, options, work));
  const written = writeTable(out, () => sweepRows(result));
  const { outputs, chances, table, warnings } = result;
  const printed = { outputs, ...(limit && { chances }), samples: table.points.length, warnings };
  printResult(printed, json, () => [...describe(result), ...written]);
}
