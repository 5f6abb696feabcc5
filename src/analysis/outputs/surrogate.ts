import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import { rangeReader } from '../../outputs/outputRanges';
import type { Start } from '../../outputs/probes';
import { outputReader, type Output } from '../../outputs/readOutputs';
import type { Point } from '../../parameters/ranges';
import type { Model } from '../../rom/model';
import { NEEDS_SPACE, NEEDS_TIME, NO_OUTPUTS } from './advice';

/** A finished model with its outputs: what a sweep, an optimisation and a calibration work on. */
export interface ModelWithOutputs {
  model: Model;
  outputs: Output[];
  /** A built-in problem starts from its own initial state, as `predict` does. Any other start is interpolated. */
  startAt(point: Point): Start;
}

export interface Interval {
  low: number;
  high: number;
}

/** The output of this name, which must be a number. `others` are further names that would have done. */
export function scalarNamed(
  { outputs }: ModelWithOutputs,
  name: string,
  source?: string,
  others: string[] = [],
): Output {
  const output = outputs.find((one) => one.name === name);
  if (outputs.length === 0) throw InputError.at(source, NO_OUTPUTS);
  if (!output)
    throw InputError.at(
      source,
      `there is no output "${name}". ${suggest(name, [...outputs.map((one) => one.name), ...others])}`,
    );
  if (output.distances) throw InputError.at(source, `output "${name}" is a profile. ${NEEDS_SPACE}`);
  if (output.time === undefined) throw InputError.at(source, `output "${name}" is a curve. ${NEEDS_TIME}`);
  return output;
}

/** Gives some outputs at a point. None may be a curve. */
export function scalarReader(surrogate: ModelWithOutputs, scalars: Output[]): (point: Point) => number[] {
  const read = outputReader(surrogate.model, scalars);
  return (point) => read(point, surrogate.startAt(point)) as number[];
}

export function scalarRangeReader(
  surrogate: ModelWithOutputs,
  scalars: Output[],
): (point: Point) => Interval[] {
  const read = rangeReader(surrogate.model, scalars);
  return (point) => read(point, surrogate.startAt(point)) as Interval[];
}
