// The named pieces of a mesh, as its points and cells are numbered anew.
import { CellList, entriesOf, type Location, type Part } from './mesh';

export type FacePart = Extract<Part, { of: 'faces' }>;

/** Where each point and each cell goes, or -1 for one that is dropped. Absent if each keeps its number. */
export type Places = Partial<Record<Location, Int32Array>>;

export function sizeOfPart(part: Part): number {
  return (part.of === 'faces' ? part.owners : part.indices).length;
}

function joined(pieces: { part: Part; places: Places }[]): Part {
  const { name, kind, of } = pieces[0].part;
  const [indices, faces, owners] = [new Set<number>(), new CellList(), [] as number[]];
  for (const { part, places } of pieces)
    if (part.of === 'faces')
      part.owners.forEach((own, face) => {
        const owner = places.cell?.[own] ?? own;
        if (owner < 0) return;
        const points = entriesOf(part.faces, face).map((point) => places.point?.[point] ?? point);
        faces.add(part.faces.types[face], points);
        owners.push(owner);
      });
    else for (const own of part.indices) indices.add(places[of === 'cells' ? 'cell' : 'point']?.[own] ?? own);
  indices.delete(-1);
  return of === 'faces'
    ? { name, kind, of, faces: faces.finish(), owners: Int32Array.from(owners) }
    : { name, kind, of, indices: Int32Array.from(indices) };
}

/** The parts of a mesh that was made of pieces. Those of one name and kind become one, in the order of the pieces. */
export function joinParts(pieces: { parts?: Part[]; places: Places }[]): Part[] {
  const alike = new Map<string, { part: Part; places: Places }[]>();
  for (const { parts = [], places } of pieces)
    for (const part of parts) {
      const key = JSON.stringify([part.name, part.kind, part.of]);
      alike.set(key, [...(alike.get(key) ?? []), { part, places }]);
    }
  return [...alike.values()].map(joined).filter((part) => sizeOfPart(part) > 0);
}
