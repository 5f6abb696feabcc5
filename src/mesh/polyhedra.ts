// Some writers list a face the same way round for both of its cells. Volumes and normals need a cell's faces to agree.
import { CELL } from './cellTypes';
import { facesOf, polyhedronEntries, type Cells } from './mesh';

const scrambled = (point: number): number => Math.imul(point ^ (point >>> 7), 0x9e3779b1) ^ 0x5bd1e995;

/** If they agree, each edge is run through once in each direction, so an odd function of its ends sums to 0. */
function facesAgree({ offsets, connectivity }: Cells, cell: number): boolean {
  let total = 0;
  for (let at = offsets[cell] + 1; at < offsets[cell + 1]; at += connectivity[at] + 1)
    for (let k = 1, from = connectivity[at + connectivity[at]]; k <= connectivity[at]; k++) {
      const to = connectivity[at + k];
      total = (total + Math.imul(scrambled(from), to + 1) - Math.imul(scrambled(to), from + 1)) | 0;
      from = to;
    }
  return total === 0;
}

/** Spreads the first face's direction across shared edges. */
function madeToAgree(faces: number[][]): number[][] {
  const edgesOf = (face: number[]): number[][] =>
    face.map((point, k) => [point, face[(k + 1) % face.length]]);
  const owners = new Map<string, number[][]>();
  for (const face of faces)
    for (const key of edgesOf(face).map((edge) => String(edge.sort())))
      if (!owners.get(key)?.push(face)) owners.set(key, [face]);
  const settled = new Set([faces[0]]);
  for (const face of settled)
    for (const [from, to] of edgesOf(face))
      for (const other of owners.get(String([from, to].sort())) ?? []) {
        if (settled.has(other)) continue;
        if (other[(other.indexOf(from) + 1) % other.length] === to) other.reverse();
        settled.add(other);
      }
  return faces;
}

/** In place, for cells that have passed `meshComplaint`. */
export function orientPolyhedra(cells: Cells): void {
  for (
    let cell = cells.types.indexOf(CELL.polyhedron);
    cell >= 0;
    cell = cells.types.indexOf(CELL.polyhedron, cell + 1)
  )
    if (!facesAgree(cells, cell))
      cells.connectivity.set(polyhedronEntries(madeToAgree(facesOf(cells, cell))), cells.offsets[cell]);
}
