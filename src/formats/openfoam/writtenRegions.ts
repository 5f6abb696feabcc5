// A mesh as the regions of the case that is written, each with its own numbering. Most cases have one, without a name.
import { countOf, type Location, type Mesh } from '../../mesh/mesh';
import { FormatError } from '../formatError';
import type { FoamCase } from './foamCase';
import { facesOfMesh, selectedFaces } from './meshFaces';
import type { Faces } from './polyMesh';

export interface WrittenRegion extends Pick<FoamCase, 'patches' | 'cellZones'> {
  region?: string;
  faces: Faces;
  /** Its own rows of an array over the whole mesh. */
  share: (values: Float64Array, location: Location, components: number) => Float64Array;
}

export function writtenRegions(mesh: Mesh, source?: FoamCase): WrittenRegion[] {
  const all = facesOfMesh(mesh, source?.boundary);
  const { regions, cellZones } = source ?? {};
  const patches = source?.patches ?? [
    { name: 'boundary', faces: all.owner.length - all.neighbour.length, settings: '        type patch;\n' },
  ];
  if (!regions) return [{ faces: all, patches, cellZones, share: (values) => values }];
  let end = { cell: 0, point: 0 };
  const written = regions.map(({ name, cells, points, cellZones: zones }): WrittenRegion => {
    const [from, to] = [end, (end = { cell: end.cell + cells, point: end.point + points })];
    const isOwn = (cell: number): boolean => cell >= from.cell && cell < to.cell;
    const { offsets, connectivity } = selectedFaces(
      all,
      [...all.owner.keys()].filter((face) => isOwn(all.owner[face])),
    );
    const [owner, neighbour] = [all.owner, all.neighbour].map((own) =>
      own.filter(isOwn).map((cell) => cell - from.cell),
    );
    return {
      region: name,
      faces: { offsets, connectivity: connectivity.map((point) => point - from.point), owner, neighbour },
      patches: patches.filter(({ region }) => region === name),
      cellZones: zones,
      share: (values, location, components) =>
        values.subarray(from[location] * components, to[location] * components),
    };
  });
  if (end.cell !== countOf(mesh, 'cell') || end.point !== countOf(mesh, 'point'))
    throw new FormatError('the stored regions do not fit the mesh.');
  return written;
}
