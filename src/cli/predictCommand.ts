import { onMeshIn } from '../analysis/newMesh';
import { InputError } from '../config/inputError';
import { formatByField, formatPoint, formatRange } from '../config/wording';
import { parseNumber } from '../config/writtenValues';
import { holdsResults } from '../data/resultSpans';
import { isSteady } from '../data/trajectory';
import { stringifyJson } from '../formats/json';
import { gatheredWarnings, inWords, timeComplaint } from '../messages/predictions';
import { describeShortShape } from '../messages/shapes';
import type { Matrix } from '../numerics/matrix';
import { allFinite, minimumBy } from '../numerics/vector';
import { aboutOutputs, gapWarnings } from '../outputs/notes';
import { rangeReader } from '../outputs/outputRanges';
import { byName, outputOf, outputReader, type Output } from '../outputs/readOutputs';
import type { Point } from '../parameters/ranges';
import { appraise, widenedEstimate } from '../rom/assess';
import { timesUntil } from '../rom/forecast';
import { takesStart, valueCount, type Model } from '../rom/model';
import { createPredictor } from '../rom/predict';
import { withSoundShapes } from '../rom/shape';
import { RunFolder } from '../runs/runFolder';
import { underHistoryIn } from '../runs/runHistory';
import { readRecipes } from '../runs/runOutputs';
import { readModel } from '../runs/storedModels';
import { withErrorFields } from './fieldFiles/errorFields';
import { checkOutputName } from './fieldFiles/writeFields';
import { writeAndDescribe } from './fieldReport';
import { readInitialState } from './initialFile';
import { ownInitialStates } from './initialStates';
import { parsePoint, readPoints } from './pointArguments';
import { wholeNumber } from './readingOptions';
import { noteLines, outputLines, warn } from './report';
import { printable } from './textTable';

interface PredictOptions {
  param?: string[];
  points?: string;
  inputs?: string;
  mesh?: string;
  out?: string;
  initial?: string;
  start?: 'own' | 'interpolated';
  time?: string[];
  until?: string;
  at?: string[];
  error?: boolean;
  config?: string;
  json?: boolean;
}

function wantedTimes(model: Model, { time, until }: PredictOptions): Float64Array {
  const checked = (flag: string, text: string): number => {
    const value = parseNumber(text) ?? NaN;
    const complaint = timeComplaint(model, value);
    if (complaint) throw InputError.at(`${flag} ${text}`, `this ${complaint}`);
    return value;
  };
  if (until !== undefined) return timesUntil(model, checked('--until', until));
  return time ? Float64Array.from(time, (text) => checked('--time', text)) : model.times;
}

function location(model: Model, text: string): number {
  const index = wholeNumber('--at', text, 0);
  if (index >= valueCount(model))
    throw InputError.at(`--at ${text}`, `a state has ${valueCount(model)} values, counted from 0.`);
  return index;
}

async function initialStates(
  run: RunFolder,
  model: Model,
  points: Point[],
  { initial, start }: PredictOptions,
): Promise<(point: Point) => Float64Array | undefined> {
  if (!takesStart(model) && (initial !== undefined || start === 'own'))
    throw InputError.at(
      start ? '--start own' : '--initial',
      isSteady(model)
        ? 'the model is steady, and has no initial state.'
        : 'a pod model interpolates whole trajectories, and cannot start from a given state.',
    );
  const given = initial === undefined ? undefined : await readInitialState(initial, model.layout);
  return given || !takesStart(model) || start === 'interpolated'
    ? (): typeof given => given
    : ownInitialStates(run, points, start === 'own');
}

/** A mistake in the outputs does not stand in the way of a field, unless they are asked for too. */
function outputsToShow(run: RunFolder, model: Model, { config, json }: PredictOptions): Output[] {
  try {
    return readRecipes(run, model, { config, warn }).map((recipe) => outputOf(model, recipe));
  } catch (error) {
    if (json || config !== undefined || !(error instanceof InputError)) throw error;
    error.message.split('\n').forEach(warn);
    return [];
  }
}

