import { formatPercent, formatPoint } from '../config/wording';
import { describeReference, evaluate } from '../analysis/evaluate';
import { stringifyJson } from '../formats/json';
import { minimumBy } from '../numerics/vector';
import type { Evaluation, Measurement } from '../runs/records';
import { RunFolder } from '../runs/runFolder';
import { interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { wholeNumber } from './readingOptions';
import { formatTable, printable } from './textTable';

function describe(evaluation: Evaluation, method: string): string {
  const { points, probes, baseline, estimates, fields, ...model } = evaluation;
  const worstAt = (errorOf: (point: Measurement) => number): string =>
    formatPoint(minimumBy(points, (point) => -errorOf(point)).parameters);
  const table = [
    ['', 'maximum', 'mean', 'worst at'],
    [method, formatPercent(model.maxError), formatPercent(model.meanError), worstAt(({ error }) => error)],
    [
      'baseline (pod)',
      formatPercent(baseline.maxError),
      formatPercent(baseline.meanError),
      worstAt(({ baselineError }) => baselineError),
    ],
  ];
  return [
    `Measured error against ${describeReference(evaluation)}:`,
    formatTable(table, '  '),
    ...(fields
      ? [
          `By field, at most: ${fields.map(({ name, maxError }) => `${name} ${formatPercent(maxError)}`).join(', ')}.`,
        ]
      : []),
    ...probes.map(
      ({ parameters, error, baselineError }) =>
        `Probe ${formatPoint(parameters)}: ${formatPercent(error)} (baseline ${formatPercent(baselineError)}).`,
    ),
    `The estimated range held it at ${Math.round(100 * estimates.coverage)} % of the points.${Number.isNaN(estimates.rankCorrelation) ? '' : ` Rank correlation with the indicator: ${estimates.rankCorrelation.toFixed(2)}.`}`,
  ].join('\n');
}

export async function evaluateCommand(
  path: string,
  { json, config, points }: { json?: boolean; config?: string; points?: string },
): Promise<void> {
  const run = new RunFolder(path);
  const options = {
    configPath: config,
    points: points === undefined ? undefined : wholeNumber('--points', points, 1),
  };
  const display = new ProgressDisplay();
  const [evaluation] = await evaluate([run], display.show, interruptibleRuntime(), options).finally(() =>
    display.close(),
  );
  console.log(json ? stringifyJson(evaluation, 2) : printable(describe(evaluation, run.readConfig().method)));
}
