// A surrogate at one position, as formulas. Times and inputs are as the model sees them.
import { rowRange, type Matrix } from '../numerics/matrix';
import { total } from '../program/formulas';
import { beside, type Value } from '../program/value';

/** Of a surrogate that is a function of time. */
export interface Path {
  /**
   * [times, coordinates] for a column of times. No time is past the `horizon`, which is given apart so that one integration
   * can serve many calls. `start` has the coordinates of a first snapshot.
   */
  at(times: Value, horizon: Value, start?: Value): Value;
}

/** Of one that is driven. Its state is a row, which begins with the time since the start. */
export interface Stepping {
  size: number;
  begin(inputs: Value, start?: Value): Value;
  /** What depends on a step's length alone, and is costly. */
  prepare(dt: Value): Value[];
  /** The inputs go linearly from `first` to `last`. A step of no length changes nothing. */
  advance(state: Value, prepared: Value[], dt: Value, first: Value, last: Value): Value;
  read(state: Value): Value;
}

export type Description = Path | Stepping;

/** As `fieldByField`. A field of no coordinates has no path. */
export function pathOfFields(
  fields: { width: number; path: (readout?: Matrix) => Path }[],
  readout?: Matrix,
): Path {
  let end = 0;
  const paths = fields
    .filter(({ width }) => width > 0)
    .map(({ width, path }) => path(readout && rowRange(readout, end, (end += width))));
  return { at: (times, horizon) => (readout ? total : beside)(paths.map((path) => path.at(times, horizon))) };
}
