// A model against one solve.
import type { Trajectory } from '../data/trajectory';
import { measurementOf } from '../experiment/evaluation';
import { pointUnder } from '../experiment/solveUnder';
import { WorkerPool } from '../experiment/workers/workerPool';
import { byName, valueInStates, type OutputValue } from '../outputs/readOutputs';
import { fixedTimesOf } from '../outputs/recipeTypes';
import type { Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import { leadOf } from '../rom/forecast';
import type { Model } from '../rom/model';
import type { Measurement } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import type { ModelWithOutputs } from './outputs/surrogate';

/** The solution at a point, and the errors there of the run's model and baseline. A driven `model` is under the history to solve with. */
export async function measureBySolve(
  run: RunFolder,
  model: Model,
  problem: Problem,
  asked: Point,
): Promise<{ solution: Trajectory; measurement: Measurement }> {
  const point = pointUnder(problem, model, asked);
  const workers = new WorkerPool({ problem, config: run.readConfig() }, {});
  const { solution, errors } = await workers.examine([model, readModel(run, 'baseline')], point);
  return { solution, measurement: measurementOf(point, [errors[0], errors[1]]) };
}

/** The outputs in a solution, at the model's times. One that lies past the last is left out. */
export function solvedOutputs(
  { model, outputs }: Pick<ModelWithOutputs, 'model' | 'outputs'>,
  solution: Trajectory,
  point: Point,
): Record<string, OutputValue> {
  const known = outputs.filter((output) => fixedTimesOf(output).every((time) => leadOf(model, time) === 0));
  return byName(
    known,
    known.map((output) => valueInStates(model, output, solution, point)),
  );
}
