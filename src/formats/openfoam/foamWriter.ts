// Frames as an OpenFOAM case, in text. Nothing that this did not write is ever replaced.
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Values } from '../../numerics/exactLaw';
import { writeAtomically } from '../atomicWrite';
import { FormatError, quote } from '../formatError';
import { removeAll } from '../remove';
import { inComponentOrder } from '../series/components';
import type { Frame } from '../series/series';
import { fieldText, fileText, meshFiles, TYPES } from './fileTexts';
import type { FoamCase } from './foamCase';
import { timeFolders } from './foamDomain';
import { COMPONENT_NAMES } from './foamFields';
import { listText } from './foamParser';
import { caseTexts, withSettings } from './foamSettings';
import { inRegion } from './patchCells';
import { patchPredictor, settingsAt, withPatchFields } from './predictedCase';
import { SETTINGS_PATH } from './readFoamCase';
import { writtenRegions } from './writtenRegions';

/** The first line of the .foam file. The paths of all that was written follow it. */
const SIGNATURE = '// Written by WgLaSDI:';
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

const fileName = (field: string): string => field.replace(/^\.|[^\w.:+-]/g, '_');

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
  const regions = writtenRegions(first.mesh, source);
  const odd = first.fields.find(({ components }) => !TYPES[components]);
  if (odd)
    throw new FormatError(
      `OpenFOAM has no field with the ${odd.components} components of ${quote(odd.name)}.`,
    );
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
  for (const { region, faces, patches, cellZones } of regions)
    for (const [name, text] of meshFiles(faces, patches, cellZones))
      write(`constant/${inRegion(region, 'polyMesh')}/${name}`, text);
  let points: Float64Array | undefined;
  names.forEach((time, step) => {
    const frame = step === 0 ? first : frameAt(step);
    const fields = withPatchFields(frame, source);
    for (const { region, share } of frame.mesh.points === points ? [] : regions)
      write(
        `${step === 0 ? 'constant' : time}/${inRegion(region, 'polyMesh')}/points`,
        fileText('vectorField', 'points', listText(share(frame.mesh.points, 'point', 3), 'vector')),
      );
    points = frame.mesh.points;
    for (const { name, kind, text, region } of source?.unchanging ?? [])
      write(`${time}/${inRegion(region, fileName(name))}`, fileText(kind, fileName(name), text));
    const predicted = patchEntriesOf(fields);
    for (const own of fields) {
      const taken =
        own.location === 'point' && fields.some((other) => other !== own && other.name === own.name);
      const name = fileName(taken ? `point_${own.name}` : own.name);
      const field = { ...inComponentOrder(own, COMPONENT_NAMES[own.components]), name };
      const entries = predicted.filter((entry) => entry.field === own.name);
      for (const { region, faces, patches, share } of regions) {
        const values = share(field.values, field.location, field.components);
        const conditions = texts[`0/${inRegion(region, name)}`] as string | undefined;
        if (region && (conditions === undefined || values.every(Number.isNaN))) continue;
        write(
          `${time}/${inRegion(region, name)}`,
          fieldText({ ...field, values }, faces, patches, entries, conditions),
        );
      }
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
