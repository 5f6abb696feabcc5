// A regular grid laid over a study's nodes, on which fronts are found and moved. On a grid or a block mesh its nodes are
// the study's own.
import {
  axisCoordinates,
  fieldPlaces,
  fieldVariables,
  indicesOf,
  type FieldPlace,
  type StateLayout,
} from '../data/stateLayout';
import { cellCentres, measuresOf } from '../mesh/measures';
import { fromRows, transpose, type Matrix } from '../numerics/matrix';
import { indexAmong } from '../numerics/resampling';
import { lastOf, linspace, minimumBy, product, range } from '../numerics/vector';
import { stridesOf } from './volume';

/** Nodes that one or more fields lie on. */
export interface Site {
  /** [nodes, axes], in fractional indices of the raster. */
  places: Matrix;
  /** [nodes]: the length, area or volume that each stands for. */
  sizes: Float64Array;
}

export interface RasterField {
  site: number;
  /** [nodes]: its values in a state. */
  indices: Int32Array;
}

export interface Raster {
  /** Slowest first, with up to three axes. */
  shape: number[];
  sites: Site[];
  fields: RasterField[];
}

/** Over scattered nodes, the raster has about so many for each. One that goes through every node may have this many. */
const [NODES_PER_NODE, MOST_PER_NODE] = [2, 3];
/** An axis with fewer nodes is the thickness of a plane mesh, or a list of components. Some axis needs the second number. */
const [FEWEST_ALONG_AXIS, FEWEST_ALONG_LONGEST] = [4, 16];
/** Coordinates that differ by less than this share of the extent are one. */
const SAME_LEVEL = 1e-5;
const QUANTILES = 16;

interface Nodes {
  /** For each axis, [nodes]. */
  coordinates: Float64Array[];
  sizes: Float64Array;
}

function gridNodes({ axes, nodes }: FieldPlace): Nodes {
  const strides = stridesOf(axes.map(({ count }) => count));
  const spread = (values: Float64Array, k: number): Float64Array =>
    new Float64Array(nodes).map((_, node) => values[Math.floor(node / strides[k]) % values.length]);
  const levels = axes.map(axisCoordinates);
  const widths = levels.map((own, k) =>
    spread(
      own.map((_, i) => {
        const [below, above] = [Math.max(i - 1, 0), Math.min(i + 1, own.length - 1)];
        return Math.abs(own[above] - own[below]) / (above - below) || 1;
      }),
      k,
    ),
  );
  return {
    coordinates: levels.map(spread),
    sizes: widths.reduce(
      (all, own) => all.map((size, node) => size * own[node]),
      new Float64Array(nodes).fill(1),
    ),
  };
}

function meshNodes(mesh: NonNullable<StateLayout['mesh']>, location: 'point' | 'cell'): Nodes {
  const points = location === 'point' ? mesh.points : cellCentres(mesh);
  return {
    coordinates: [2, 1, 0].map((axis) =>
      new Float64Array(points.length / 3).map((_, k) => points[3 * k + axis]),
    ),
    sizes: measuresOf(mesh, location),
  };
}

function distinct(sorted: Float64Array, tolerance: number): Float64Array {
  let latest = -Infinity;
  return sorted.filter((value) => value > latest + tolerance && (latest = value) === value);
}

/** Half as crowded as the nodes are, so that a refined region has more of the raster and no region has none. */
function gradedLevels(sorted: Float64Array, count: number): Float64Array {
  const [first, extent] = [sorted[0], lastOf(sorted) - sorted[0]];
  const knots = linspace(0, sorted.length - 1, QUANTILES + 1).map((at) => sorted[Math.round(at)]);
  const shares = knots.map((knot, k) => (k / QUANTILES + (knot - first) / extent) / 2);
  return linspace(0, 1, count).map((share) => {
    const at = indexAmong(shares, share);
    const below = Math.min(Math.floor(at), QUANTILES - 1);
    return knots[below] + (at - below) * (knots[below + 1] - knots[below]);
  });
}

/** For each axis of the nodes that the raster has, its levels along it. */
function levelsOver({
  coordinates,
  sizes,
}: Nodes): { axis: number; levels: Float64Array; tolerance: number }[] {
  const all = coordinates.map((values, axis) => {
    const sorted = values.toSorted();
    const tolerance = SAME_LEVEL * (lastOf(sorted) - sorted[0]);
    return {
      axis,
      sorted,
      tolerance,
      extent: lastOf(sorted) - sorted[0],
      levels: distinct(sorted, tolerance),
    };
  });
  let axes = all.filter(({ levels }) => levels.length >= FEWEST_ALONG_AXIS);
  if (product(axes.map(({ levels }) => levels.length)) <= MOST_PER_NODE * sizes.length) return axes;
  for (;;) {
    const spacing =
      (product(axes.map(({ extent }) => extent)) / (NODES_PER_NODE * sizes.length)) ** (1 / axes.length);
    const thinnest = minimumBy(axes, ({ extent }) => extent);
    if (thinnest.extent / spacing < FEWEST_ALONG_AXIS && axes.length > 1)
      axes = axes.filter((one) => one !== thinnest);
    else
      return axes.map((one) => {
        const count = Math.round(one.extent / spacing);
        return one.levels.length <= count ? one : { ...one, levels: gradedLevels(one.sorted, count) };
      });
  }
}

/** The raster of those of a layout's fields that are `wanted`. Nothing if they lie on nothing that a front could cross. */
export function rasterOver(layout: StateLayout, wanted: (field: number) => boolean): Raster | undefined {
  const [{ mesh }, variables, masked] = [layout, fieldVariables(layout), new Set(layout.mask)];
  const known = new Map<string, Nodes>();
  const placed = fieldPlaces(layout).flatMap((place, field) => {
    const { location, isCoordinates } = variables.at(field) ?? {};
    if (!wanted(field) || isCoordinates || (mesh && !location && variables.some((one) => one.location)))
      return [];
    const key = (mesh && location) ?? JSON.stringify(place.axes);
    if (!known.has(key)) known.set(key, mesh && location ? meshNodes(mesh, location) : gridNodes(place));
    const [nodes, indices] = [known.get(key) as Nodes, indicesOf(place)];
    const kept = range(place.nodes).filter((node) => !masked.has(indices[node]));
    return kept.length > 0 ? { nodes, indices, kept, key: kept.length < place.nodes ? `${field}` : key } : [];
  });
  if (placed.length === 0) return undefined;
  const finest = minimumBy(placed, ({ kept }) => -kept.length).nodes;
  const axes = levelsOver(finest);
  const shape = axes.map(({ levels }) => levels.length);
  if (shape.length > 3 || !(Math.max(...shape) >= FEWEST_ALONG_LONGEST)) return undefined;

  // Arrays of other shapes have coordinates that need not be in the same units.
  const used = placed.filter(({ nodes }) => nodes === finest || known.has('point') || known.has('cell'));
  const firsts = used.filter(({ key }, k) => used.findIndex((other) => other.key === key) === k);
  return {
    shape,
    sites: firsts.map(({ nodes: { coordinates, sizes }, kept }) => ({
      places: transpose(
        fromRows(
          axes.map(({ axis, levels, tolerance }) =>
            kept.map((node) => indexAmong(levels, coordinates[axis][node], tolerance)),
          ),
        ),
      ),
      sizes: Float64Array.from(kept, (node) => sizes[node]),
    })),
    fields: used.map(({ key, indices, kept }) => ({
      site: firsts.findIndex((first) => first.key === key),
      indices: Int32Array.from(kept, (node) => indices[node]),
    })),
  };
}
