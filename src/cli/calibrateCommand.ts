import { calibrate } from '../analysis/calibrate/calibrate';
import { readMeasurements } from '../analysis/calibrate/readMeasurements';
import { openUnderHistory } from '../analysis/outputs/openSurrogate';
import { formatPercent, withRange } from '../config/wording';
import { RunFolder } from '../runs/runFolder';
import { printResult, withProgress } from './report';
import { formatTable } from './textTable';

interface CalibrateOptions {
  data: string[];
  noise?: string[];
  inputs?: string;
  config?: string;
  json?: boolean;
}

export async function calibrateCommand(
  path: string,
  { data, noise, inputs, config, json }: CalibrateOptions,
): Promise<void> {
  const run = new RunFolder(path);
  const surrogate = await openUnderHistory(run, { config, inputs });
  const measurements = await readMeasurements(surrogate, run.readConfig(), data);
  const result = await withProgress((work) => calibrate(surrogate, measurements, { noise }, work));
  const rows = Object.entries(result.parameters).map(([name, { value, low, high, plausible }]) =>
    plausible
      ? [name, String(value), plausible.join(' or ')]
      : [name, ...withRange(Number(value), Number(low), Number(high))],
  );
  const { misfit, expectedMisfit } = result;
  const printed = { ...result, fits: undefined };
  printResult(printed, json, () => [
    formatTable([['parameter', 'value', '90 % range'], ...rows], '  '),
    `Misfit: ${formatPercent(misfit)}.${expectedMisfit === undefined ? '' : ` Noise and the model's error account for ${formatPercent(expectedMisfit)}.`}`,
  ]);
}
