// The regions of a case as one series. Each is a part of one mesh, and a field is NaN in those that lack it.
import { join } from 'node:path';
import { assemblePieces } from '../../mesh/assembly';
import { countOf, type Location, type Mesh, type Part } from '../../mesh/mesh';
import { sizeOfPart } from '../../mesh/parts';
import { lazy } from '../../numerics/memoised';
import { sum } from '../../numerics/vector';
import { FormatError, quote } from '../formatError';
import type { Snapshot, StoredField } from '../series/series';
import type { DomainSeries } from './domainSeries';
import type { FoamCase } from './foamCase';
import type { PatchEntry } from './foamVariation';
import { boundaryOf, inRegion, patchFaces } from './patchCells';

type RegionCase = Omit<FoamCase, 'settings'>;

/** A patch goes by its own name if no other region has one like it, and else by REGION/NAME. */
function patchNamer(regions: string[], meshes: Mesh[]): (region: number, patch: string) => string {
  const patches = meshes.map(({ parts = [] }) =>
    parts.flatMap(({ name, kind }) => (kind === 'patch' ? name : [])),
  );
  return (region, patch) =>
    patches.every((names, k) => names.includes(patch) === (k === region))
      ? patch
      : inRegion(regions[region], patch);
}

function joinMeshes(regions: string[], meshes: Mesh[]): Mesh {
  const nameOf = patchNamer(regions, meshes);
  const pieces = meshes.map((mesh, k) => {
    const indices = new Int32Array(countOf(mesh, 'cell')).map((_, cell) => cell);
    // The zone that a region was cut from stays in it.
    const parts = (mesh.parts ?? [])
      .filter(
        (part) => !(part.of === 'cells' && part.name === regions[k] && sizeOfPart(part) === indices.length),
      )
      .map((part) => (part.kind === 'patch' ? { ...part, name: nameOf(k, part.name) } : part));
    const whole: Part = { name: regions[k], kind: 'region', of: 'cells', indices };
    return { mesh: { ...mesh, parts: [whole, ...parts] } };
  });
  const { mesh } = assemblePieces(pieces, false);
  const rank = ({ kind }: Part): number => Number(kind !== 'region');
  return { ...mesh, parts: mesh.parts?.toSorted((a, b) => rank(a) - rank(b)) };
}

function joinCases(regions: string[], meshes: Mesh[], cases: RegionCase[]): RegionCase {
  const nameOf = patchNamer(regions, meshes);
  const before = (k: number, location: Location): number =>
    sum(meshes.slice(0, k).map((mesh) => countOf(mesh, location)));
  const shifted = cases.flatMap((own, k) => {
    const [cells, points] = [before(k, 'cell'), before(k, 'point')];
    return [...patchFaces(own).values()].map(({ faces, owners }) => ({
      faces: { ...faces, connectivity: faces.connectivity.map((point) => point + points) },
      owners: owners.map((cell) => cell + cells),
    }));
  });
  return {
    conditions: Object.fromEntries(
      cases.flatMap(({ conditions }, k) =>
        Object.entries(conditions).map(([name, text]) => [inRegion(regions[k], name), text]),
      ),
    ),
    unchanging: cases.flatMap(({ unchanging }, k) =>
      unchanging.map((field) => ({ ...field, region: regions[k] })),
    ),
    patches: cases.flatMap(({ patches }, k) =>
      patches.map((patch) => ({ ...patch, name: nameOf(k, patch.name), region: regions[k] })),
    ),
    boundary: boundaryOf(shifted),
    regions: cases.map(({ cellZones }, k) => ({
      name: regions[k],
      cells: countOf(meshes[k], 'cell'),
      points: countOf(meshes[k], 'point'),
      cellZones,
    })),
  };
}

