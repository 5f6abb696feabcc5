// The geometry that a model predicts, where its cases differ in that.
import { variablePlaces, type StateLayout } from '../data/stateLayout';
import { extentOf } from '../mesh/measures';
import type { Mesh } from '../mesh/mesh';
import { row, rowsOf, type Matrix } from '../numerics/matrix';
import { remembered } from '../numerics/memoised';
import { maximum, range, spreadIndices } from '../numerics/vector';
import { pointAt, type Point } from '../parameters/ranges';
import { outlineOf } from '../shapes/outline';
import { untangle } from '../shapes/tangles';
import type { Model } from './model';
import { createPredictor } from './predict';

/** Shapes that differ by less than this share of their extent are one. */
const SAME_SHAPE = 1e-3;
/** So many points of the mesh, and so many samples, stand for all. */
const [PROBED_POINTS, PROBED_SAMPLES] = [600, 60];

/** Where in a state the places of the mesh's points begin, if it has them. */
export const coordinatesStart = (layout: StateLayout): number | undefined =>
  variablePlaces(layout).find(({ isCoordinates }) => isCoordinates)?.start;

/** The indices of some coordinates, spread over the mesh. */
function probedCoordinates({ points }: Mesh): number[] {
  return spreadIndices(0, points.length / 3 - 1, PROBED_POINTS).flatMap((point) =>
    range(3).map((axis) => 3 * point + axis),
  );
}

/** Gives the first snapshot's points at a point of the parameters: all their coordinates, or those with some indices. */
export function shapePredictor(model: Model, mesh: Mesh, indices?: number[]): (point: Point) => Float64Array {
  const start = coordinatesStart(model.layout);
  if (start === undefined)
    return () => (indices ? Float64Array.from(indices, (k) => mesh.points[k]) : mesh.points);
  const [predict, times] = [
    createPredictor(
      model,
      indices?.map((k) => start + k),
    ),
    model.times.subarray(0, 1),
  ];
  return (point) =>
    indices
      ? predict(point, { times }).data
      : predict(point, { times }).data.slice(start, start + mesh.points.length);
}

/** Those of some of the samples. */
export function somePoints({ samples, ranges }: Model): Point[] {
  return spreadIndices(0, samples.rows - 1, PROBED_SAMPLES).map((k) => pointAt(ranges, row(samples, k)));
}

/** Each gives the points of one of the samples. */
export function someShapes(model: Model, mesh: Mesh): (() => Float64Array)[] {
  return somePoints(model).map((point) => () => shapePredictor(model, mesh)(point));
}

/** Whether the cases begin in different shapes. A mesh that only moves in time does not count. */
export const hasShapes = remembered((model: Model): boolean => {
  const { mesh } = model.layout;
  if (!mesh || coordinatesStart(model.layout) === undefined) return false;
  const [[first, ...others], tolerance] = [
    somePoints(model).map(shapePredictor(model, mesh, probedCoordinates(mesh))),
    SAME_SHAPE * extentOf(mesh.points),
  ];
  return others.some((other) => maximum(other.map((value, k) => Math.abs(value - first[k]))) > tolerance);
});

/** The shares of the way from the model's mesh to a predicted shape that are tried in turn. */
const WAYS = [1, 0.9, 0.8, 0.6, 0.4, 0.2, 0];

/** Mends the `points` of a predicted shape in place, so that no cell is inverted. Gives the share of the way to that shape that this allowed. */
export function mendShape(mesh: Mesh, points: Float64Array): number {
  const predicted = points.slice();
  const fits = (share: number): boolean => {
    if (share < 1) points.set(predicted.map((value, k) => share * value + (1 - share) * mesh.points[k]));
    return untangle(mesh, points) === 0;
  };
  return WAYS.find(fits) ?? 0;
}

/** Whole predicted states, with that done to each. `onShort` hears of the least share, if it is under 1. */
export function withSoundShapes(model: Model, states: Matrix, onShort: (share: number) => void): Matrix {
  const [{ mesh }, start] = [model.layout, coordinatesStart(model.layout)];
  if (!mesh || start === undefined || !hasShapes(model) || !outlineOf(mesh).isBody) return states;
  const share = Math.min(
    ...rowsOf(states).map((state) => mendShape(mesh, state.subarray(start, start + mesh.points.length))),
  );
  if (share < 1) onShort(share);
  return states;
}
