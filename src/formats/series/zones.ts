// One mesh from zones that each have points of their own. Those of the highest dimension are its bodies, and a zone
// that lies on their faces is a boundary.
import { joinCells } from '../../mesh/cellBlocks';
import { meshDimension } from '../../mesh/measures';
import { countOf, type Location, type Mesh, type Part } from '../../mesh/mesh';
import { joinParts } from '../../mesh/parts';
import { partOfSides, sidesUnder } from '../../mesh/sides';
import { allFinite, maximum, sum } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import type { PatchEntry } from '../openfoam/foamVariation';
import { indicesFrom, withParts } from './namedParts';

export interface Zone {
  name: string;
  /** It has passed `checkedMesh`. */
  mesh: Mesh;
}

export interface JoinedZones<Z> {
  mesh: Mesh;
  /** Where the points and the cells of each body begin in the mesh. */
  bodies: Map<Z, Record<Location, number>>;
  /** Each is the part of its name, with its cells as the faces. */
  boundaries: Z[];
  notes: string[];
}

/** Mixes the two words of a double into a hash. Its sign counts only beside other bits, so that -0 is 0. */
function withCoordinate(hash: number, words: Int32Array, at: number): number {
  const high = words[at + 1];
  const mixed = Math.imul(hash ^ Math.imul(words[at], 0x85ebca6b) ^ (high << 1 === 0 ? 0 : high), 0x9e3779b1);
  return mixed ^ (mixed >>> 16);
}

/** Numbers the places of some points, so that equal coordinates get one number. A writer repeats a point digit for digit. */
class Places {
  private readonly slots: Int32Array;
  private readonly coordinates: Float64Array;
  private count = 0;
  /** A bit for each of 32 hashes a slot. Nearly every point of a large mesh is turned away by this alone. */
  private readonly taken: Int32Array;

  constructor(most: number) {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * most + 2))).fill(-1);
    this.taken = new Int32Array(this.slots.length);
    this.coordinates = new Float64Array(3 * most);
  }

  /** It is -1 for a place that is new, unless that is to be added. */
  numbersOf(points: Float64Array, isAdded: boolean): Int32Array {
    const { taken } = this;
    const numbers = new Int32Array(points.length / 3);
    const words = new Int32Array(points.buffer, points.byteOffset, 2 * points.length);
    for (let point = 0; point < numbers.length; point++) {
      const hash = withCoordinate(
        withCoordinate(withCoordinate(0, words, 6 * point), words, 6 * point + 2),
        words,
        6 * point + 4,
      );
      const slot = (hash >>> 5) & (taken.length - 1);
      if (isAdded) taken[slot] |= 1 << hash;
      numbers[point] = taken[slot] & (1 << hash) ? this.numberFrom(slot, points, 3 * point, isAdded) : -1;
    }
    return numbers;
  }

  private numberFrom(slot: number, points: Float64Array, at: number, isAdded: boolean): number {
    const { slots, coordinates } = this;
    for (let known = 3 * slots[slot]; known >= 0; known = 3 * slots[slot]) {
      if (
        coordinates[known] === points[at] &&
        coordinates[known + 1] === points[at + 1] &&
        coordinates[known + 2] === points[at + 2]
      )
        break;
      slot = (slot + 1) & (slots.length - 1);
    }
    if (isAdded && slots[slot] < 0)
      coordinates.set(points.subarray(at, at + 3), 3 * (slots[slot] = this.count++));
    return slots[slot];
  }
}

/** Fluent can export all inner faces as one surface. No output wants that, and in a large mesh it would take longer than all else. */
export function areAllInnerFaces(faces: number, { types }: Mesh): boolean {
  return faces > Math.max(1.5 * types.length, 50_000);
}

