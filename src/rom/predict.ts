import { unitCoordinates } from '../config/parameterSpace';
import type { ParameterRanges, Point } from '../config/schema';
import { unshared } from '../numerics/allocation';
import { column, combine, fromRows, row, rowRange, rowsOf, stack, type Matrix } from '../numerics/matrix';
import { intervalOf, resample, RESAMPLING_REACH } from '../numerics/resampling';
import { addScaled, distance, lastOf, maximum, type Vector } from '../numerics/vector';
import { lifter, project, restricted } from './basis';
import { mixingAt } from './dynamics/kinds';
import { factorAt, interpolator, type Interpolant } from './interpolant';
import { atRate, integrateLatent, type LatentOde } from './latentOde';
import type { Correction, LatentModel, Model, PodModel } from './model';
import { applyNetwork } from './network';

/** What to predict at a point. */
export interface Query {
  /** The state to start from. Without one, the start is interpolated between the samples'. */
  initialState?: Float64Array;
  /** The same in the model's basis, for a caller that has it so. */
  initialCoordinates?: Float64Array;
  /** In the data's units and in any order, from the model's first on. The default is the snapshots'. */
  times?: Float64Array;
}

/** [times, coordinates] in the model's basis. */
type CoordinatePredictor = (point: Point, query?: Query) => Matrix;

/** [times, values] in the data's units. `into` is an array of the result's size to write over. */
export type Predictor = (point: Point, query?: Query, into?: Float64Array) => Matrix;

/** A correction is stored densely enough for cubics. */
const CORRECTION_REACH = 2;

export function odeTimes(model: LatentModel, times: Float64Array = model.times): Float64Array {
  return times.map((time) => (time - model.times[0]) / model.timeUnit);
}

/** The ODE at a position in unit coordinates, with its clock folded into the coefficients. */
export function odeAt(model: LatentModel, position: Vector): LatentOde {
  const { library, dynamics, clock, samples, trapezoidTimes } = model;
  const mixed = combine(mixingAt(dynamics, model, position), model.coefficients);
  return {
    library,
    coefficients: atRate(library, mixed, factorAt(clock, samples, position)),
    times: trapezoidTimes ?? odeTimes(model),
    isTrapezoidal: !!trapezoidTimes,
  };
}

/** Gives where the ODE starts at a position in unit coordinates, if no initial state is known. */
export function startInterpolator(model: LatentModel): (position: Vector) => Float64Array {
  const starts = rowsOf(model.starts).map((start) => fromRows([start]));
  const startAt = interpolator(model.startInterpolant, model.samples, starts);
  return (position) => startAt(position).data;
}

/**
 * The latent start φ_e(u_0) for a query with an initial state, or nothing if the interpolated start `usual` is
 * to be used. An ODE may magnify a difference between the two that is only the samples' noise. So, unlike in
 * the paper, the difference is multiplied by max(0, 1 - (tolerance / its decoded size)²), as in James-Stein
 * shrinkage.
 */
export function givenStart(
  model: LatentModel,
  { initialState, initialCoordinates }: Query,
  usual: Float64Array,
): Float64Array | undefined {
  const { encoder, decoder, basis, startTolerance } = model;
  if (initialState && initialState.length !== basis.mean.length)
    throw new Error(
      `The initial state has ${initialState.length} values, but a snapshot has ${basis.mean.length}.`,
    );
  const coordinates = initialState ? project(basis, fromRows([initialState])).data : initialCoordinates;
  const given = coordinates && applyNetwork(encoder, fromRows([coordinates])).data;
  if (!given || !startTolerance) return given;
  const [there, here] = rowsOf(applyNetwork(decoder, fromRows([given, usual])));
  const kept = 1 - (startTolerance / distance(there, here)) ** 2;
  return kept > 0 ? usual.map((value, j) => value + kept * (given[j] - value)) : undefined;
}

/** Gives the samples' values, known at `times`, at another position and other times. */
function tableReader(
  interpolant: Interpolant,
  samples: Matrix,
  times: Float64Array,
  values: Matrix[],
  reach: number,
): (position: Vector, wanted: Float64Array) => Matrix {
  const valuesAt = interpolator(interpolant, samples, values);
  return (position, wanted) => {
    const around = (some: Float64Array): Matrix => {
      const first = Math.max(intervalOf(times, -maximum(some.map((time) => -time))) - 2 * reach, 0);
      const end = Math.min(intervalOf(times, maximum(some)) + 2 * reach, times.length);
      return resample(valuesAt(position, [first, end]), times.subarray(first, end), some, reach);
    };
    // For a few scattered times, it is less work to interpolate only the 4 · reach rows around each, as long as
    // those make up under half of all.
    return 8 * reach * wanted.length < times.length
      ? stack(Array.from(wanted, (time) => around(Float64Array.of(time))))
      : around(wanted);
  };
}

