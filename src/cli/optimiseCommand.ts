import { checkOptimum, solverOf } from '../analysis/optimise/checkOptimum';
import { formatLimit } from '../analysis/optimise/limits';
import { optimise, type CheckedOptimum } from '../analysis/optimise/optimise';
import { openUnderHistory } from '../analysis/outputs/openSurrogate';
import { formatPoint, formatRange } from '../config/wording';
import type { Matrix } from '../numerics/matrix';
import { createPredictor } from '../rom/predict';
import { RunFolder } from '../runs/runFolder';
import { checkOutputName } from './fieldFiles/writeFields';
import { writeAndDescribe } from './fieldReport';
import { outputLines, printResult, withProgress } from './report';

interface OptimiseOptions {
  minimise?: string;
  maximise?: string;
  minimize?: string;
  maximize?: string;
  limit?: string[];
  check?: boolean;
  out?: string;
  inputs?: string;
  config?: string;
  json?: boolean;
}

export async function optimiseCommand(path: string, options: OptimiseOptions): Promise<void> {
  const {
    minimise = options.minimize,
    maximise = options.maximize,
    limit,
    check,
    inputs,
    config,
    json,
  } = options;
  const run = new RunFolder(path);
  if (options.out !== undefined) checkOutputName(options.out);
  const surrogate = await openUnderHistory(run, { config, inputs });
  const optimum = await withProgress(async (work): Promise<CheckedOptimum> => {
    const solver = check ? solverOf(run, config, work) : undefined;
    const found = await optimise(surrogate, { minimise, maximise, limits: limit, axes: [] }, work);
    if (!solver) return found;
    work.note(`Solving at ${formatPoint(found.parameters)}.`);
    return checkOptimum(surrogate, found, solver);
  });
  const { parameters, outputs, outputRanges, solved, estimate, warnings, limits } = optimum;
  const printed = { parameters, outputs, outputRanges, solved, estimate, warnings };
  const { model } = surrogate;
  const statesAt = (): Matrix => createPredictor(model)(parameters, surrogate.startAt(parameters));
  const written =
    options.out === undefined
      ? []
      : [
          await writeAndDescribe(options.out, {
            layout: model.layout,
            times: Array.from(model.times),
            point: parameters,
            statesAt,
          }),
        ];
  const under = limits.length > 0 ? ` with ${limits.map(formatLimit).join(' and ')}` : '';
  printResult(printed, json, () => [
    `The ${minimise === undefined ? `greatest ${maximise}` : `least ${minimise}`}${under} is at ${formatPoint(parameters)}.`,
    ...outputLines(outputs, outputRanges, solved),
    `Estimated ${estimate.measure} error of the field there: ${formatRange(estimate)}.`,
    ...written,
  ]);
}