export function regionSeries(folder: string, regions: string[], each: DomainSeries[]): DomainSeries {
  const times = [...new Set(each.flatMap((own) => own.times))].sort((a, b) => a - b);
  const stepIn = (k: number, step: number): number => each[k].times.indexOf(times[step]);
  const namesIn = (k: number, step: number): string[] =>
    stepIn(k, step) < 0 ? [] : each[k].fieldNames(stepIn(k, step));
  // The first time may hold placeholders that a region never solves for, and the last may be written only in part.
  const solvedFor = lazy(() =>
    each.map(
      (own) =>
        new Set(
          [2, 1].flatMap((back) => (own.times.length > back ? own.fieldNames(own.times.length - back) : [])),
        ),
    ),
  );
  /** The regions that a field lies in, or none at a time when one of them lacks it. */
  const holdersAt = (step: number): ((name: string) => number[]) => {
    const held = regions.map((_, k) => namesIn(k, step));
    return (name) => {
      const present = [...regions.keys()].filter((k) => held[k].includes(name));
      const usual = [...regions.keys()].filter((k) => solvedFor()[k].has(name));
      return usual.length === 0 ? present : usual.every((k) => present.includes(k)) ? usual : [];
    };
  };
  /** A region that lacks a time still has its mesh. */
  const snapshotsAt = (step: number): Snapshot[] =>
    each.map((own) =>
      own.snapshot(
        Math.max(
          0,
          own.times.findLastIndex((time) => time <= times[step]),
        ),
      ),
    );
  const meshesAt = (step: number): Mesh[] => snapshotsAt(step).map((own) => own.mesh());
  const firstMeshes = lazy(() => meshesAt(0));
  const timeName = (time: number): string =>
    (each.find((own) => own.times.includes(time)) ?? each[0]).timeName(time);
  let last: { meshes: Mesh[]; mesh: Mesh } | undefined;

  const snapshot = (step: number): Snapshot => {
    const [snapshots, holders] = [snapshotsAt(step), holdersAt(step)];
    const gather = ({ name, location = 'cell', components }: StoredField): Float64Array => {
      const sizes = snapshots.map((own) => components * countOf(own.mesh(), location));
      const values = new Float64Array(sum(sizes)).fill(NaN);
      for (const k of holders(name)) {
        const own = snapshots[k].fields.find((field) => field.name === name);
        if (own?.components !== components || own.location !== location)
          throw new FormatError(
            `${quote(name)} is of another class here than in the other regions.`,
            undefined,
            snapshots[k].file,
          );
        values.set(own.read(), sum(sizes.slice(0, k)));
      }
      return values;
    };
    const fields = snapshots.flatMap((own, k) =>
      own.fields.filter(({ name, location }) => location && holders(name).at(0) === k),
    );
    return {
      file: join(folder, timeName(times[step])),
      fields: fields
        .sort((a, b) => (a.name < b.name ? -1 : 1))
        .map((field) => ({ ...field, read: () => gather(field) })),
      mesh(): Mesh {
        const meshes = snapshots.map((own) => own.mesh());
        if (!last?.meshes.every((mesh, k) => mesh === meshes[k]))
          last = { meshes, mesh: joinMeshes(regions, meshes) };
        return last.mesh;
      },
    };
  };
  const readers = each.flatMap(({ foamCase }) => foamCase ?? []);
  return {
    times,
    snapshot,
    timeName,
    isDecomposed: each.some(({ isDecomposed }) => isDecomposed),
    unitsOf: (name) => each.reduce<string | undefined>((units, own) => units ?? own.unitsOf(name), undefined),
    fieldNames(step): string[] {
      const holders = holdersAt(step);
      return [...new Set(regions.flatMap((_, k) => namesIn(k, step)))].filter(
        (name) => holders(name).length > 0,
      );
    },
    ...(readers.length === each.length && {
      foamCase: (fields, unchanging): RegionCase =>
        joinCases(
          regions,
          firstMeshes(),
          readers.map((read) => read(fields, unchanging)),
        ),
      patchEntries(step, field): PatchEntry[] {
        const nameOf = patchNamer(regions, firstMeshes());
        return holdersAt(step)(field).flatMap((k) =>
          (each[k].patchEntries?.(stepIn(k, step), field) ?? []).map((entry) => ({
            ...entry,
            patch: nameOf(k, entry.patch),
          })),
        );
      },
    }),
  };
}
