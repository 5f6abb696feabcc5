import { checkOptimum, solverOf } from '../analysis/optimise/checkOptimum';
import { formatLimit } from '../analysis/optimise/limits';
import { optimise, type CheckedOptimum } from '../analysis/optimise/optimise';
import { CHECK_NEEDS_ONE_GOAL, frontRows, paretoFront, type Goals } from '../analysis/optimise/paretoFront';
import { openUnderHistory } from '../analysis/outputs/openSurrogate';
import { InputError } from '../config/inputError';
import { formatPercent, formatPoint, formatRange } from '../config/wording';
import { describeShortShape } from '../messages/shapes';
import type { Matrix } from '../numerics/matrix';
import { createPredictor } from '../rom/predict';
import { withSoundShapes } from '../rom/shape';
import { RunFolder } from '../runs/runFolder';
import { checkOutputName } from './fieldFiles/writeFields';
import { writeAndDescribe } from './fieldReport';
import { frontLines } from './frontTable';
import { outputLines, printResult, warn, withProgress } from './report';
import { checkTableName, writeTable } from './tableOutput';

interface OptimiseOptions {
  minimise?: string[];
  maximise?: string[];
  minimize?: string[];
  maximize?: string[];
  limit?: string[];
  check?: boolean;
  out?: string;
  inputs?: string;
  config?: string;
  json?: boolean;
}

async function printFront(
  path: string,
  goals: Goals,
  { check, out, inputs, config, json }: OptimiseOptions,
): Promise<void> {
  if (check) throw InputError.at('--check', CHECK_NEEDS_ONE_GOAL);
  checkTableName(out);
  const surrogate = await openUnderHistory(new RunFolder(path), { config, inputs });
  const result = await withProgress((work) => paretoFront(surrogate, goals, work));
  const written = writeTable(out, () => frontRows(result));
  const { objectives, front, knee, warnings } = result;
  const printed = { objectives, front, knee, warnings };
  printResult(printed, json, () => [...frontLines(result), ...written]);
}

export async function optimiseCommand(path: string, options: OptimiseOptions): Promise<void> {
  const { limit, check, inputs, config, json } = options;
  const least = [options.minimise ?? [], options.minimize ?? []].flat();
  const greatest = [options.maximise ?? [], options.maximize ?? []].flat();
  if (least.length + greatest.length > 1)
    return printFront(path, { minimise: least, maximise: greatest, limits: limit }, options);
  const [minimise, maximise] = [least.at(0), greatest.at(0)];
  const run = new RunFolder(path);
  if (options.out !== undefined) checkOutputName(options.out);
  const surrogate = await openUnderHistory(run, { config, inputs });
  const optimum = await withProgress(async (work): Promise<CheckedOptimum> => {
    const solver = check ? solverOf(run, config, work) : undefined;
    const found = await optimise(surrogate, { minimise, maximise, limits: limit, axes: [] }, work);
    if (!solver) return found;
    work.note(`Solving at ${formatPoint(found.parameters)}.`);
    return checkOptimum(surrogate, found, solver, { run, objective: minimise ?? maximise });
  });
  const { parameters, outputs, outputRanges, solved, measuredError, isRefuted, estimate, warnings, limits } =
    optimum;
  const printed = { parameters, outputs, outputRanges, solved, measuredError, isRefuted, estimate, warnings };
  const { model } = surrogate;
  const statesAt = (): Matrix =>
    withSoundShapes(model, createPredictor(model)(parameters, surrogate.startAt(parameters)), (share) =>
      warn(describeShortShape(share)),
    );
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
    ...(measuredError === undefined
      ? []
      : [
          `The check ${isRefuted ? 'refutes' : 'bears out'} this optimum. The field's measured error there is ${formatPercent(measuredError)}.`,
        ]),
    ...written,
  ]);
}
