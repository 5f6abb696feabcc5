// Reads a mesh's fields at other places. Gradients are recovered from the neighbours, which makes that exact to second order.
import { cellCentres, meshDimension } from '../mesh/measures';
import { countOf, type Location, type Mesh } from '../mesh/mesh';
import { remembered } from '../numerics/memoised';
import { holdersOf, neighboursOf, pointLists, type Lists } from './lists';
import { locator } from './locator';
import { cross, inner, pointOf, type Triple } from './triples';

/** Keeps a gradient at 0 along a direction in which a node has no neighbours. */
const RIDGE = 1e-6;

/** Gives [nodes, 3] for one component of a field: the plane that fits a node's neighbours best, the nearer ones most. */
function gradientFinder(
  { offsets, items: nodes }: Lists,
  places: Float64Array,
): (values: Float64Array, width: number, component: number) => Float64Array {
  const [inverses, gradients] = [new Float64Array(3 * places.length), new Float64Array(places.length)];
  for (let node = 0; node < offsets.length - 1; node++) {
    if (offsets[node] === offsets[node + 1]) continue;
    const sums: Triple[] = [
      [RIDGE, 0, 0],
      [0, RIDGE, 0],
      [0, 0, RIDGE],
    ];
    const here = pointOf(places, node);
    for (let k = offsets[node]; k < offsets[node + 1]; k++) {
      const dx = places[3 * nodes[k]] - here[0];
      const dy = places[3 * nodes[k] + 1] - here[1];
      const dz = places[3 * nodes[k] + 2] - here[2];
      const weight = 1 / (dx * dx + dy * dy + dz * dz || 1);
      sums[0][0] += weight * dx * dx;
      sums[1][1] += weight * dy * dy;
      sums[2][2] += weight * dz * dz;
      sums[0][1] = sums[1][0] += weight * dx * dy;
      sums[0][2] = sums[2][0] += weight * dx * dz;
      sums[1][2] = sums[2][1] += weight * dy * dz;
    }
    for (let axis = 0; axis < 3; axis++) {
      const minors = cross(sums[(axis + 1) % 3], sums[(axis + 2) % 3]);
      const determinant = inner(sums[axis], minors);
      for (let j = 0; j < 3; j++) inverses[9 * node + 3 * axis + j] = minors[j] / determinant;
    }
  }
  return (values, width, component) => {
    for (let node = 0; node < offsets.length - 1; node++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let k = offsets[node]; k < offsets[node + 1]; k++) {
        const dx = places[3 * nodes[k]] - places[3 * node];
        const dy = places[3 * nodes[k] + 1] - places[3 * node + 1];
        const dz = places[3 * nodes[k] + 2] - places[3 * node + 2];
        // A masked neighbour says nothing.
        const rise =
          (values[nodes[k] * width + component] - values[node * width + component]) /
            (dx * dx + dy * dy + dz * dz) || 0;
        x += rise * dx;
        y += rise * dy;
        z += rise * dz;
      }
      for (let axis = 0, at = 9 * node; axis < 3; axis++, at += 3)
        gradients[3 * node + axis] = inverses[at] * x + inverses[at + 1] * y + inverses[at + 2] * z;
    }
    return gradients;
  };
}

const centresOf = remembered(cellCentres);
export const nodesOf = (mesh: Mesh, location: Location): Float64Array =>
  location === 'point' ? mesh.points : centresOf(mesh);

/** What fields on points and on cells share. */
const searchIn = remembered((mesh: Mesh) => {
  const ofCells = pointLists(mesh, 'corners');
  return { ofCells, ofPoints: holdersOf(ofCells, countOf(mesh, 'point')), locate: locator(mesh, ofCells) };
});

/** From [nodes, width] on one mesh to [places, width]. No value leaves the range that the field has. */
export type Transfer = (values: Float64Array, width: number) => Float64Array;

/** For each of the target's cells that is in a region, what searches the region of that name. A field may jump between regions, or end there. */
function regionLocators(source: Mesh, target: Mesh): (ReturnType<typeof locator> | undefined)[] {
  const locators = new Array<ReturnType<typeof locator> | undefined>(target.types.length);
  for (const part of target.parts ?? []) {
    const own = source.parts?.find(({ name, kind }) => kind === 'region' && name === part.name);
    if (part.kind !== 'region' || part.of !== 'cells' || own?.of !== 'cells') continue;
    const locate = locator(source, searchIn(source).ofCells, own.indices);
    for (const cell of part.indices) locators[cell] = locate;
  }
  return locators;
}

/** Between two meshes of one shape: to all of the target's nodes, or to `some`. */
export function transferBetween(source: Mesh, target: Mesh, location: Location, some?: number[]): Transfer {
  const all = nodesOf(target, location);
  const wanted = some ? Float64Array.from(some.flatMap((node) => pointOf(all, node))) : all;
  const inRegion = location === 'cell' ? regionLocators(source, target) : [];
  const [{ ofCells, ofPoints, locate }, known] = [searchIn(source), nodesOf(source, location)];
  const [count, dimension, isOnPoints] = [wanted.length / 3, meshDimension(source), location === 'point'];
  const size = isOnPoints ? dimension + 1 : 1;
  const [nodes, weights] = [new Int32Array(count * size), new Float64Array(count * size)];
  for (let k = 0; k < count; k++) {
    const found = (inRegion[some?.[k] ?? k] ?? locate)(pointOf(wanted, k));
    for (let j = 0; j < size; j++) {
      nodes[k * size + j] = isOnPoints ? found.points[j] : found.cell;
      weights[k * size + j] = isOnPoints ? (found.weights[j] ?? 0) : 1;
    }
  }
  const isUsed = new Uint8Array(known.length / 3);
  for (const node of nodes) isUsed[node] = 1;
  // A solid cell's neighbours are those that share an edge with it: a tetrahedron has some seventy that share a point.
  const neighbours = isOnPoints
    ? neighboursOf(ofPoints, ofCells, 1, isUsed)
    : neighboursOf(ofCells, ofPoints, dimension === 3 ? 2 : 1, isUsed);
  // Between points, half of each gradient's correction is what makes a parabola exact.
  const [gradientsOf, share] = [gradientFinder(neighbours, known), isOnPoints ? 0.5 : 1];
  return (values, width) => {
    const result = new Float64Array(count * width);
    for (let component = 0; component < width; component++) {
      const gradients = gradientsOf(values, width, component);
      let [low, high] = [Infinity, -Infinity];
      for (let k = component; k < values.length; k += width) {
        if (values[k] < low) low = values[k];
        if (values[k] > high) high = values[k];
      }
      for (let k = 0; k < count; k++) {
        let value = 0;
        for (let j = k * size; j < (k + 1) * size; j++) {
          let own = values[nodes[j] * width + component];
          for (let axis = 0; axis < 3; axis++)
            own +=
              share * gradients[3 * nodes[j] + axis] * (wanted[3 * k + axis] - known[3 * nodes[j] + axis]);
          value += weights[j] * own;
        }
        result[k * width + component] = Math.min(Math.max(value, low), high);
      }
    }
    return result;
  };
}
