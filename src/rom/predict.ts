import { predictorOf } from '../models/kinds';
import { unshared } from '../numerics/allocation';
import { fromRows, type Matrix } from '../numerics/matrix';
import { unitCoordinates, type Point } from '../parameters/ranges';
import { modelTimes } from '../space/dataset';
import { encodeStates, spaceAt, stateDecoder } from '../space/space';
import { takesStart, valueCount, type Model } from './model';

/** What to predict at a point. */
export interface Query {
  /** The state to start from. Without one, the start is interpolated between the samples'. */
  initialState?: Float64Array;
  /** The same in the model's coordinates, for a caller that has it so. */
  initialCoordinates?: Float64Array;
  /** In the data's units and in any order, from the model's first on. The default is the snapshots'. */
  times?: Float64Array;
}

/** [times, values] in the data's units. `into` is an array of the result's size to write over. */
export type Predictor = (point: Point, query?: Query, into?: Float64Array) => Matrix;

/** The coordinates that a query starts from, if it has any and the model can. */
export function startOf(model: Model, { initialState, initialCoordinates }: Query): Float64Array | undefined {
  if (!takesStart(model)) return undefined;
  if (!initialState) return initialCoordinates;
  if (initialState.length !== valueCount(model))
    throw new Error(
      `The initial state has ${initialState.length} values, but a snapshot has ${valueCount(model)}.`,
    );
  return encodeStates(model.space, fromRows([initialState])).data;
}

/**
 * Predicts [times, coordinates], or those times a `readout` [coordinates, few]. Every prediction, in every entry point,
 * is made here.
 */
export function coordinatePredictor(model: Model, readout?: Matrix): (point: Point, query?: Query) => Matrix {
  const [predict, everyTime] = [predictorOf(model.surrogate, model, readout), modelTimes(model)];
  return (point, query = {}) =>
    predict(unitCoordinates(model.ranges, point), {
      times: query.times ? modelTimes(model, query.times) : everyTime,
      start: startOf(model, query),
    });
}

/** Predicts states in the data's units: whole ones, or only the values at `locations`. */
export function createPredictor(model: Model, locations?: number[]): Predictor {
  const coordinatesAt = coordinatePredictor(model);
  const decode = stateDecoder(locations ? spaceAt(model.space, locations) : model.space);
  return (point, query, into) => {
    const states = decode(coordinatesAt(point, query), into);
    return into ? states : { ...states, data: unshared(states.data) };
  };
}

/** The times of the snapshots with these indices. */
export function snapshotTimes({ times }: Model, snapshots: number[]): Float64Array {
  return Float64Array.from(snapshots, (n) => times[n]);
}
