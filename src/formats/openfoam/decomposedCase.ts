// The processors of a parallel run, read as one case.
import { assemblePieces } from '../../mesh/assembly';
import { scatter } from '../../mesh/matching';
import { countOf, type Location, type Mesh } from '../../mesh/mesh';
import { lazy } from '../../numerics/memoised';
import { addScaled, spreadIndices, sum } from '../../numerics/vector';
import { FormatError, inFile, quote } from '../formatError';
import { STILL_WRITING } from '../series/memberFiles';
import { snapshotOf } from '../series/pieces';
import { checkCount, type Snapshot, type StoredField } from '../series/series';
import type { FoamDomain } from './foamDomain';
import { wordOf } from './foamParser';
import { readPatches, type Patch } from './foamParts';
import { readLabels } from './polyMesh';
import { missingProcessor } from './processors';

/** A whole mesh, and where each processor's cells and points are in it. */
export interface Addressing {
  mesh: Mesh;
  places: Partial<Record<Location, Int32Array>>[];
}

export class DecomposedCase {
  private readonly identity = crypto.randomUUID();
  private readonly patches: Patch[];
  private moved?: { key: string; mesh: Mesh };

  constructor(
    private readonly whole: FoamDomain,
    readonly processors: FoamDomain[],
  ) {
    this.patches = processors.flatMap((domain) => {
      const boundary = `${domain.meshFolder(domain.times[0], 'faces')}/boundary`;
      return domain.folder.has(boundary) ? readPatches(domain.folder.load(boundary)) : [];
    });
    // Only its neighbours show that the last one is missing.
    for (const { settings } of this.patches) {
      const neighbour = Number(wordOf(settings, 'neighbProcNo'));
      if (neighbour >= processors.length) throw missingProcessor(neighbour);
    }
  }

  /** As decomposePar recorded it, if the whole mesh still has the cells that were decomposed. */
  readonly addressing = lazy((): Addressing | undefined => {
    const { whole, processors } = this;
    const names = {
      cell: 'constant/polyMesh/cellProcAddressing',
      point: 'constant/polyMesh/pointProcAddressing',
    };
    const isAddressed = ({ folder }: FoamDomain): boolean =>
      Object.values(names).every((name) => folder.has(name));
    if (!whole.hasMesh('0') || !this.keepsCells() || !processors.every(isAddressed)) return undefined;
    const places = processors.map(({ folder }) => ({
      cell: readLabels(folder.load(names.cell)),
      point: readLabels(folder.load(names.point)),
    }));
    const mesh = whole.mesh('0');
    const isCovered = new Uint8Array(countOf(mesh, 'cell'));
    for (const { cell } of places) for (const index of cell) isCovered[index] = 1;
    return !isCovered.includes(0) && sum(places.map(({ cell }) => cell.length)) === isCovered.length
      ? { mesh, places }
      : undefined;
  });

  /**
   * From the processors' own meshes, unless their cells change. The sides of a sliding interface meet only at times,
   * so a moving mesh is joined where a blend of several times coincides.
   */
  readonly assembly = lazy((): Addressing | undefined => {
    const { times, meshTimes } = this.processors[0];
    if (!this.keepsCells()) return undefined;
    const blended = this.processors.map((domain) => {
      const mesh = domain.mesh(times[0]);
      const points = mesh.points.slice();
      (meshTimes.length > 0 ? spreadIndices(0, meshTimes.length - 1, 3) : []).forEach((step, k) =>
        addScaled(points, Math.sqrt(k + 2), this.pointsOf(domain, meshTimes[step], points.length)),
      );
      return { mesh: { ...mesh, points } };
    });
    return assemblePieces(blended, true);
  });

  snapshot(time: string): Snapshot {
    const { processors, identity } = this;
    const lacking = processors.find(({ times }) => !times.includes(time));
    if (lacking)
      throw new FormatError(
        `this processor lacks the time ${time}. ${STILL_WRITING}`,
        undefined,
        lacking.folder.path,
      );
    const file = processors[0].folder.placeOf(time);
    const kinds = processors[0].fields(time).filter(({ location }) => location);
    const readIn = (domain: FoamDomain, name: string, count?: number): Float64Array => {
      const field = domain.field(time, name, count);
      if (!field)
        throw new FormatError(`${quote(name)} is no field here.`, undefined, domain.folder.placeOf(time));
      return field.read();
    };
    const addressing = this.addressing() ?? this.assembly();
    if (!addressing)
      return snapshotOf(
        file,
        processors.map((domain) => ({
          file: domain.folder.placeOf(time),
          fields: kinds.map((kind) => ({ ...kind, read: () => readIn(domain, kind.name) })),
          meshSource: () => [identity, domain.meshKey(time)],
          parseMesh: () => domain.mesh(time),
        })),
      );
    const gather = ({ name, location = 'cell', components }: StoredField): Float64Array => {
      const values = new Float64Array(countOf(addressing.mesh, location) * components);
      addressing.places.forEach(({ [location]: order }, k) =>
        scatter(readIn(processors[k], name, order?.length), components, order, values),
      );
      return values;
    };
    return {
      file,
      fields: kinds.map((kind) => ({ ...kind, read: () => gather(kind) })),
      mesh: () => this.meshAt(time, addressing),
    };
  }

  /** Whether a cyclic patch was cut between processors, which only the whole mesh could put in order again. */
  hasCutCyclics(): boolean {
    return this.patches.some(({ settings }) => wordOf(settings, 'type') === 'processorCyclic');
  }

  private keepsCells(): boolean {
    return this.processors.every(({ folder, meshTimes }) =>
      meshTimes.every((time) => !folder.has(`${time}/polyMesh/faces`)),
    );
  }

  private pointsOf(domain: FoamDomain, time: string, expected: number): Float64Array {
    const { path, parser } = domain.folder.load(`${domain.meshFolder(time, 'points')}/points`);
    return inFile(path, () => {
      const points = parser.list('vector');
      checkCount('the list of points', points.length, expected);
      return points;
    });
  }

  private meshAt(time: string, { mesh, places }: Addressing): Mesh {
    if (this.processors[0].meshTimes.length === 0) return mesh;
    const key = this.processors[0].meshKey(time);
    if (this.moved?.key !== key) {
      const points = mesh.points.slice();
      places.forEach(({ point }, k) =>
        scatter(
          this.pointsOf(this.processors[k], time, point ? 3 * point.length : points.length),
          3,
          point,
          points,
        ),
      );
      this.moved = { key, mesh: { ...mesh, points } };
    }
    return this.moved.mesh;
  }
}
