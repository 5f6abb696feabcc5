// Frames as an OpenFOAM case, in text. Nothing that this did not write is ever replaced.
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Values } from '../../numerics/exactLaw';
import { writeAtomically } from '../atomicWrite';
import { FormatError, quote } from '../formatError';
import { removeAll } from '../remove';
import { inComponentOrder } from '../series/components';
import type { FieldValues, Frame } from '../series/series';
import type { FoamCase } from './foamCase';
import { timeFolders } from './foamDomain';
import { COMPONENT_NAMES } from './foamFields';
import { entriesText, entryNamed, FoamParser, listText, wordOf, type Entry } from './foamParser';
import { caseTexts, withSettings } from './foamSettings';
import type { PatchEntry } from './foamVariation';
import { facesOfMesh } from './meshFaces';
import { valuesIn } from './patchCells';
import { conditionOf } from './patchEntries';
import type { Faces } from './polyMesh';
import { patchPredictor, settingsAt } from './predictedCase';
import { SETTINGS_PATH } from './readFoamCase';

/** The first line of the .foam file. The paths of all that was written follow it. */
const SIGNATURE = '// Written by WgLaSDI:';
const TYPES: Partial<Record<number, string>> = { 1: 'scalar', 3: 'vector', 6: 'symmTensor', 9: 'tensor' };
/** A patch of such a type needs a condition of the same type. */
const CONSTRAINTS = /^(empty|wedge|symmetry|symmetryPlane|cyclic\w*)$/;
const USUAL_SETTINGS = {
  controlDict: [
    'startFrom latestTime;',
    'startTime 0;',
    'stopAt endTime;',
    'endTime 0;',
    'deltaT 1;',
    'writeControl timeStep;',
    'writeInterval 1;',
  ],
  fvSchemes: [
    'ddtSchemes { default Euler; }',
    'gradSchemes { default Gauss linear; }',
    'divSchemes { default Gauss linear; }',
    'laplacianSchemes { default Gauss linear corrected; }',
    'interpolationSchemes { default linear; }',
    'snGradSchemes { default corrected; }',
  ],
  fvSolution: [
    'solvers { ".*" { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; relTol 0; } }',
    '"(PISO|PIMPLE|SIMPLE)" { nCorrectors 2; nNonOrthogonalCorrectors 0; pRefCell 0; pRefValue 0; }',
  ],
};

const fileText = (kind: string, name: string, body: string): string =>
  `FoamFile\n{\n    version 2.0;\n    format ascii;\n    class ${kind};\n    object ${name};\n}\n\n${body}\n`;
const fileName = (field: string): string => field.replace(/^\.|[^\w.:+-]/g, '_');
const parsed = (text: string): Entry[] => new FoamParser(Buffer.from(text)).entries();
const word = (key: string, text: string): Entry => ({ key, tokens: [{ text, at: 0 }] });

type Patches = FoamCase['patches'];

/** Results are often kept without these, and no tool of OpenFOAM's opens a case that lacks them. */
function usualSettings(): Record<string, string> {
  const remark = '// The data had no such file, so this one has general settings.\n';
  return Object.fromEntries(
    Object.entries(USUAL_SETTINGS).map(([name, lines]) => [
      `system/${name}`,
      fileText('dictionary', name, remark + lines.join('\n')),
    ]),
  );
}

function* meshFiles(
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
      `    ${name}\n    {\n${settings}        nFaces ${count};\n        startFace ${(end += count) - count};\n    }\n`,
  );
  yield ['boundary', fileText('polyBoundaryMesh', 'boundary', `${entries.length}\n(\n${entries.join('')})`)];
  if (zones) yield ['cellZones', fileText('regIOobject', 'cellZones', zones)];
}

function valueEntry({ key, components, isUniform, values }: Omit<PatchEntry, 'patch'>): Entry {
  const type = TYPES[components] ?? '';
  if (!isUniform) return word(key, `nonuniform List<${type}> ${listText(values, type)}`);
  return word(key, components === 1 ? `uniform ${values[0]}` : `uniform ( ${values.join(' ')} )`);
}

/** Where nothing is `predicted` for a value that the solver works out on a patch, it becomes that of the cells beside it. */
function fieldText(
  field: FieldValues,
  type: string,
  { owner, neighbour }: Faces,
  patches: Patches,
  predicted: PatchEntry[],
  conditions = '',
): string {
  const { name, location, components, values } = field;
  const known = parsed(conditions);
  const original = entryNamed(known, 'boundaryField')?.entries ?? [];
  let boundary = original;
  let end = neighbour.length;
  for (const patch of patches) {
    const cells = owner.subarray(end, (end += patch.faces));
    const beside = (): Entry =>
      valueEntry({ key: 'value', components, isUniform: false, values: valuesIn(cells, values, components) });
    const settings = parsed(patch.settings);
    const own = predicted.filter((entry) => entry.patch === patch.name).map(valueEntry);
    const given =
      own.length > 0
        ? conditionOf(original, patch.name, settings)
        : entryNamed(original, patch.name)?.entries;
    const patchType = wordOf(settings, 'type') ?? '';
    let entries = given;
    if (!given && CONSTRAINTS.test(patchType)) entries = [word('type', patchType)];
    else if (!conditions) entries = [word('type', 'calculated'), ...(location === 'cell' ? [beside()] : [])];
    else if (given && own.length > 0) entries = [...given.filter(({ key }) => !entryNamed(own, key)), ...own];
    else if (
      given &&
      location === 'cell' &&
      wordOf(given, 'type') !== 'fixedValue' &&
      wordOf(given, 'value') === 'nonuniform'
    )
      entries = given.map((entry) => (entry.key === 'value' ? beside() : entry));
    if (entries)
      boundary = [
        ...boundary.filter(({ key }) => key !== patch.name),
        { key: patch.name, tokens: [], entries },
      ];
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

/** Whether a folder holds a case as it was written here, which no solver has continued. */
export function isWrittenCase(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) => {
    const [signature, ...written] =
      entry.isFile() && /\.foam$/i.test(entry.name)
        ? readFileSync(join(folder, entry.name), 'utf8').split(/\r?\n/)
        : [];
    return signature === SIGNATURE && timeFolders(folder).every((time) => written.includes(time));
  });
}