export async function predictCommand(path: string, options: PredictOptions): Promise<void> {
  const { param = [], out, json } = options;
  const run = new RunFolder(path);
  const [model, config] = [await underHistoryIn(readModel(run), options.inputs), run.readConfig()];
  const isTable = options.points !== undefined;
  // Reported numbers are printed, and need no file.
  const isPrinted = !isTable && (!!model.results || (holdsResults(model.layout) && isSteady(model)));
  if (out === undefined && !json && !isPrinted)
    throw InputError.at(undefined, 'name a file to write with --out, or ask for --json.');
  if (isTable && param.length > 0)
    throw InputError.at('--points', 'give either a table or --param, not both.');
  const other = (['points', 'at', 'error', 'initial'] as const).find((key) => options[key] !== undefined);
  if (options.mesh !== undefined && other)
    throw InputError.at('--mesh', `this cannot be given with --${other}.`);
  const onMesh =
    options.mesh === undefined
      ? undefined
      : await onMeshIn(model, options.mesh, parsePoint(param, config, true));
  const points =
    options.points === undefined
      ? [onMesh?.point ?? parsePoint(param, config)]
      : readPoints(options.points, config);
  if (out !== undefined) checkOutputName(out);
  const times = wantedTimes(model, options);
  const locations = options.at?.flatMap((list) => list.split(',')).map((text) => location(model, text));
  const outputs = isTable && !json ? [] : outputsToShow(run, model, options);
  const startAt = await initialStates(run, model, points, options);

  const assessments = points.map((point) => appraise(model, point, { initialState: startAt(point), times }));
  const warnings = [...gatheredWarnings(assessments), ...(onMesh?.unlike ? [onMesh.unlike.warning] : [])];
  warnings.forEach(warn);
  const predict = createPredictor(model, locations);
  const statesAt = (k: number): Matrix => {
    const states = predict(points[k], { initialState: startAt(points[k]), times });
    if (!allFinite(states.data))
      throw new Error(`The latent ODE diverged at ${formatPoint(points[k])}, so nothing was written.`);
    if (onMesh || locations) return onMesh?.carry(states) ?? states;
    return withSoundShapes(model, states, (share) => {
      warnings.push(describeShortShape(share));
      warn(describeShortShape(share));
    });
  };
  const fields = {
    layout: onMesh?.layout ?? model.layout,
    times: Array.from(times),
    locations,
    statesAt,
    ranges: model.ranges,
    points: isTable ? points : undefined,
    point: isTable ? undefined : points[0],
  };
  const written =
    out === undefined
      ? undefined
      : await writeAndDescribe(out, options.error ? await withErrorFields(fields, run, model) : fields);

  const estimate = widenedEstimate(
    minimumBy(assessments, (one) => -one.estimate.error).estimate,
    onMesh?.unlike?.error ?? 0,
  );
  const [valuesAt, rangesAt] = [outputReader(model, outputs, times), rangeReader(model, outputs, times)];
  const read = points.map((point) => {
    if (outputs.length === 0) return undefined;
    const start = { initialState: startAt(point) };
    return {
      outputs: byName(outputs, valuesAt(point, start)),
      outputRanges: byName(outputs, rangesAt(point, start)),
    };
  });
  const each = isTable
    ? { points: points.map((parameters, k) => ({ parameters, ...inWords(assessments[k]), ...read[k] })) }
    : read[0];
  const outside = gapWarnings(
    outputs,
    read.flatMap((one) => (one ? [one.outputs] : [])),
  );
  outside.forEach(warn);
  if (json)
    return console.log(
      stringifyJson(
        {
          estimate,
          warnings: [...warnings, ...outside],
          ...(onMesh && { parameters: onMesh.point }),
          ...each,
          ...aboutOutputs(outputs),
        },
        2,
      ),
    );
  if (onMesh && param.length < Object.keys(onMesh.point).length)
    console.log(printable(`The shape is that of ${formatPoint(onMesh.point)}.`));
  console.log(
    [
      ...(written === undefined ? [] : [written]),
      ...(read[0] ? outputLines(read[0].outputs, read[0].outputRanges) : []),
      ...noteLines(outputs),
    ].join('\n'),
  );
  console.log(
    `Estimated ${estimate.measure} error${isTable ? ' at the worst point' : ''}: ${formatRange(estimate)}.`,
  );
  const byField = Object.entries(estimate.fields).map(([name, { error }]) => ({ name, error }));
  if (model.errors?.variables ?? (model.historyErrors && byField.length > 1))
    console.log(printable(`By field: ${formatByField(byField)}.`));
}
