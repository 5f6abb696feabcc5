// The outputs of a prediction.
import type { Trajectory } from '../data/trajectory';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { resample } from '../numerics/resampling';
import { allFinite, dot, lastOf, maximum, sum, type Vector } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { gaugeOf, valueIn, type Gauge } from './gauge';
import { trapezoidWeights } from './places';
import { inputPredictor, type Start } from './probes';
import type { Recipe } from './recipe';

export type Output = Recipe & { gauge: Gauge };

/** A number, or a curve with a value for each time. A diverged prediction gives NaN. */
export type OutputValue = number | number[];

export function outputOf({ space }: Model, recipe: Recipe): Output {
  return { ...recipe, gauge: gaugeOf(space, recipe) };
}

/** The times at which an output must be known, when some `asked` ones are. A curve keeps their order. */
export function timesFor({ time }: Recipe, asked: Float64Array): Float64Array {
  if (time === undefined) return asked;
  if (typeof time === 'number') return Float64Array.of(time);
  return time === 'final' ? Float64Array.of(maximum(asked)) : asked.toSorted();
}

/** From the output at the times that `timesFor` gave. */
function overTime({ time }: Recipe, times: Float64Array, curve: Vector): OutputValue {
  if (time === undefined) return Array.from(curve);
  if (time === 'max') return maximum(curve);
  if (time === 'min') return -maximum(Float64Array.from(curve, (value) => -value));
  if (time !== 'mean' || times[0] === lastOf(times)) return curve[0];
  const weights = trapezoidWeights(times);
  return dot(weights, curve) / sum(weights);
}

/** From an output's inputs at the times that `timesFor` gave. */
export function valueFrom(output: Output, times: Float64Array, inputs: Matrix): OutputValue {
  const { gauge, space, time } = output;
  if (!allFinite(inputs.data)) return time === undefined ? Array.from(times, () => NaN) : NaN;
  return gauge.readExtreme && time === space
    ? gauge.readExtreme(inputs)
    : overTime(output, times, gauge.read(inputs));
}

/** Gives the value of each output at a point. Only the times that they need are predicted. */
export function outputReader(
  model: Model,
  outputs: Output[],
  asked: Float64Array = model.times,
): (point: Point, start?: Start) => OutputValue[] {
  const probes = outputs.map((output) => ({ gauge: output.gauge, times: timesFor(output, asked) }));
  const inputsAt = inputPredictor(model, probes);
  return (point, start) =>
    inputsAt(point, start).map((inputs, k) => valueFrom(outputs[k], probes[k].times, inputs));
}

/** The output in snapshots that are known in full, such as a solver's. */
export function valueInStates(recipe: Recipe, states: Trajectory, asked: Float64Array): OutputValue {
  const wanted = timesFor(recipe, asked);
  return overTime(
    recipe,
    wanted,
    rowsOf(resample(states, states.times, wanted)).map((state) => valueIn(recipe, state)),
  );
}

/** One value for each output, as an object. */
export function byName<T>(outputs: { name: string }[], values: T[]): Record<string, T> {
  return Object.fromEntries(outputs.map(({ name }, k) => [name, values[k]]));
}
