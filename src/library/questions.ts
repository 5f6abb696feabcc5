// Sweeps, optimisation and calibration, as the library offers them.
import { calibrate } from '../analysis/calibrate/calibrate';
import { sensorMeasurements } from '../analysis/calibrate/measurements';
import { readMeasurements } from '../analysis/calibrate/readMeasurements';
import { checkOptimum, solverOf } from '../analysis/optimise/checkOptimum';
import { optimise } from '../analysis/optimise/optimise';
import {
  CHECK_NEEDS_ONE_GOAL,
  objectivesOf,
  paretoFront,
  type Goals,
} from '../analysis/optimise/paretoFront';
import { InputError } from '../config/inputError';
import { outputAcross } from '../analysis/outputs/across';
import { openSurrogate, withParameters } from '../analysis/outputs/openSurrogate';
import type { ModelWithOutputs } from '../analysis/outputs/surrogate';
import { underHistoryIn } from '../runs/runHistory';
import { readModel } from '../runs/storedModels';
import { underInputs } from './histories';
import { sweep } from '../analysis/sweep/sweep';
import { RunFolder } from '../runs/runFolder';
import { adaptProblem } from './ownProblem';
import { checkPoint } from './rom';
import type * as types from './types';

type AnyPoint = types.MixedPoint;

async function open(run: RunFolder, options: types.QuestionOptions): Promise<ModelWithOutputs> {
  const [stored, { inputs }] = [readModel(run), options];
  const model =
    typeof inputs === 'string'
      ? await underHistoryIn(stored, inputs, '"inputs"')
      : underInputs(stored, inputs);
  return withParameters(openSurrogate(run, options, model));
}

export async function sweepRun(
  run: string,
  options: types.SweepOptions<AnyPoint>,
): Promise<types.Sweep<AnyPoint>> {
  const surrogate = await open(new RunFolder(run), options);
  options.points?.forEach((point) => checkPoint(surrogate.model, point));
  return sweep(surrogate, options, options);
}

export async function optimiseRun(
  path: string,
  options: Omit<types.OptimiseOptions<AnyPoint>, 'minimise' | 'maximise'> & Goals,
): Promise<types.Optimum<AnyPoint> | types.ParetoFront<AnyPoint>> {
  const [run, { check, problem, config, signal }] = [new RunFolder(path), options];
  const surrogate = await open(run, options);
  if (objectivesOf(options).length > 1) {
    if (check) throw InputError.at('"check"', CHECK_NEEDS_ONE_GOAL);
    return paretoFront(surrogate, options, options);
  }
  const [minimise, maximise] = [options.minimise, options.maximise].map((names) => [names].flat().at(0));
  const solver = check && (problem ? adaptProblem(problem) : solverOf(run, config, { signal }));
  const optimum = await optimise(surrogate, { ...options, minimise, maximise }, options);
  return solver
    ? checkOptimum(surrogate, optimum, solver, { run, objective: minimise ?? maximise })
    : optimum;
}

export async function calibrateRun(
  path: string,
  options: types.CalibrateOptions,
): Promise<types.Calibration<AnyPoint>> {
  const [run, { data, noise = {} }] = [new RunFolder(path), options];
  const surrogate = await open(run, options);
  const measurements =
    typeof data === 'string' || Array.isArray(data)
      ? await readMeasurements(surrogate, run.readConfig(), [data].flat())
      : sensorMeasurements(surrogate, data, 'data');
  const statements =
    typeof noise === 'object' ? Object.entries(noise).map((pair) => pair.join('=')) : [String(noise)];
  return calibrate(surrogate, measurements, { noise: statements }, options);
}

export async function outputAcrossRun(
  run: string,
  name: string,
  options: types.AcrossOptions<AnyPoint>,
): Promise<types.OutputAcross<AnyPoint>> {
  return outputAcross(await open(new RunFolder(run), options), name, options, options);
}
