// The text of a mesh's files, and of a field's.
import type { FieldValues } from '../series/series';
import type { FoamCase } from './foamCase';
import { entriesText, entryNamed, listText, parsed, wordOf, type Entry } from './foamParser';
import type { PatchEntry } from './foamVariation';
import { ownName, valuesIn } from './patchCells';
import { conditionOf, EVALUATED } from './patchEntries';
import type { Faces } from './polyMesh';

export const TYPES: Partial<Record<number, string>> = {
  1: 'scalar',
  3: 'vector',
  6: 'symmTensor',
  9: 'tensor',
};
/** A patch of such a type needs a condition of the same type. */
const CONSTRAINTS = /^(empty|wedge|symmetry|symmetryPlane|cyclic\w*)$/;

export const fileText = (kind: string, name: string, body: string): string =>
  `FoamFile\n{\n    version 2.0;\n    format ascii;\n    class ${kind};\n    object ${name};\n}\n\n${body}\n`;
const word = (key: string, text: string): Entry => ({ key, tokens: [{ text, at: 0 }] });

type Patches = FoamCase['patches'];

export function* meshFiles(
  { offsets, connectivity, owner, neighbour }: Faces,
  patches: Patches,
  zones?: string,
): Generator<[string, string]> {
  const faces = Array.from(
    owner,
    (_, k) =>
      `${offsets[k + 1] - offsets[k]}(${connectivity.subarray(offsets[k], offsets[k + 1]).join(' ')})`,
  );
  yield ['faces', fileText('faceList', 'faces', `${faces.length}\n(\n${faces.join('\n')}\n)`)];
  yield ['owner', fileText('labelList', 'owner', listText(owner, 'label'))];
  yield ['neighbour', fileText('labelList', 'neighbour', listText(neighbour, 'label'))];
  let end = neighbour.length;
  const entries = patches.map(
    ({ name, faces: count, settings }) =>
      `    ${ownName(name)}\n    {\n${settings}        nFaces ${count};\n        startFace ${(end += count) - count};\n    }\n`,
  );
  yield ['boundary', fileText('polyBoundaryMesh', 'boundary', `${entries.length}\n(\n${entries.join('')})`)];
  if (zones) yield ['cellZones', fileText('regIOobject', 'cellZones', zones)];
}

export function valueEntry({ key, components, isUniform, values }: Omit<PatchEntry, 'patch'>): Entry {
  const type = TYPES[components] ?? '';
  if (!isUniform) return word(key, `nonuniform List<${type}> ${listText(values, type)}`);
  return word(key, components === 1 ? `uniform ${values[0]}` : `uniform ( ${values.join(' ')} )`);
}

/** With `others` in place of the entries of the same keys. */
export function withEntries(entries: Entry[], others: Entry[]): Entry[] {
  return [...entries.filter(({ key }) => !entryNamed(others, key)), ...others];
}

/** Where nothing is `predicted` for a value that the solver works out on a patch, it becomes that of the cells beside it. */
export function fieldText(
  field: FieldValues,
  { owner, neighbour }: Faces,
  patches: Patches,
  predicted: PatchEntry[],
  conditions = '',
): string {
  const { name, location, components, values } = field;
  const type = TYPES[components] ?? '';
  const known = parsed(conditions);
  const original = entryNamed(known, 'boundaryField')?.entries ?? [];
  let boundary = original;
  let end = neighbour.length;
  for (const patch of patches) {
    const cells = owner.subarray(end, (end += patch.faces));
    const beside = (): Entry =>
      valueEntry({ key: 'value', components, isUniform: false, values: valuesIn(cells, values, components) });
    const settings = parsed(patch.settings);
    const [key, condition] = [ownName(patch.name), conditionOf(original, ownName(patch.name), settings)];
    const needsNoValue = EVALUATED.test(wordOf(condition, 'type') ?? '') && !entryNamed(condition, 'value');
    const own = predicted
      .filter((entry) => entry.patch === patch.name && !(needsNoValue && entry.key === 'value'))
      .map(valueEntry);
    const given = own.length > 0 ? condition : entryNamed(original, key)?.entries;
    const patchType = wordOf(settings, 'type') ?? '';
    let entries = given;
    if (!given && CONSTRAINTS.test(patchType)) entries = [word('type', patchType)];
    else if (!conditions) entries = [word('type', 'calculated'), ...(location === 'cell' ? [beside()] : [])];
    else if (given && own.length > 0) entries = withEntries(given, own);
    else if (
      given &&
      location === 'cell' &&
      wordOf(given, 'type') !== 'fixedValue' &&
      wordOf(given, 'value') === 'nonuniform'
    )
      entries = given.map((entry) => (entry.key === 'value' ? beside() : entry));
    if (entries) boundary = withEntries(boundary, [{ key, tokens: [], entries }]);
  }
  const body = entriesText([
    entryNamed(known, 'dimensions') ?? word('dimensions', '[0 0 0 0 0 0 0]'),
    word('internalField', `nonuniform List<${type}> ${listText(values, type)}`),
    { key: 'boundaryField', tokens: [], entries: boundary },
  ]);
  return fileText(
    `${location === 'cell' ? 'vol' : 'point'}${type[0].toUpperCase()}${type.slice(1)}Field`,
    name,
    body,
  );
}
