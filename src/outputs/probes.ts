// One prediction serves several gauges, each at times of its own.
import { adjoin, selectColumns, selectRows, type Matrix } from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { range } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { coordinatePredictor, type Query } from '../rom/predict';
import type { Gauge } from './gauge';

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
  if (gauges.length === 0) return () => [];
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

/** Gives each probe's inputs at a point, a row for each of its times. */
export function inputPredictor(model: Model, probes: Probe[]): (point: Point, start?: Start) => Matrix[] {
  const times = Float64Array.from(new Set(probes.flatMap((probe) => Array.from(probe.times)))).sort();
  const places = new Map(Array.from(times, (time, n) => [time, n]));
  const ownRows = probes.map((probe) => {
    const rows = Array.from(probe.times, (time) => places.get(time) ?? 0);
    return rows.length === times.length && rows.every((row, n) => row === n) ? undefined : rows;
  });
  const predict = gaugePredictor(
    model,
    probes.map(({ gauge }) => gauge),
  );
  return (point, start) =>
    predict(point, { ...start, times }).map((all, k) => (ownRows[k] ? selectRows(all, ownRows[k]) : all));
}
