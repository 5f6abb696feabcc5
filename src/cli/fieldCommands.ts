import { dirname } from 'node:path';
import { InputError } from '../config/inputError';
import { loadConfig } from '../config/loadConfig';
import { namesOutsideRange } from '../config/parameterSpace';
import { isBuiltIn } from '../config/problemSchema';
import type { Point } from '../config/schema';
import { formatNumber, formatPoint, plural } from '../config/wording';
import { parseNumber } from '../config/writtenValues';
import { solveChecked } from '../experiment/workers/tasks';
import type { Matrix } from '../numerics/matrix';
import { allFinite, minimumBy, range } from '../numerics/vector';
import { createProblem, openProblem } from '../problems/createProblem';
import type { Model } from '../rom/model';
import { createPredictor, sampledRanges } from '../rom/predict';
import { stateSize } from '../rom/stateLayout';
import { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import { interruptibleRuntime } from './exit';
import { withErrorFields } from './fieldFiles/errorFields';
import type { Fields } from './fieldFiles/fields';
import { checkOutputName, writeFields } from './fieldFiles/writeFields';
import { readInitialState } from './initialFile';
import { ownInitialStates } from './initialStates';
import { parsePoint, readPoints } from './pointArguments';
import { wholeNumber } from './readingOptions';

interface FieldOptions {
  param?: string[];
  out: string;
  initial?: string;
  points?: string;
  time?: string[];
  at?: string[];
  error?: boolean;
}

async function write(out: string, fields: Fields): Promise<void> {
  const files = await writeFields(out, fields);
  const { points, times, locations, layout } = fields;
  const extent = [
    ...(points ? [plural(points.length, 'point')] : []),
    plural(times.length, 'time'),
    plural(locations?.length ?? stateSize(layout), 'value'),
  ];
  console.log(
    `Wrote ${files.length > 1 ? `${files[0]} to ${files.at(-1)}` : files[0]}: ${extent.join(' x ')}.`,
  );
}

function nearestSnapshot({ times }: Model, text: string): number {
  const [time, start, end] = [parseNumber(text), times[0], times[times.length - 1]];
  if (time === undefined || Math.abs(time - (start + end) / 2) > 0.500001 * (end - start))
    throw InputError.at(
      `--time ${text}`,
      `this must be a number from ${formatNumber(start, 6)} to ${formatNumber(end, 6)}.`,
    );
  return minimumBy(range(times.length), (n) => Math.abs(times[n] - time));
}

function location({ basis }: Model, text: string): number {
  const index = wholeNumber('--at', text, 0);
  if (index >= basis.mean.length)
    throw InputError.at(`--at ${text}`, `a state has ${basis.mean.length} values, counted from 0.`);
  return index;
}

function warnOfExtrapolation(model: Model, points: Point[]): void {
  const ranges = sampledRanges(model);
  for (const [name, { min, max }] of Object.entries(ranges)) {
    const outside = points.filter((point) => namesOutsideRange(ranges, point).includes(name));
    if (outside.length === 0) continue;
    const others = outside.length > 1 ? `, as at ${plural(outside.length - 1, 'more point')}` : '';
    console.error(
      `warning: ${name} = ${outside[0][name]} is outside the trained range, ${min} to ${max}${others}. The prediction is an extrapolation.`,
    );
  }
}

export async function predictCommand(path: string, options: FieldOptions): Promise<void> {
  const { param = [], out, initial } = options;
  const run = new RunFolder(path);
  const [model, config] = [readModel(run), run.readConfig()];
  if (options.points !== undefined && param.length > 0)
    throw InputError.at('--points', 'give either a table or --param, not both.');
  const points =
    options.points === undefined ? [parsePoint(param, config)] : readPoints(options.points, config);
  checkOutputName(out);
  if (initial !== undefined && model.kind === 'pod')
    throw InputError.at(
      '--initial',
      'a pod model interpolates whole trajectories, and cannot start from a given state.',
    );
  const snapshots = options.time?.map((text) => nearestSnapshot(model, text));
  const locations = options.at?.flatMap((list) => list.split(',')).map((text) => location(model, text));
  const given = initial === undefined ? undefined : await readInitialState(initial, model.layout);
  const startAt =
    given || model.kind === 'pod' ? (): typeof given => given : await ownInitialStates(run, points);

  warnOfExtrapolation(model, points);
  const predict = createPredictor(model, locations);
  const statesAt = (k: number): Matrix => {
    const states = predict(points[k], startAt(points[k]), snapshots);
    if (!allFinite(states.data))
      throw new Error(`The latent ODE diverged at ${formatPoint(points[k])}, so nothing was written.`);
    return states;
  };
  const times = snapshots?.map((n) => model.times[n]) ?? Array.from(model.times);
  const fields: Fields = {
    layout: model.layout,
    times,
    locations,
    statesAt,
    points: options.points === undefined ? undefined : points,
    point: options.points === undefined ? points[0] : undefined,
  };
  await write(out, options.error ? await withErrorFields(fields, run) : fields);
}

export async function solveCommand(configPath: string, { param = [], out }: FieldOptions): Promise<void> {
  const config = loadConfig(configPath);
  const point = parsePoint(param, config);
  checkOutputName(out);
  const problem = isBuiltIn(config.problem)
    ? createProblem(config.problem)
    : openProblem(config, {
        folder: dirname(configPath),
        signal: interruptibleRuntime().signal,
        note: console.error,
      });
  const solution = await solveChecked(problem, point);
  await write(out, { layout: solution.layout, times: Array.from(solution.times), statesAt: () => solution });
}