/** Removes what an earlier call wrote, and refuses a folder that holds any other case. */
function clearFolder(path: string): void {
  const folder = dirname(path);
  const [signature, ...written] = existsSync(path) ? readFileSync(path, 'utf8').split(/\r?\n/) : [];
  const own =
    signature === SIGNATURE ? written.filter((name) => /^(constant|system|[\d.e+-]*\d)$/.test(name)) : [];
  const other = ['constant', 'system', ...timeFolders(folder)].find(
    (name) => existsSync(join(folder, name)) && !own.includes(name),
  );
  if (other)
    throw new FormatError(
      `its folder holds a case or results already (${quote(other)}), which would be overwritten. Name a new folder.`,
    );
  for (const name of own) removeAll(join(folder, name));
}

/** The case is the folder of `path`. Returns the names of those `parameters` that its settings have, and now hold. */
export function writeFoamCase(
  path: string,
  times: number[],
  frameAt: (step: number) => Frame,
  source?: FoamCase,
  parameters: Values = {},
): string[] {
  const first = frameAt(0);
  const faces = facesOfMesh(first.mesh, source?.boundary);
  const odd = first.fields.find(({ components }) => !TYPES[components]);
  if (odd)
    throw new FormatError(
      `OpenFOAM has no field with the ${odd.components} components of ${quote(odd.name)}.`,
    );
  const patches = source?.patches ?? [
    {
      name: 'boundary',
      faces: faces.owner.length - faces.neighbour.length,
      settings: '        type patch;\n',
    },
  ];
  const { texts, found } = withSettings(
    { ...usualSettings(), ...(source && caseTexts(source)) },
    settingsAt(source?.variation, parameters),
  );
  const patchEntriesOf = patchPredictor(source, parameters);
  // OpenFOAM names a time by its first digits, and looks for its folder under that name.
  const precision = Number(/^\s*timePrecision\s+(\d+)/m.exec(texts['system/controlDict'])?.[1] ?? 6);
  const named = (digits: number): string[] => times.map((time) => timeName(time, digits));
  const names =
    [Math.min(Math.max(precision, 1), 17), 12].map(named).find((all) => new Set(all).size === times.length) ??
    named(17);

  clearFolder(path);
  writeAtomically(path, [SIGNATURE, 'constant', 'system', ...names, ''].join('\n'));
  const write = (name: string, text: string): void => {
    mkdirSync(dirname(join(dirname(path), name)), { recursive: true });
    writeAtomically(join(dirname(path), name), text);
  };
  for (const [name, text] of Object.entries(texts)) if (SETTINGS_PATH.test(name)) write(name, text);
  for (const [name, text] of meshFiles(faces, patches, source?.cellZones))
    write(`constant/polyMesh/${name}`, text);
  let points: Float64Array | undefined;
  names.forEach((time, step) => {
    const { mesh, fields } = step === 0 ? first : frameAt(step);
    if (mesh.points !== points)
      write(
        `${step === 0 ? 'constant' : time}/polyMesh/points`,
        fileText('vectorField', 'points', listText((points = mesh.points), 'vector')),
      );
    for (const { name, kind, text } of source?.unchanging ?? [])
      write(`${time}/${fileName(name)}`, fileText(kind, fileName(name), text));
    const predicted = patchEntriesOf(fields);
    for (const own of fields) {
      const taken =
        own.location === 'point' && fields.some((other) => other !== own && other.name === own.name);
      const name = fileName(taken ? `point_${own.name}` : own.name);
      const field = { ...inComponentOrder(own, COMPONENT_NAMES[own.components]), name };
      write(
        `${time}/${name}`,
        fieldText(
          field,
          TYPES[field.components] ?? '',
          faces,
          patches,
          predicted.filter((entry) => entry.field === own.name),
          texts[`0/${name}`],
        ),
      );
    }
  });
  return found;
}

/** As C++ streams print it, which is how OpenFOAM names a time's folder. */
function timeName(time: number, digits: number): string {
  const rounded = Number(time.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 10 ** digits);
  return isPlain
    ? String(rounded)
    : rounded
        .toExponential()
        .replace(/e([+-])(\d)$/, (_, sign: string, digit: string) => `e${sign}0${digit}`);
}
