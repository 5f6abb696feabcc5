// The named blocks of a .vtm as parts: the cells of its volumes, and the faces under the surfaces beside them.
import type { Mesh, Part } from '../../mesh/mesh';
import { joinParts } from '../../mesh/parts';
import type { Contents } from '../contents';
import { FormatError } from '../formatError';
import type { PatchEntry } from '../openfoam/foamVariation';
import { indicesFrom, withParts } from '../series/namedParts';
import type { Piece } from '../series/pieces';
import { checkedMesh, type Snapshot, type StoredField } from '../series/series';
import { boundariesOn, patchEntriesOf } from '../series/zones';
import type { XmlElement } from '../xml/xml';

export interface Block {
  file: string;
  /** Its own, and then those of the blocks that hold it. */
  names: string[];
}

export interface Surface {
  name: string;
  read: () => Piece[];
}

type WithSurfaces = Snapshot & { patchEntries?: (field: string) => PatchEntry[] };

export function blocksIn({ attributes, children }: XmlElement, outer: string[] = []): Block[] {
  const names = attributes.name ? [attributes.name, ...outer] : outer;
  return attributes.file
    ? [{ file: attributes.file, names }]
    : children.flatMap((child) => blocksIn(child, names));
}

export function inBlocks(piece: Piece, names: string[]): Piece {
  const parseMesh = (): Mesh => {
    const mesh = piece.parseMesh();
    const parts = [...new Set(names)].map((name): Part => ({
      name,
      kind: 'block',
      of: 'cells',
      indices: indicesFrom(0, mesh.types.length),
    }));
    return { ...mesh, parts: [...(mesh.parts ?? []), ...parts] };
  };
  return names.length > 0
    ? { ...piece, meshSource: () => [...piece.meshSource(), ...names], parseMesh }
    : piece;
}

/** The volumes can be used without a surface, so one that cannot be read only names no part. */
function soundOnes(surfaces: Surface[]): { name: string; fields: StoredField[]; mesh: Mesh }[] {
  return surfaces.flatMap(({ name, read }) => {
    try {
      return read().map((piece) => ({ name, fields: piece.fields, mesh: checkedMesh(piece.parseMesh()) }));
    } catch (error) {
      if (error instanceof FormatError) return [];
      throw error;
    }
  });
}

/** By the mesh of the volumes, which stays the same object from one time to the next. */
const bounded = new WeakMap<Mesh, { names: string; mesh: Mesh }>();

export function withSurfaces(snapshot: Snapshot, surfaces: Surface[]): WithSurfaces {
  if (surfaces.length === 0) return snapshot;
  const mesh = (): Mesh => {
    const [own, names] = [snapshot.mesh(), JSON.stringify(surfaces.map(({ name }) => name))];
    const known = bounded.get(own);
    if (known?.names === names) return known.mesh;
    const faces = boundariesOn(own, soundOnes(surfaces)).filter((part) => part !== undefined);
    const whole = withParts(own, [...(own.parts ?? []), ...joinParts([{ parts: faces, places: {} }])]);
    bounded.set(own, { names, mesh: whole });
    return whole;
  };
  const patchEntries = (field: string): PatchEntry[] =>
    patchEntriesOf(
      soundOnes(
        surfaces.filter(({ name }) =>
          mesh().parts?.some((part) => part.of === 'faces' && part.name === name),
        ),
      ).map((surface) => ({
        patch: surface.name,
        faces: surface.mesh.types.length,
        values:
          surface.fields.find(({ name, location }) => name === field && location === 'cell')?.read() ??
          Float64Array.of(NaN),
      })),
    );
  return { ...snapshot, mesh, patchEntries };
}

/** Offers the surfaces' own values, if the series has surfaces. */
export function withSurfaceValues(contents: Contents): Contents {
  const { series } = contents;
  const at = (step: number): WithSurfaces | undefined => series?.snapshot(step);
  return series && at(0)?.patchEntries
    ? {
        ...contents,
        series: { ...series, patchEntries: (step, field) => at(step)?.patchEntries?.(field) ?? [] },
      }
    : contents;
}
