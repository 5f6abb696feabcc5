import { unitCoordinates } from '../config/parameterSpace';
import type { ParameterRanges, Point } from '../config/schema';
import { column, combine, fromRows, selectRows, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { resample } from '../numerics/resampling';
import type { Vector } from '../numerics/vector';
import { lifter, project, restricted } from './basis';
import { smoothVariant, weightFunction, type Interpolation } from './interpolation';
import { integrateLatent } from './latentOde';
import type { Correction, LatentModel, Model, PodModel } from './model';
import { applyNetwork } from './network';

/**
 * One row for each snapshot: all of them, or those with the given indices. Without an initial state, it is interpolated.
 * `shift` is added to the samples' interpolation weights, to see what a doubt about them does.
 */
type CoordinatePredictor = (
  point: Point,
  initialState?: Float64Array,
  snapshots?: number[],
  shift?: Float64Array,
) => Matrix;

/** The same in the data's units. `into` is an array of the result's size to write over. */
export type Predictor = (
  point: Point,
  initialState?: Float64Array,
  snapshots?: number[],
  into?: Float64Array,
) => Matrix;

const select = (all: Matrix, snapshots?: number[]): Matrix => (snapshots ? selectRows(all, snapshots) : all);

function weightsOf(
  { ranges, samples }: Model,
  rule: Interpolation,
): (point: Point, shift?: Float64Array) => Float64Array {
  const weightsAt = weightFunction(rule, samples);
  return (point, shift) =>
    weightsAt(unitCoordinates(ranges, point)).map((weight, i) => weight + (shift?.[i] ?? 0));
}

export function odeTimes({ times, timeUnit }: LatentModel): Float64Array {
  return times.map((time) => (time - times[0]) / timeUnit);
}

/** Gives the ODE at a point, and where it starts if no initial state is known. */
export function interpolatedOde(
  model: LatentModel,
): (point: Point, shift?: Float64Array) => { coefficients: Matrix; start: Float64Array } {
  const weightsAt = weightsOf(model, model.interpolation);
  const smoothWeightsAt =
    model.interpolation.type === 'knn' ? weightsOf(model, smoothVariant(model.interpolation)) : weightsAt;
  return (point, shift) => ({
    coefficients: combine(weightsAt(point, shift), model.coefficients),
    start: multiply(fromRows([smoothWeightsAt(point, shift)]), model.starts).data,
  });
}

export function encodeState({ encoder, basis }: LatentModel, state: Float64Array): Float64Array {
  if (state.length !== basis.mean.length)
    throw new Error(`The initial state has ${state.length} values, but a snapshot has ${basis.mean.length}.`);
  return applyNetwork(encoder, project(basis, fromRows([state]))).data;
}

/** Interpolates over the samples and over time, in whichever order is less work. */
function correctionAt({ times, values }: Correction, weights: Float64Array, wanted: Vector): Matrix {
  return 4 * wanted.length < times.length
    ? combine(
        weights,
        values.map((one) => resample(one, times, wanted)),
      )
    : resample(combine(weights, values), times, wanted);
}

/** Integrate the interpolated ODE, decode, and correct. */
function latentPredictor(model: LatentModel): CoordinatePredictor {
  const { library, decoder, correction } = model;
  const [odeAt, times] = [interpolatedOde(model), odeTimes(model)];
  const correctionWeightsAt = correction && weightsOf(model, correction.interpolation);
  return (point, initialState, snapshots, shift) => {
    const { coefficients, start } = odeAt(point, shift);
    const decodedFrom = (z: Float64Array): Matrix =>
      applyNetwork(decoder, integrateLatent(library, coefficients, z, times, snapshots));
    const decoded = decodedFrom(initialState ? encodeState(model, initialState) : start);
    if (!correction || !correctionWeightsAt) return decoded;
    const rest = correctionAt(
      correction,
      correctionWeightsAt(point, shift),
      snapshots?.map((n) => times[n]) ?? times,
    );
    // Whatever the ODE's weight, a given initial state has its full effect.
    const usual = initialState ? decodedFrom(start) : decoded;
    return combine([1, correction.odeWeight - 1, 1], [decoded, usual, rest]);
  };
}

function podPredictor(model: PodModel): CoordinatePredictor {
  const weightsAt = weightsOf(model, { type: 'rbf' });
  return (point, _, snapshots, shift) =>
    combine(
      weightsAt(point, shift),
      model.coordinates.map((all) => select(all, snapshots)),
    );
}

/** Predicts coordinates in the model's basis. */
export function coordinatePredictor(model: Model): CoordinatePredictor {
  return model.kind === 'pod' ? podPredictor(model) : latentPredictor(model);
}

/** Predicts states in the data's units: whole ones, or only the degrees of freedom at `locations`. */
export function createPredictor(model: Model, locations?: number[]): Predictor {
  const coordinatesAt = coordinatePredictor(model);
  const lift = lifter(locations ? restricted(model.basis, locations) : model.basis);
  return (point, initialState, snapshots, into) => lift(coordinatesAt(point, initialState, snapshots), into);
}

/** The box that the samples span. It is narrower than the ranges where a user's cases do not reach their ends. */
export function sampledRanges({ ranges, samples }: Model): ParameterRanges {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, { min, max, points }], j) => {
      const values = column(samples, j).map((unit) => Number((min + unit * (max - min)).toPrecision(13)));
      return [name, { min: Math.min(...values), max: Math.max(...values), points }];
    }),
  );
}
