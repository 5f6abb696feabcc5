// The solves that were made after training. Each is evidence of the model's error, and can become a sample.
import { rowsOf } from '../numerics/matrix';
import { pointKey } from '../parameters/ranges';
import { isDriven, type Model } from '../rom/model';
import { historyOf } from '../rom/underHistory';
import { isGenerated } from '../problems/command/histories';
import type { Measurement } from './records';
import { unlessReadOnly, type RunFolder } from './runFolder';

/** Keeps measurements in place of any earlier ones at their points. A run on a read-only disk keeps nothing. */
export function keepMeasurements(run: RunFolder, added: Measurement[]): void {
  const keys = new Set(added.map(({ parameters }) => pointKey(parameters)));
  const earlier = run.read('measurements') ?? [];
  const refutations = new Map(earlier.map((one) => [pointKey(one.parameters), one.refutation]));
  unlessReadOnly(() =>
    run.write('measurements', [
      ...earlier.filter(({ parameters }) => !keys.has(pointKey(parameters))),
      ...added.map((one) => ({ refutation: refutations.get(pointKey(one.parameters)), ...one })),
    ]),
  );
}

/** Records the error of `model` against one solve. A driven model is under the history that was solved with. */
export function recordSolve(run: RunFolder, model: Model, measurement: Measurement): void {
  // The model that was measured is about to be replaced.
  if (model.isProvisional || run.readRecord().status !== 'finished') return;
  const given = isDriven(model) && !isGenerated(measurement.parameters) ? historyOf(model) : undefined;
  const history = given && {
    times: Array.from(given.times),
    values: rowsOf(given.values).map((line) => Array.from(line)),
  };
  keepMeasurements(run, [{ ...measurement, history }]);
}