function joinedBodies(zones: Zone[], starts: Record<Location, number>[]): Mesh {
  if (zones.length === 1) return zones[0].mesh;
  const points = new Float64Array(sum(zones.map(({ mesh }) => mesh.points.length)));
  zones.forEach(({ mesh }, k) => points.set(mesh.points, 3 * starts[k].point));
  const pieces = zones.map(({ mesh }, k) => ({
    parts: mesh.parts,
    places: mesh.parts
      ? {
          point: indicesFrom(starts[k].point, countOf(mesh, 'point')),
          cell: indicesFrom(starts[k].cell, countOf(mesh, 'cell')),
        }
      : {},
  }));
  return {
    points,
    ...joinCells(
      zones.map(({ mesh }) => mesh),
      starts.map(({ point }) => point),
    ),
    parts: joinParts(pieces),
  };
}

/** For each zone, its part, if all its cells are faces of the mesh. */
export function boundariesOn(mesh: Mesh, zones: Zone[]): (Part | undefined)[] {
  if (zones.length === 0) return [];
  const places = new Places(sum(zones.map((zone) => countOf(zone.mesh, 'point'))));
  const sets = zones.map(({ mesh: own }) => {
    const numbers = places.numbersOf(own.points, true);
    return { ...own, connectivity: own.connectivity.map((point) => numbers[point]) };
  });
  return sidesUnder(mesh, sets, places.numbersOf(mesh.points, false)).map((sides, k) =>
    sides.every((side) => side !== undefined)
      ? partOfSides(mesh, zones[k].name, 'boundary', sides)
      : undefined,
  );
}

/** `kind` is the format's word for a body. Bodies share no points, as a field may jump between them. */
export function joinZones<Z extends Zone>(all: Z[], kind: string): JoinedZones<Z> {
  const zones = all.filter(({ mesh }) => mesh.types.length > 0);
  if (zones.length === 0) throw new FormatError('it holds no cells.');
  const dimensions = zones.map(({ mesh }) => meshDimension(mesh));
  const [inner, surfaces] = [0, 1].map((less) =>
    zones.filter((_, k) => dimensions[k] === maximum(dimensions) - less),
  );
  const next = { point: 0, cell: 0 };
  const starts = inner.map(({ mesh }) => {
    const start = { ...next };
    next.point += countOf(mesh, 'point');
    next.cell += countOf(mesh, 'cell');
    return start;
  });
  const mesh = joinedBodies(inner, starts);
  const outer = surfaces.filter((zone) => !areAllInnerFaces(zone.mesh.types.length, mesh));
  const faces = boundariesOn(mesh, outer);
  const [bodies, boundaries] = [
    new Map(inner.map((zone, k) => [zone, starts[k]])),
    outer.filter((_, k) => faces[k]),
  ];
  const cells = inner.map(({ name, mesh: own }, k): Part => ({
    name,
    kind,
    of: 'cells',
    indices: indicesFrom(starts[k].cell, own.types.length),
  }));
  const parts = [...cells, ...(mesh.parts ?? []), ...faces.filter((part) => part !== undefined)];
  const areDistinct = new Set(parts.map(({ name }) => name)).size === parts.length;
  const left = zones
    .filter((zone) => !bodies.has(zone) && !boundaries.includes(zone))
    .map(({ name }) => quote(name));
  return {
    mesh: withParts(mesh, areDistinct ? parts : joinParts([{ parts, places: {} }])),
    bodies,
    boundaries,
    notes:
      left.length > 0
        ? [`these are neither bodies of the mesh nor their boundaries, and are not read: ${left.join(', ')}.`]
        : [],
  };
}

/** A field's values on each boundary that has them on all its faces. The pieces of one name follow one another, as in its part. */
export function patchEntriesOf(
  pieces: { patch: string; faces: number; values: Float64Array }[],
): PatchEntry[] {
  return [...new Set(pieces.map(({ patch }) => patch))].flatMap((patch) => {
    const own = pieces.filter((piece) => piece.patch === patch);
    const values = new Float64Array(sum(own.map((piece) => piece.values.length)));
    own.reduce((at, piece) => (values.set(piece.values, at), at + piece.values.length), 0);
    const components = values.length / sum(own.map(({ faces }) => faces));
    return allFinite(values) ? { patch, key: 'value', components, isUniform: false, values } : [];
  });
}
