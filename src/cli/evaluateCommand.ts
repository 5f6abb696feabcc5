import { formatPercent, formatPoint } from '../config/wording';
import { evaluate } from '../experiment/evaluate';
import { stringifyJson } from '../formats/json';
import { minimumBy } from '../numerics/vector';
import type { Evaluation, Measurement } from '../runs/records';
import { RunFolder } from '../runs/runFolder';
import { interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { formatTable } from './textTable';

function describe({ points, probes, baseline, estimates, ...model }: Evaluation, method: string): string {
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
    `Measured error against the noise-free solution, at ${points.length} points:`,
    formatTable(table, '  '),
    ...probes.map(
      ({ parameters, error, baselineError }) =>
        `Probe ${formatPoint(parameters)}: ${formatPercent(error)} (baseline ${formatPercent(baselineError)}).`,
    ),
    `The estimated range held it at ${Math.round(100 * estimates.coverage)} % of the points. Rank correlation with the indicator: ${estimates.rankCorrelation.toFixed(2)}.`,
  ].join('\n');
}

export async function evaluateCommand(path: string, { json }: { json?: boolean }): Promise<void> {
  const run = new RunFolder(path);
  const display = new ProgressDisplay();
  const [evaluation] = await evaluate([run], display.show, interruptibleRuntime()).finally(() =>
    display.close(),
  );
  console.log(json ? stringifyJson(evaluation, 2) : describe(evaluation, run.readConfig().method));
}