/**
 * Gives the correction at a position, [wanted times, coordinates], and the ODE's time at which its table ends
 * there. Past that `end` it keeps its last value.
 */
export function correctionReader(
  correction: Correction,
  samples: Matrix,
): (position: Vector, wanted: Float64Array) => { values: Matrix; end: number } {
  const read = tableReader(correction, samples, correction.times, correction.values, CORRECTION_REACH);
  return (position, wanted) => {
    const rate = factorAt(correction.clock, samples, position);
    const end = lastOf(correction.times) / rate;
    const phases = wanted.map((time) => rate * Math.min(time, end));
    return { values: read(position, phases), end };
  };
}

/**
 * Section 3.5 of the paper: finds Ξ by equation (25) or from shared coefficients, finds the start, integrates
 * (7), and decodes by (4b).
 * With a correction, which the paper lacks, the result is w · ode + correction. Whatever w is, two changes of
 * the ODE are added in full: the one that a given initial state makes, and the one after the correction's last
 * time.
 */
function latentPredictor(model: LatentModel): CoordinatePredictor {
  const { ranges, samples, decoder, correction } = model;
  const startAt = startInterpolator(model);
  const restAt = correction && correctionReader(correction, samples);
  return (point, query = {}) => {
    const [position, wanted] = [unitCoordinates(ranges, point), odeTimes(model, query.times)];
    const ode = odeAt(model, position);
    const decodedFrom = (z: Float64Array, at: Float64Array = wanted): Matrix =>
      applyNetwork(decoder, integrateLatent(ode, z, at));
    const usualStart = startAt(position);
    const start = givenStart(model, query, usualStart);
    const given = start && decodedFrom(start);
    if (!correction || !restAt) return given ?? decodedFrom(usualStart);

    const { values: rest, end } = restAt(position, wanted);
    // The margin is for round-off.
    const isPastEnd = (time: number): boolean => time > end * (1 + 1e-9);
    const mayPass = wanted.some(isPastEnd);
    if (!given && !mayPass) {
      if (correction.odeWeight > 0) addScaled(rest.data, correction.odeWeight, decodedFrom(usualStart).data);
      return rest;
    }
    // The result is correction + ode(given start) + (w - 1) ode(usual start). If a time is past `end`,
    // `extended` has one more row, at `end`.
    const extended = decodedFrom(usualStart, mayPass ? Float64Array.from([...wanted, end]) : wanted);
    const usual = rowRange(extended, 0, wanted.length);
    // The last of those terms is held at its value at `end`, as the correction is.
    const replaced = mayPass
      ? fromRows(Array.from(wanted, (time, n) => row(extended, isPastEnd(time) ? wanted.length : n)))
      : usual;
    addScaled(rest.data, 1, (given ?? usual).data);
    addScaled(rest.data, correction.odeWeight - 1, replaced.data);
    return rest;
  };
}

function podPredictor(model: PodModel): CoordinatePredictor {
  const read = tableReader(model, model.samples, model.times, model.coordinates, RESAMPLING_REACH);
  return (point, { times = model.times } = {}) => read(unitCoordinates(model.ranges, point), times);
}

/** Predicts coordinates in the model's basis. Every prediction, in every entry point, is made here. */
export function coordinatePredictor(model: Model): CoordinatePredictor {
  return model.kind === 'pod' ? podPredictor(model) : latentPredictor(model);
}

/** Predicts states in the data's units: whole ones, or only the degrees of freedom at `locations`. */
export function createPredictor(model: Model, locations?: number[]): Predictor {
  const coordinatesAt = coordinatePredictor(model);
  const lift = lifter(locations ? restricted(model.basis, locations) : model.basis);
  return (point, query, into) => {
    const states = lift(coordinatesAt(point, query), into);
    return into ? states : { ...states, data: unshared(states.data) };
  };
}

/** The times of the snapshots with these indices. */
export function snapshotTimes({ times }: Model, snapshots: number[]): Float64Array {
  return Float64Array.from(snapshots, (n) => times[n]);
}

/** The box that the samples span. It is narrower than the ranges where a user's cases do not reach their ends. */
export function sampledRanges({ ranges, samples }: Model): ParameterRanges {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, span], j) => {
      if (span.values) return [name, span];
      const { min, max, points } = span;
      // Rounded, so that a sample's value comes back from unit coordinates as it was written.
      const values = column(samples, j).map((unit) => Number((min + unit * (max - min)).toPrecision(13)));
      return [name, { min: Math.min(...values), max: Math.max(...values), points }];
    }),
  );
}
