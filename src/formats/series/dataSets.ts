// Several data sets of one time. They are more fields on one mesh, fields on meshes of their own, or separate bodies.
import { matchMesh } from '../../mesh/matching';
import { extentOf, meshDimension } from '../../mesh/measures';
import { countOf, type Mesh } from '../../mesh/mesh';
import { maximum, minimumBy, range } from '../../numerics/vector';
import type { Contents } from '../contents';
import { quote } from '../formatError';
import { snapshotOf, type Piece } from './pieces';
import { overlay, type Snapshot, type StoredField } from './series';

/** Meshes of one domain have the same bounds, to this fraction of its size. A curved boundary bulges a little. */
const SAME_BOUNDS = 0.02;

function isSameMesh(a: Mesh, b: Mesh): boolean {
  const match = matchMesh(a, b);
  return !!match && !match.order && !match.hasMoved;
}

/** The greatest of x, y and z, and of their negatives. */
function boundsOf({ points }: Mesh): number[] {
  const along = (axis: number): Float64Array => points.filter((_, k) => k % 3 === axis);
  return range(3).flatMap((axis) => [maximum(along(axis)), maximum(along(axis).map((value) => -value))]);
}

/** Whether they are different quantities on one domain, as a quadratic velocity and a linear pressure are. */
function shareDomain(snapshots: Snapshot[]): boolean {
  const names = snapshots.flatMap(({ fields }) => [
    ...new Set(fields.filter(({ name }) => !/^vtk[A-Z]/.test(name)).map(({ name }) => name)),
  ]);
  const [first, ...others] = snapshots.map((snapshot) => boundsOf(snapshot.mesh()));
  const tolerance = SAME_BOUNDS * extentOf(snapshots[0].mesh().points);
  return (
    new Set(names).size === names.length &&
    others.every((bounds) => bounds.every((bound, k) => Math.abs(bound - first[k]) <= tolerance))
  );
}

/** The richest mesh counts. A field that does not fit it lies on neither its points nor its cells. */
function onRichestMesh(snapshots: Snapshot[]): Snapshot {
  const dimension = maximum(snapshots.map((one) => meshDimension(one.mesh())));
  const main = minimumBy(snapshots, (one) =>
    meshDimension(one.mesh()) === dimension ? -one.mesh().points.length : 0,
  );
  const fieldsOf = (one: Snapshot): StoredField[] => {
    const hasSameCells =
      meshDimension(one.mesh()) === dimension && countOf(one.mesh(), 'cell') === countOf(main.mesh(), 'cell');
    return one.fields
      .filter(({ name }) => !/^vtk[A-Z]/.test(name))
      .map((field) =>
        field.location === 'cell' && hasSameCells ? field : { ...field, location: undefined },
      );
  };
  return { ...main, fields: snapshots.flatMap((one) => (one === main ? one.fields : fieldsOf(one))) };
}

function asBlock(snapshot: Snapshot): Piece {
  const meshSource = (): Uint8Array[] => {
    const { points, types, connectivity } = snapshot.mesh();
    return [points, types, connectivity].map(
      ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
    );
  };
  return { ...snapshot, meshSource, parseMesh: () => snapshot.mesh() };
}

/** Joins the data sets of each time of one series. It compares their meshes only once for each number of them. */
export class DataSetJoiner {
  private readonly plans = new Map<number, { groups: number[][]; isOneDomain: boolean }>();

  /** Whether most times have several. If only some have, those were written again after a restart. */
  private readonly isUsual: boolean;

  /** `counts` has the number of data sets at each time. */
  constructor(counts: number[]) {
    this.isUsual = 2 * counts.filter((count) => count > 1).length > counts.length;
  }

  /** How many meshes a time's `count` data sets have. They are read only if that is not yet known. */
  meshCount(count: number, read: () => Snapshot[]): number {
    return count === 1 || !this.isUsual ? 1 : (this.plans.get(count) ?? this.plan(read())).groups.length;
  }

  join(snapshots: Snapshot[]): Snapshot {
    if (this.meshCount(snapshots.length, () => snapshots) === 1) return overlay(snapshots);
    const { groups, isOneDomain } = this.plan(snapshots);
    const parts = groups.map((group) => overlay(group.map((k) => snapshots[k])));
    return isOneDomain ? onRichestMesh(parts) : snapshotOf(parts[0].file, parts.map(asBlock), true);
  }

  private plan(snapshots: Snapshot[]): { groups: number[][]; isOneDomain: boolean } {
    const known = this.plans.get(snapshots.length);
    if (known) return known;
    const groups: number[][] = [];
    snapshots.forEach((snapshot, k) => {
      if (!groups.find(([first]) => isSameMesh(snapshots[first].mesh(), snapshot.mesh()))?.push(k))
        groups.push([k]);
    });
    const isOneDomain =
      groups.length > 1 && shareDomain(groups.map((group) => overlay(group.map((k) => snapshots[k]))));
    this.plans.set(snapshots.length, { groups, isOneDomain });
    return { groups, isOneDomain };
  }
}

/** Says which fields of a series are not on its mesh, as they are then not used unasked. */
export function ownMeshNotes({ variables }: Contents): string[] {
  const names = variables.filter(({ location }) => !location).map(({ name }) => quote(name));
  return names.length > 0
    ? [
        `these fields are on a mesh of their own: ${names.join(', ')}. They are used only if "problem.variable" lists them, and are not drawn.`,
      ]
    : [];
}
