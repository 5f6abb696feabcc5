// One prediction serves several gauges, each at times of its own.
import { adjoin, fromRows, selectColumns, selectRows, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { intervalOf } from '../numerics/resampling';
import { range } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { coordinatePredictor, type Query } from '../rom/predict';
import type { Gauge } from './gauge';
import { reportedPredictor } from './reported';

/** A gauge, and when it is read. The times may repeat, and come in any order. */
export interface Probe {
  gauge: Gauge;
  times: Float64Array;
}

export type Start = Omit<Query, 'times'>;

/** What a gauge reads from: the coordinates, or its projection of them. */
export function inputsOf({ projection }: Gauge, coordinates: Matrix): Matrix {
  return projection ? multiply(coordinates, projection) : coordinates;
}

function gaugePredictor(model: Model, gauges: Gauge[]): (point: Point, query: Query) => Matrix[] {
  const projections = gauges.flatMap(({ projection }) => projection ?? []);
  if (projections.length < gauges.length) {
    const predict = coordinatePredictor(model);
    return (point, query) => {
      const coordinates = predict(point, query);
      return gauges.map((gauge) => inputsOf(gauge, coordinates));
    };
  }
  const predict = coordinatePredictor(model, adjoin(projections));
  let end = 0;
  const shares = projections.map(({ columns }) => range(columns).map(() => end++));
  return (point, query) => {
    const all = predict(point, query);
    return shares.map((columns) => (shares.length > 1 ? selectColumns(all, columns) : all));
  };
}

/** The distinct times of all probes, in order. A history may have millions, so they stay in typed arrays. */
function mergedTimes(probes: Probe[]): Float64Array {
  const own = probes.map(({ times }) => times);
  const isSame = (times: Float64Array): boolean =>
    times.length === own[0].length && times.every((time, n) => time === own[0][n]);
  const all = adjoin(
    own.filter((times, k) => k === 0 || !isSame(times)).map((times) => fromRows([times])),
  ).data.toSorted();
  return all.filter((time, n) => time !== all[n - 1]);
}

function fieldInputPredictor(model: Model, probes: Probe[]): (point: Point, start?: Start) => Matrix[] {
  if (probes.length === 0) return () => [];
  const times = mergedTimes(probes);
  const ownRows = probes.map(({ times: own }) =>
    own.length === times.length && own.every((time, n) => time === times[n])
      ? undefined
      : Array.from(own, (time) => intervalOf(times, time)),
  );
  const predict = gaugePredictor(
    model,
    probes.map(({ gauge }) => gauge),
  );
  return (point, start) =>
    predict(point, { ...start, times }).map((all, k) => (ownRows[k] ? selectRows(all, ownRows[k]) : all));
}

/** Gives each probe's inputs at a point, a row for each of its times. */
export function inputPredictor(model: Model, probes: Probe[]): (point: Point, start?: Start) => Matrix[] {
  const ofFields = fieldInputPredictor(
    model,
    probes.filter(({ gauge }) => !gauge.reported),
  );
  const own = probes.map(({ gauge: { reported }, times }) => reported && reportedPredictor(reported, times));
  return (point, start) => {
    const inputs = ofFields(point, start);
    let next = 0;
    return own.map((predict) => predict?.(point, start) ?? inputs[next++]);
  };
}
