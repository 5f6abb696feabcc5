// Heat that a potential flow carries off hot pipes, by linear finite elements: ∂T/∂t + speed ∇φ · ∇T = diffusivity ΔT.
import { measuresOf } from '../../../mesh/measures';
import { countOf, entriesOf, type Mesh } from '../../../mesh/mesh';
import { addScaled, dot, maximum, range } from '../../../numerics/vector';
import { LENGTH, nearestWall } from './channelMesh';

/** In kelvin: of the water as it enters, and of the pipes once they have warmed up. */
const [COLD, HOT] = [290, 350];
const WARM_UP_SECONDS = 0.2;
/** Time steps are this many times shorter than the longest stable one. */
const STEP_MARGIN = 1.2;

/** A triangle's points, its area, and the gradient of each point's hat function. */
interface Element {
  points: number[];
  area: number;
  gradients: number[][];
}

/** A sparse matrix, as the entries that are summed into it. */
interface Entries {
  rows: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

function elementsOf(mesh: Mesh): Element[] {
  return Array.from(measuresOf(mesh, 'cell'), (area, cell) => {
    const points = Array.from(entriesOf(mesh, cell));
    const gradients = range(3).map((k) => {
      const [next, last] = [3 * points[(k + 1) % 3], 3 * points[(k + 2) % 3]];
      return [mesh.points[next + 1] - mesh.points[last + 1], mesh.points[last] - mesh.points[next]].map(
        (side) => side / (2 * area),
      );
    });
    return { points, area, gradients };
  });
}

/** `entry` couples an element's point i to its point j. Rows of points with a given value are left out. */
function assemble(
  elements: Element[],
  isGiven: (point: number) => boolean,
  entry: (element: Element, i: number, j: number) => number,
): Entries {
  const sums = new Map<string, [row: number, column: number, value: number]>();
  for (const element of elements)
    element.points.forEach((row, i) =>
      element.points.forEach((column, j) => {
        const key = `${row} ${column}`;
        if (!isGiven(row)) sums.set(key, [row, column, (sums.get(key)?.[2] ?? 0) + entry(element, i, j)]);
      }),
    );
  const [rows, columns, values] = range(3).map((part) => [...sums.values()].map((sum) => sum[part]));
  return { rows: new Int32Array(rows), columns: new Int32Array(columns), values: new Float64Array(values) };
}

function apply({ rows, columns, values }: Entries, vector: Float64Array): Float64Array {
  const result = new Float64Array(vector.length);
  for (let k = 0; k < values.length; k++) result[rows[k]] += values[k] * vector[columns[k]];
  return result;
}

const stiffness = ({ area, gradients }: Element, i: number, j: number): number =>
  area * dot(gradients[i], gradients[j]);

/** Solves Δφ = 0 by conjugate gradients, with φ = x at both ends of the channel. No water passes a wall. */
function flowPotential(mesh: Mesh, elements: Element[]): Float64Array {
  const potential = new Float64Array(countOf(mesh, 'point')).map((_, point) => mesh.points[3 * point]);
  const laplacian = assemble(elements, (point) => mesh.points[3 * point] % LENGTH === 0, stiffness);
  const residual = apply(laplacian, potential).map((value) => -value);
  let [direction, square] = [residual.slice(), dot(residual, residual)];
  while (square > 1e-20) {
    const [image, before] = [apply(laplacian, direction), square];
    const step = square / dot(direction, image);
    addScaled(potential, step, direction);
    addScaled(residual, -step, image);
    square = dot(residual, residual);
    direction = direction.map((value, k) => residual[k] + (square / before) * value);
  }
  return potential;
}

/** Returns a solver, which gives the temperature at each point for each of some evenly spaced times from 0. */
export function heatedFlow(
  mesh: Mesh,
): (speed: number, diffusivity: number, times: Float64Array) => Float64Array[] {
  const [elements, masses] = [elementsOf(mesh), measuresOf(mesh, 'point')];
  const potential = flowPotential(mesh, elements);
  const onPipes = range(masses.length).filter(
    (point) => nearestWall([mesh.points[3 * point], mesh.points[3 * point + 1]]).gap < 1e-9,
  );
  const given = new Set([
    ...onPipes,
    ...range(masses.length).filter((point) => mesh.points[3 * point] === 0),
  ]);
  const advection = ({ points, area, gradients }: Element, _: number, j: number): number =>
    points.reduce(
      (total, point, k) => total + (area / 3) * potential[point] * dot(gradients[k], gradients[j]),
      0,
    );
  const [spreading, carrying] = [stiffness, advection].map((entry) =>
    assemble(elements, (point) => given.has(point), entry),
  );
  return (speed, diffusivity, times) => {
    const { rows, columns } = spreading;
    const values = spreading.values.map(
      (value, k) => -(diffusivity * value + speed * carrying.values[k]) / masses[rows[k]],
    );
    // Explicit Euler steps are stable while no point sheds more than its own heat in one.
    const fastest = maximum(values.filter((_, k) => rows[k] === columns[k]).map(Math.abs));
    const steps = Math.ceil(STEP_MARGIN * fastest * times[1]);
    const temperature = new Float64Array(masses.length).fill(COLD);
    return Array.from(times, (end, n) => {
      for (let left = n > 0 ? steps - 1 : -1; left >= 0; left--) {
        addScaled(temperature, times[1] / steps, apply({ rows, columns, values }, temperature));
        const wall = HOT - (HOT - COLD) * Math.exp(-(end - (left * times[1]) / steps) / WARM_UP_SECONDS);
        for (const point of onPipes) temperature[point] = wall;
      }
      return temperature.slice();
    });
  };
}
