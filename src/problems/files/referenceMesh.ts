// The one mesh of a study, and how each snapshot is brought onto it.
import type { StateLayout, StateVariable } from '../../data/stateLayout';
import { FormatError } from '../../formats/formatError';
import { checkCount, type Series, type Snapshot } from '../../formats/series/series';
import { fieldIn } from '../../formats/series/seriesContents';
import { haveSameCells, matchMesh, scatter, type MeshMatch } from '../../mesh/matching';
import { countOf, describeMesh, type Location, type Mesh } from '../../mesh/mesh';
import { product, spreadIndices } from '../../numerics/vector';
import type { RoundTrip } from '../../shapes/roundTrip';
import { transferBetween, type Transfer } from '../../shapes/transfer';
import { morphedOnto } from './morphedMesh';
import { COORDINATES } from './seriesFields';
import { sortedOrder } from './snapshotOrder';

/** The mesh on which all cases of a study are held. */
export interface Reference {
  file: string;
  mesh: Mesh;
  /** What becomes of points that differ between times or cases: an error, one more field, or nothing. */
  motion: 'refused' | 'field' | 'ignored';
  /** Whether the cases have meshes of their own. This one is then morphed onto each, and the fields are read at its nodes. */
  isMorphed?: boolean;
  foamCase?: StateLayout['foamCase'];
}

/** Matches one snapshot after another to the reference. */
function matcher(reference: Pick<Reference, 'file' | 'mesh'>): (snapshot: Snapshot) => MeshMatch {
  let last: { mesh: Mesh; match: MeshMatch } | undefined;
  return (snapshot) => {
    const mesh = snapshot.mesh();
    if (last?.mesh === mesh) return last.match;
    // A mesh that began in another order keeps that order as it moves.
    const { order } = last?.match ?? {};
    const isAsBefore =
      last && last.mesh.points.length === mesh.points.length && haveSameCells(last.mesh, mesh);
    const match =
      last && order && isAsBefore
        ? { order, hasMoved: last.match.hasMoved || (matchMesh(last.mesh, mesh)?.hasMoved ?? true) }
        : matchMesh(reference.mesh, mesh);
    if (!match) {
      const [own, other] = [describeMesh(mesh), describeMesh(reference.mesh)];
      const cause = `different meshes: this one has ${own}, and that of ${reference.file} has ${other}${own === other ? ', but they are connected otherwise' : ''}. A case needs the same cells at every time, so map the results onto one mesh first.`;
      throw new FormatError(cause, undefined, snapshot.file);
    }
    return (last = { mesh, match }).match;
  };
}

/** A snapshot's values on the reference, and where the reference's points then are. */
type SnapshotReader = (snapshot: Snapshot) => (variable: StateVariable, into: Float64Array) => void;

export function matchingReader(reference: Reference, hasCoordinates: boolean): SnapshotReader {
  const match = matcher(reference);
  return (snapshot) => {
    const { order, hasMoved: isElsewhere } = match(snapshot);
    if (isElsewhere && reference.motion === 'refused' && !hasCoordinates)
      throw new FormatError(
        `its points are not where those of ${reference.file} are. To learn how they move, add "${COORDINATES}" to "problem.variable".`,
      );
    return ({ name, shape, location, isCoordinates }, into) => {
      const values = isCoordinates
        ? snapshot.mesh().points
        : fieldIn(snapshot, name).read(order ? undefined : into);
      if (values === into) return;
      checkCount(`"${name}"`, values.length, into.length);
      if (order && !location)
        throw new FormatError(`"${name}" is on faces, which cannot be matched to a mesh in another order.`);
      scatter(values, product(shape.slice(1)), location && order?.[location], into);
    };
  };
}

export function morphingReader(reference: Reference, roundTrip?: RoundTrip): SnapshotReader {
  let last: { own: Mesh; morphed: Mesh; transfers: Partial<Record<Location, Transfer>> } | undefined;
  return (snapshot) => {
    const own = snapshot.mesh();
    const match = last && matchMesh(last.own, own);
    if (!last || !match || match.hasMoved || match.order)
      last = { own, morphed: morphedOnto(reference.mesh, reference.file, own), transfers: {} };
    const { morphed, transfers } = last;
    return ({ name, shape, location, isCoordinates }, into) => {
      if (isCoordinates) return into.set(morphed.points);
      if (!location) throw new FormatError(`"${name}" is on faces, which cannot be carried to another mesh.`);
      const [values, width] = [fieldIn(snapshot, name).read(), product(shape.slice(1))];
      checkCount(`"${name}"`, values.length, width * countOf(own, location));
      into.set((transfers[location] ??= transferBetween(own, morphed, location))(values, width));
      roundTrip?.add(name, location, width, { mesh: own, values }, { mesh: morphed, values: into });
    };
  };
}

/** Whether a series' points are anywhere but the reference's, as far as a few of its times show. */
export function hasMoved(series: Series, reference: Pick<Reference, 'file' | 'mesh'>): boolean {
  const match = matcher(reference);
  const last = series.times.length - 1;
  const steps = [...new Set([0, Math.min(1, last), ...spreadIndices(0, last, 3)])];
  return steps.some((step) => match(series.snapshot(step)).hasMoved);
}

export const coordinatesOn = (mesh: Mesh): StateVariable => ({
  name: COORDINATES,
  shape: [countOf(mesh, 'point'), 3],
  location: 'point',
  componentNames: ['x', 'y', 'z'],
  isCoordinates: true,
});

export function firstMeshOf(series: Series): Pick<Reference, 'file' | 'mesh'> {
  const first = series.snapshot(sortedOrder(series.times).kept[0]);
  return { file: first.file, mesh: first.mesh() };
}

/** A series' own first mesh. */
export function referenceOf(series: Series): Reference {
  const own = firstMeshOf(series);
  return { ...own, motion: hasMoved(series, own) ? 'field' : 'refused' };
}
