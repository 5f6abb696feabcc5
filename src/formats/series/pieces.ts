// A snapshot from one piece or several, with its mesh parsed only when its bytes change.
import { createHash } from 'node:crypto';
import { assembleBoxes, assemblePieces, type Assembly } from '../../mesh/assembly';
import { scatter } from '../../mesh/matching';
import { countOf, type Location, type Mesh } from '../../mesh/mesh';
import { lazy } from '../../numerics/memoised';
import { FormatError, inFile, quote } from '../formatError';
import { withoutHidden } from './hiddenValues';
import { arrayFor, checkCount, checkedMesh, type Snapshot, type StoredField } from './series';

export interface Piece {
  file: string;
  time?: number;
  fields: StoredField[];
  /** All that the mesh is made from, as it is stored. */
  meshSource(): (Uint8Array | string)[];
  parseMesh(): Mesh;
  /** Of a box of a structured grid: the indices of its first point. */
  first?: number[];
}

/** Makes a value again only when what it is made from differs from last time. Hashing is far quicker than parsing. */
export function rememberingLast<T>(): (source: (Uint8Array | string)[], make: () => T) => T {
  let last: { digest: string; value: T } | undefined;
  return (source, make) => {
    const hash = createHash('sha1');
    for (const part of source) hash.update(`${part.length}:`).update(part);
    const digest = hash.digest('hex');
    if (last?.digest !== digest) last = { digest, value: make() };
    return last.value;
  };
}

const remembered = rememberingLast<Assembly & { sizes: Record<Location, number>[] }>();

/** The arrays by which VTK, VisIt and GEOS mark a cell that is another process's. */
const GHOST_MARKS = new Map<string, (mark: number) => boolean>([
  ['vtkGhostType', (mark): boolean => (mark & 1) > 0],
  ['vtkGhostLevels', (level): boolean => level > 0],
  ['avtGhostZones', (mark): boolean => mark > 0],
  ['ghostRank', (owner): boolean => owner >= 0],
]);

function ghostCells({ fields }: Piece): Float64Array | undefined {
  const marks = fields.find(({ name, location }) => location === 'cell' && GHOST_MARKS.has(name));
  const isGhost = GHOST_MARKS.get(marks?.name ?? '');
  return marks?.read().map((mark) => Number(isGhost?.(mark)));
}

function assemble(pieces: Piece[], meshes: Mesh[], areBlocks: boolean): Assembly {
  if (pieces.length === 1) return assemblePieces([{ mesh: meshes[0] }], false);
  const boxes = pieces.flatMap(({ first }, k) => {
    const { grid } = meshes[k];
    return first && grid ? [{ mesh: meshes[k], grid, first }] : [];
  });
  if (areBlocks || boxes.length < pieces.length)
    return assemblePieces(
      pieces.map((piece, k) => ({ mesh: meshes[k], isGhost: inFile(piece.file, () => ghostCells(piece)) })),
      !areBlocks,
    );
  const whole = assembleBoxes(boxes);
  if (!whole) throw new FormatError('the pieces leave a gap in the grid, so one is missing.');
  return whole;
}

/**
 * The pieces of a parallel run share their border points and must have the same fields.
 * Blocks are bodies of their own: they keep their points, and a field is NaN on those that lack it.
 */
export function snapshotOf(
  file: string,
  pieces: Piece[],
  areBlocks: boolean = false,
): Snapshot & { sizes: () => Record<Location, number>[] } {
  if (pieces.length === 0) throw new FormatError('it holds no mesh.', undefined, file);
  const assembly = lazy(() =>
    remembered(
      [String(areBlocks), ...pieces.flatMap((piece) => inFile(piece.file, () => piece.meshSource()))],
      () => {
        const meshes = pieces.map((piece) => inFile(piece.file, () => checkedMesh(piece.parseMesh())));
        const sizes = meshes.map((mesh) => ({ point: countOf(mesh, 'point'), cell: countOf(mesh, 'cell') }));
        return { ...inFile(file, () => assemble(pieces, meshes, areBlocks)), sizes };
      },
    ),
  );
  const shown = pieces.map(({ fields }) => withoutHidden(fields));
  const join = ({ name, location, components }: StoredField, spare?: Float64Array): Float64Array => {
    const { mesh, places, sizes } = assembly();
    const valuesIn = (k: number): Float64Array | undefined =>
      inFile(pieces[k].file, () => {
        const own = shown[k].find((field) => field.name === name && field.location === location);
        if (!own && !areBlocks && sizes[k].point > 0)
          throw new FormatError(`this piece lacks ${quote(name)}.`);
        const values = own?.read(pieces.length === 1 ? spare : undefined);
        if (values && location) checkCount(quote(name), values.length, sizes[k][location] * components);
        return values;
      });
    const only = pieces.length === 1 ? valuesIn(0) : undefined;
    if (only) return only;
    if (!location)
      throw new FormatError(`${quote(name)} is on neither points nor cells, so its pieces cannot be joined.`);
    const whole = arrayFor(countOf(mesh, location) * components, spare).fill(NaN);
    places.forEach((place, k) => {
      const values = valuesIn(k);
      if (values) scatter(values, components, place[location], whole);
    });
    return whole;
  };
  const kinds = new Map(
    pieces.flatMap(({ fields }) => fields).map((field) => [`${field.location} ${field.name}`, field]),
  );
  return {
    file,
    time: pieces[0].time,
    fields: [...kinds.values()].map((field) => ({ ...field, read: (spare) => join(field, spare) })),
    mesh: () => assembly().mesh,
    sizes: () => assembly().sizes,
  };
}
