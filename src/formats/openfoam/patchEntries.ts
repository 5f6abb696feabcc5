// The entries of a field's boundary conditions that have a value for each face, or one for all.
import { scatter } from '../../mesh/matching';
import { distance } from '../../numerics/vector';
import type { FoamDomain } from './foamDomain';
import { COMPONENTS, entryNamed, wordOf, type Entry } from './foamParser';
import { readPatches, type Patch } from './foamParts';
import type { PatchEntry } from './foamVariation';
import { readLabels } from './polyMesh';

/** These conditions ignore any `value` in the file. */
export const EVALUATED = /^(zeroGradient|noSlip|slip|symmetry|symmetryPlane|fixedGradient|cyclic)$/;

function matches(key: string, name: string): boolean {
  try {
    return key.startsWith('"') && new RegExp(`^(${key.slice(1, -1)})$`).test(name);
  } catch {
    return false;
  }
}

/** A patch's condition stands under its name, or else under one of its groups, or else under the last pattern that fits. */
export function conditionOf(boundary: Entry[], name: string, patch: Entry[]): Entry[] | undefined {
  const groups = ['inGroups', 'type'].flatMap(
    (key) => entryNamed(patch, key)?.tokens.map(({ text }) => text) ?? [],
  );
  const found =
    entryNamed(boundary, name) ??
    boundary.findLast(({ key }) => groups.includes(key)) ??
    boundary.findLast(({ key }) => matches(key, name));
  return found?.entries;
}

/** Nothing for an entry of another kind, or one that needs code. */
function patchEntry(patch: string, { key, tokens }: Entry): PatchEntry | undefined {
  const [form, ...rest] = tokens.map(({ text }) => text);
  const list = tokens.find(({ values }) => values);
  const components = COMPONENTS.get(list?.text.slice('List<'.length, -1) ?? '');
  if (form === 'nonuniform' && list?.values && components)
    return { patch, key, components, isUniform: false, values: list.values };
  const values = Float64Array.from(
    rest.filter((text) => text !== '(' && text !== ')'),
    Number,
  );
  const isItem =
    form === 'uniform' && [...COMPONENTS.values()].includes(values.length) && values.every(Number.isFinite);
  return isItem ? { patch, key, components: values.length, isUniform: true, values } : undefined;
}

/** With an item for each of `count` faces. */
export function onEachFace({ isUniform, components, values }: PatchEntry, count: number): Float64Array {
  return isUniform ? new Float64Array(count * components).map((_, k) => values[k % components]) : values;
}

function patchesOf(domain: FoamDomain, time: string): Patch[] {
  return readPatches(domain.folder.load(`${domain.meshFolder(time, 'faces')}/boundary`));
}

export function readPatchEntries(domain: FoamDomain, time: string, field: string): PatchEntry[] {
  const boundary = entryNamed(domain.entries(time, field), 'boundaryField')?.entries ?? [];
  const isOnFaces = domain.field(time, field)?.location === 'cell';
  return patchesOf(domain, time).flatMap(({ name, faces, settings }) => {
    const condition = faces > 0 ? (conditionOf(boundary, name, settings) ?? []) : [];
    return (
      condition
        .flatMap((entry) => (entryNamed(condition, entry.key) === entry && patchEntry(name, entry)) || [])
        // "value $internalField" may bring a value for each cell.
        .filter(
          ({ isUniform, components, values }) =>
            isUniform || !isOnFaces || values.length === faces * components,
        )
    );
  });
}

/** The same, from the processors of a case, in the order of the `whole` mesh's faces, or without one in that of the processors. */
export function gatherPatchEntries(
  whole: FoamDomain | undefined,
  processors: FoamDomain[],
  time: string,
  field: string,
): PatchEntry[] {
  const parts = processors.map((domain) => {
    const addressing = 'constant/polyMesh/faceProcAddressing';
    return {
      entries: readPatchEntries(domain, time, field),
      patches: patchesOf(domain, time),
      // Faces count from 1 there, with a sign for their direction.
      faces:
        whole && domain.folder.has(addressing)
          ? readLabels(domain.folder.load(addressing)).map((face) => Math.abs(face) - 1)
          : undefined,
    };
  });
  const isOnFaces = processors[0].field(time, field)?.location === 'cell';
  const patches = whole
    ? patchesOf(whole, time)
    : parts[0].patches.filter(({ settings }) => wordOf(settings, 'type') !== 'processor');
  return patches.flatMap(({ name, start, faces: count }) => {
    let faces = 0;
    const holders = parts.flatMap((part) => {
      const own = part.patches.find((patch) => patch.name === name && patch.faces > 0);
      if (!own) return [];
      const order = whole
        ? part.faces?.subarray(own.start, own.start + own.faces).map((face) => face - start)
        : new Int32Array(own.faces).map((_, k) => faces + k);
      faces += own.faces;
      return { order, entries: part.entries.filter(({ patch }) => patch === name) };
    });
    return (holders.at(0)?.entries ?? []).flatMap((first) => {
      const pieces = holders.flatMap(({ entries }) => entries.find(({ key }) => key === first.key) ?? []);
      if (pieces.length < holders.length) return [];
      if (pieces.every(({ isUniform, values }) => isUniform && distance(values, first.values) === 0))
        return first;
      if (!isOnFaces || faces !== (whole ? count : faces) || holders.some(({ order }) => !order)) return [];
      const values = new Float64Array(faces * first.components).fill(NaN);
      holders.forEach(({ order }, k) =>
        scatter(onEachFace(pieces[k], order?.length ?? 0), first.components, order, values),
      );
      return values.every(Number.isFinite) ? { ...first, isUniform: false, values } : [];
    });
  });
}
