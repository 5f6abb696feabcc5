// The patches and the zones of a polyMesh, as the mesh's parts.
import { CELL } from '../../mesh/cellTypes';
import { CellList, type Part } from '../../mesh/mesh';
import { sizeOfPart } from '../../mesh/parts';
import { range } from '../../numerics/vector';
import { FormatError, inFile, quote } from '../formatError';
import type { FoamFile } from './foamFiles';
import { entryNamed, wordOf, type Entry } from './foamParser';
import { readNamedList, type Faces } from './polyMesh';

export const PART_FILES = ['boundary', 'cellZones', 'faceZones', 'pointZones'] as const;
export type PartFiles = Partial<Record<(typeof PART_FILES)[number], FoamFile>>;

export interface Patch {
  name: string;
  start: number;
  faces: number;
  settings: Entry[];
}

export function readPatches(file: FoamFile): Patch[] {
  return readNamedList(file).map(({ key: name, entries: settings = [] }) => {
    const [start, faces] = ['startFace', 'nFaces'].map((key) => Number(wordOf(settings, key)));
    return { name, start, faces, settings };
  });
}

/** A list that was written with its type, with its length, with neither, or as one item for all. */
function listIn(zone: Entry, key: string): number[] {
  const tokens = entryNamed(zone.entries, key)?.tokens ?? [];
  const parsed = tokens.find(({ values }) => values)?.values;
  if (parsed) return Array.from(parsed);
  const open = tokens.findIndex(({ text }) => text === '(' || text === '{');
  return tokens
    .slice(open + 1, open < 0 ? 0 : -1)
    .map(({ text }) => (/^(true|on|yes)$/.test(text) ? 1 : /^(false|off|no)$/.test(text) ? 0 : Number(text)));
}

function labelsOf(zone: Entry, key: string, count: number): number[] {
  const labels = listIn(zone, key);
  const odd = labels.find((label) => !(Number.isInteger(label) && label >= 0 && label < count));
  if (odd !== undefined)
    throw new FormatError(
      `the zone ${quote(zone.key)} names ${odd} among its ${key}, but there are ${count}.`,
    );
  return labels;
}

/** A face that is turned over belongs to the cell behind it, if there is one. */
function facePart(name: string, kind: string, all: Faces, labels: number[], isTurned: boolean[] = []): Part {
  const faces = new CellList();
  const owners = Int32Array.from(labels, (face, k) => {
    const points = all.connectivity.subarray(all.offsets[face], all.offsets[face + 1]);
    faces.add(CELL.polygon, isTurned[k] ? points.toReversed() : points);
    return isTurned[k] && face < all.neighbour.length ? all.neighbour[face] : all.owner[face];
  });
  return { name, kind, of: 'faces', faces: faces.finish(), owners };
}

/** The front and back of a flat case hold no values, and the borders between processors are no boundary. */
export function readParts(files: PartFiles, faces: Faces, cells: number): Part[] {
  const { boundary } = files;
  const patches = boundary ? readPatches(boundary) : [];
  const odd = patches.find(
    ({ start, faces: count }) =>
      ![start, count].every((one) => Number.isInteger(one) && one >= 0) || start + count > faces.owner.length,
  );
  if (odd)
    throw new FormatError(
      `the patch ${quote(odd.name)} does not lie among the ${faces.owner.length} faces of the mesh.`,
      undefined,
      boundary?.path,
    );
  const labelsIn = ({ start, faces: count }: Patch): number[] => range(count).map((k) => start + k);
  const ofType = (type: RegExp): Patch[] =>
    patches.filter(({ settings }) => type.test(wordOf(settings, 'type') ?? ''));
  const hidden = ofType(/^(empty|processor)$/);
  // Both processors hold a face between them, and the lower one counts it.
  const repeated = new Set(
    ofType(/^processor$/)
      .filter(
        ({ settings }) => Number(wordOf(settings, 'myProcNo')) > Number(wordOf(settings, 'neighbProcNo')),
      )
      .flatMap(labelsIn),
  );
  const zonesIn = (file: FoamFile | undefined, partOf: (zone: Entry) => Part): Part[] =>
    file ? inFile(file.path, () => readNamedList(file).map(partOf)) : [];
  const points = 1 + faces.connectivity.reduce((most, point) => Math.max(most, point), -1);
  return [
    ...patches
      .filter((patch) => !hidden.includes(patch))
      .map((patch) =>
        facePart(wordOf(patch.settings, 'referPatch') ?? patch.name, 'patch', faces, labelsIn(patch)),
      ),
    ...zonesIn(files.cellZones, (zone) => {
      const indices = Int32Array.from(labelsOf(zone, 'cellLabels', cells));
      return { name: zone.key, kind: 'cell zone', of: 'cells', indices };
    }),
    ...zonesIn(files.faceZones, (zone) => {
      const [labels, turned] = [labelsOf(zone, 'faceLabels', faces.owner.length), listIn(zone, 'flipMap')];
      const kept = range(labels.length).filter((k) => !repeated.has(labels[k]));
      // One item stands for all, as in 40{0}.
      const isTurned = kept.map((k) => (turned.at(k) ?? turned.at(0)) === 1);
      return facePart(
        zone.key,
        'face zone',
        faces,
        kept.map((k) => labels[k]),
        isTurned,
      );
    }),
    ...zonesIn(files.pointZones, (zone) => {
      const indices = Int32Array.from(labelsOf(zone, 'pointLabels', points));
      return { name: zone.key, kind: 'point zone', of: 'points', indices };
    }),
  ].filter((part) => sizeOfPart(part) > 0);
}
