import { InputError } from '../config/inputError';

import type { Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import { isDriven, type Model } from '../rom/model';
import { historyOf } from '../rom/underHistory';

/** The point at which a problem gives what a model predicts. For a driven model it names the history that the model is under. */
export function pointUnder(problem: Problem, model: Model, point: Point): Point {
  if (!isDriven(model)) return point;
  if (!problem.histories)
    throw InputError.at(
      undefined,
      'this run was trained on data, and has no solver to run that history with.',
    );
  return problem.histories.pointWith(point, historyOf(model));
}
