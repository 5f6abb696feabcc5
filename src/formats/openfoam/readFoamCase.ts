import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { FormatError } from '../formatError';
import type { FoamCase } from './foamCase';
import type { FoamDomain } from './foamDomain';
import { entriesText, entryNamed, wordOf, type Entry } from './foamParser';
import { readNamedList } from './polyMesh';

/** Larger files are geometry or tables, not settings. */
const MAX_SETTINGS_BYTES = 200_000;
export const SETTINGS_PATH = /^(system|constant)(\/\w[\w.+-]*){1,2}$/;

export function readSettings(folder: string, regions: string[]): Record<string, string> {
  const paths = ['system', 'constant']
    .flatMap((name) => [name, ...regions.map((region) => `${name}/${region}`)])
    .flatMap((name) =>
      existsSync(join(folder, name)) ? readdirSync(join(folder, name)).map((file) => `${name}/${file}`) : [],
    )
    .filter((path) => {
      const found = statSync(join(folder, path), { throwIfNoEntry: false });
      return SETTINGS_PATH.test(path) && found?.isFile() && found.size < MAX_SETTINGS_BYTES;
    });
  const texts = paths.sort().map((path) => [path, readFileSync(join(folder, path), 'utf8')]);
  return Object.fromEntries(texts.filter(([, text]) => !/[\0\ufffd]/.test(text))) as Record<string, string>;
}

/** `time` is the one whose mesh counts. */
export function readBoundary(
  domain: FoamDomain,
  time: string,
): Pick<FoamCase, 'patches' | 'boundary' | 'cellZones'> {
  const { folder } = domain;
  const { offsets, connectivity, owner, neighbour } = domain.faces(time);
  const meshFolder = domain.meshFolder(time, 'faces');
  const file = folder.load(`${meshFolder}/boundary`);
  let end = neighbour.length;
  const patches = readNamedList(file).map(({ key: name, entries = [] }) => {
    const faces = Number(wordOf(entries, 'nFaces'));
    end += Number.isInteger(faces) && faces >= 0 ? faces : NaN;
    const own = entries.filter(({ key }) => key !== 'nFaces' && key !== 'startFace');
    return { name, faces, settings: entriesText(own, '        ') };
  });
  if (end !== owner.length)
    throw new FormatError(
      `its patches do not hold the ${owner.length - neighbour.length} faces of the boundary.`,
      undefined,
      file.path,
    );
  const boundary: number[] = [];
  for (let face = neighbour.length; face < owner.length; face++)
    boundary.push(
      owner[face],
      offsets[face + 1] - offsets[face],
      ...connectivity.subarray(offsets[face], offsets[face + 1]),
    );
  const zones = folder.has(`${meshFolder}/cellZones`)
    ? readNamedList(folder.load(`${meshFolder}/cellZones`))
    : [];
  return {
    patches,
    boundary: Int32Array.from(boundary),
    ...(zones.length > 0 && { cellZones: `${zones.length}\n(\n${entriesText(zones)})\n` }),
  };
}

/** From the last time that has each field, since what the solver wrote is free of macros and code. */
export function latestFields(
  domain: FoamDomain,
  fields: string[],
  unchanging: string[],
  entriesAt: (time: string, name: string) => Entry[] = (time, name) => domain.entries(time, name),
): Pick<FoamCase, 'conditions' | 'unchanging'> {
  const { folder } = domain;
  const latest = (names: string[], keys: string[]): FoamCase['unchanging'] =>
    names.flatMap((name) => {
      const last = domain.times.findLast((one) => folder.has(`${one}/${name}`));
      const entries = last === undefined ? [] : entriesAt(last, name);
      const kept = keys.flatMap((key) => entryNamed(entries, key) ?? []);
      return kept.length === keys.length
        ? { name, kind: folder.kindOf(`${last}/${name}`), text: entriesText(kept) }
        : [];
    });
  return {
    conditions: Object.fromEntries(
      latest(fields, ['dimensions', 'boundaryField']).map(({ name, text }) => [name, text]),
    ),
    unchanging: latest(unchanging, ['dimensions', 'internalField', 'boundaryField']),
  };
}
