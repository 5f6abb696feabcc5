// The boundary and the conditions of a case whose mesh only its processors have, as after meshing in parallel.
import type { Part } from '../../mesh/mesh';
import { joinParts } from '../../mesh/parts';
import type { Addressing, DecomposedCase } from './decomposedCase';
import { valueEntry, withEntries } from './fileTexts';
import type { FoamCase } from './foamCase';
import { entryNamed, listText, parsed, wordOf, type Entry } from './foamParser';
import { boundaryOf, patchFaces } from './patchCells';
import { conditionOf, gatherPatchEntries } from './patchEntries';
import { latestFields, readBoundary } from './readFoamCase';

function zonesText(parts: Part[] = []): string | undefined {
  const zones = parts.flatMap((part) =>
    part.of === 'cells'
      ? `${part.name}\n{\n    type cellZone;\n    cellLabels List<label> ${listText(part.indices, 'label')};\n}\n`
      : [],
  );
  return zones.length > 0 ? `${zones.length}\n(\n${zones.join('')})\n` : undefined;
}

export function joinedProcessors(
  decomposed: DecomposedCase,
  { mesh, places }: Addressing,
  fields: string[],
  unchanging: string[],
): Omit<FoamCase, 'settings'> {
  const { processors } = decomposed;
  const [first] = processors;
  const pieces = processors.map((domain) => readBoundary(domain, first.times[0]));
  const joined = joinParts(
    pieces.map((piece, k) => ({
      parts: [...patchFaces(piece)].map(([name, own]): Part => ({
        name,
        kind: 'patch',
        of: 'faces',
        ...own,
      })),
      places: places[k],
    })),
  ).flatMap((part) => (part.of === 'faces' ? part : []));
  const kept = pieces[0].patches
    .filter(({ settings }) => wordOf(parsed(settings), 'type') !== 'processor')
    .map((patch) => ({ patch, own: joined.find(({ name }) => name === patch.name) }));
  const patches = kept.map(({ patch, own }) => ({ ...patch, faces: own?.owners.length ?? 0 }));

  const entriesAt = (time: string, name: string): Entry[] => {
    const [entries, gathered] = [
      first.entries(time, name),
      gatherPatchEntries(undefined, processors, time, name),
    ];
    const boundary = entryNamed(entries, 'boundaryField')?.entries ?? [];
    const conditions = patches.flatMap(({ name: patch, settings }) => {
      const given = conditionOf(boundary, patch, parsed(settings));
      const own = gathered.filter((entry) => entry.patch === patch).map(valueEntry);
      return given ? { key: patch, tokens: [], entries: withEntries(given, own) } : [];
    });
    const inside = decomposed
      .snapshot(time)
      .fields.filter((field) => field.name === name && unchanging.includes(name));
    return withEntries(entries, [
      ...inside.map((field) =>
        valueEntry({ ...field, key: 'internalField', isUniform: false, values: field.read() }),
      ),
      { key: 'boundaryField', tokens: [], entries: conditions },
    ]);
  };
  return {
    ...latestFields(first, fields, unchanging, entriesAt),
    patches,
    boundary: boundaryOf(kept.flatMap(({ own }) => own ?? [])),
    cellZones: zonesText(mesh.parts),
  };
}
