// Histories and steppers, as the library offers them.
import { quoteAll } from '../config/suggestion';
import { scaledInput } from '../data/inputRanges';
import { withMask, withoutMask } from '../data/mask';
import { describePredictionFinding } from '../messages/predictions';
import { stepperMaker } from '../models/driven/stepper';
import { fromRows, transpose, zeros } from '../numerics/matrix';
import { allFinite, lastOf } from '../numerics/vector';
import { valueNow, type Output } from '../outputs/readOutputs';
import { unitCoordinates } from '../parameters/ranges';
import { LEVEL_SLACK } from '../rom/assessHistory';
import { isDriven, type DrivenModel, type Model } from '../rom/model';
import { startOf } from '../rom/predict';
import { MAX_STEPS, underHistory } from '../rom/underHistory';
import { historyComplaint, inputNamesOf } from '../runs/runHistory';
import { decodeStates, spaceAt } from '../space/space';
import type { History, MixedPoint, Stepper, StepperOptions } from './types';

export function drivenModel(model: Model): DrivenModel {
  if (!isDriven(model)) throw new RangeError('This model was trained without inputs that vary in time.');
  return model;
}

/** A driven model under the history. Any other as it is. */
export function underInputs(model: Model, given?: History): Model {
  if (!given && !isDriven(model)) return model;
  const driven = drivenModel(model);
  const names = inputNamesOf(driven);
  if (
    !given ||
    !names.every(
      (name) => Object.hasOwn(given.values, name) && given.values[name].length === given.times.length,
    )
  )
    throw new RangeError(
      `"inputs" must have "times", and in "values" as many of each of ${quoteAll(names)}.`,
    );
  const history = {
    times: Float64Array.from(given.times),
    values: transpose(fromRows(names.map((name) => given.values[name]))),
  };
  const { times, values } = history;
  const backward = times.findIndex((time, n) => time < times[n - 1]);
  if (backward >= 0) throw new RangeError(`The times of "inputs" run backward at index ${backward}.`);
  if (!allFinite(times) || !allFinite(values.data) || !(lastOf(times) > times[0]))
    throw new RangeError('"inputs" must hold finite numbers, at two times or more.');
  const complaint = historyComplaint(driven, history);
  if (complaint) throw new RangeError(`In "inputs", ${complaint}`);
  return underHistory(driven, history);
}

/** `warn` hears of an input that leaves its range. */
export function stepperOf(
  model: DrivenModel,
  point: MixedPoint,
  { inputs, time: start = 0, initial }: StepperOptions,
  outputs: () => Output[],
  warn: (key: string, message: () => string) => void,
): Stepper {
  const { surrogate, layout, space, timeUnit } = model;
  const stepper = stepperMaker(surrogate, model)(unitCoordinates(model.ranges, point));
  const [coordinates, [first, last]] = [
    zeros(1, stepper.width),
    [0, 1].map(() => new Float64Array(surrogate.inputs.length)),
  ];
  let [time, latest] = [start, { ...inputs }];
  const scaled = (given: Record<string, number>, into: Float64Array): Float64Array => {
    surrogate.inputs.forEach((range, j) => {
      const [{ name }, value] = [range, given[range.name]];
      if (!Number.isFinite(value))
        throw new RangeError(`Give a number for each of the inputs ${quoteAll(inputNamesOf(model))}.`);
      if (Math.abs((into[j] = scaledInput(range, value))) > 1 + 2 * LEVEL_SLACK)
        warn(`inputOutside ${name}`, () =>
          describePredictionFinding({
            code: 'inputOutside',
            severity: 'warning',
            data: { ...range, time, value },
          }),
        );
    });
    return into;
  };
  stepper.begin(
    scaled(inputs, first),
    startOf(model, { initialState: initial && withoutMask(layout, Float64Array.from(initial)) }),
  );
  return {
    get time(): number {
      return time;
    },
    step(dt, from, until): void {
      if (!(dt >= 0 && dt <= MAX_STEPS * timeUnit))
        throw new RangeError(`"dt" must be from 0 to ${MAX_STEPS * timeUnit}.`);
      if (dt > 0) stepper.advance(dt / timeUnit, scaled(from, first), until ? scaled(until, last) : first);
      [time, latest] = [time + dt, { ...(until ?? from) }];
    },
    state(locations): Float64Array {
      stepper.read(coordinates.data, 0);
      return withMask(
        layout,
        decodeStates(locations ? spaceAt(space, locations) : space, coordinates),
        locations,
      ).data.slice();
    },
    outputs(): Record<string, number> {
      stepper.read(coordinates.data, 0);
      return Object.fromEntries(
        outputs()
          .filter(({ distances }) => !distances)
          .map((output) => [output.name, valueNow(output, { coordinates, point, time, inputs: latest })]),
      );
    },
    save: () => [time, ...stepper.save()],
    restore(saved): void {
      if (!allFinite(saved) || !stepper.restore(saved.slice(1)))
        throw new RangeError('This is not the saved state of a stepper of this model.');
      time = saved[0];
    },
  };
}
