// Finds the cases in a folder of a solver's own output, and the numbers in their settings.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { quoteAll } from '../../config/suggestion';
import { hasFoamResults, isFoamCase } from '../../formats/openfoam/foamSeries';
import { caseSettings } from '../../formats/openfoam/foamSettings';
import { patternOf } from '../../formats/series/memberFiles';
import { isSolverFile, outputsAmong } from '../../formats/series/sources';
import { decodeText } from '../../formats/text/text';
import { minimumBy } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { isMeshName, stem } from './fileNames';
import { filesUnder } from './folderWalk';

/** One level more than for arrays, since a solver often writes into a folder inside its case. */
const MAX_DEPTH = 4;
const SETTINGS_FILE = /\.(json|ya?ml|toml|ini|cfg|conf|prm|par|in|inp|i|nml|txt|py)$/i;
/** A larger file is taken for data or a mesh, not for settings. */
const MAX_SETTINGS_BYTES = 200_000;
/** nu = 0.01, "nu": 0.01 or nu: 0.01, where the number is the whole value. */
const ASSIGNMENT =
  /(\p{L}\w*)["']?[ \t]*[:=][ \t]*([-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)(?=[ \t]*(?:[,;}#!\r\n]|$))/giu;

/** The cases under a folder, relative to it, with a note on what was passed over. */
export function solverOutputsIn(
  folder: string,
  depth: number = MAX_DEPTH,
  areSteady: boolean = false,
): { files: string[]; notes: string[] } {
  if (isFoamCase(folder) && hasFoamResults(folder)) return { files: ['.'], notes: [] };
  const all = filesUnder(folder, depth, isFoamCase);
  const foam = all.filter((path) => isFoamCase(join(folder, path)));
  const unsolved = foam.filter((path) => !hasFoamResults(join(folder, path)));
  if (foam.length > unsolved.length)
    return {
      files: foam.filter((path) => !unsolved.includes(path)),
      notes:
        unsolved.length > 0 ? [`These cases have no results, and are left out: ${quoteAll(unsolved)}.`] : [],
    };
  const files = all.filter((file) => isSolverFile(file) && !isMeshName(file));
  const outputs = outputsAmong(files);
  // Numbered files of a steady study are its cases, unless each case has a folder or a series of its own.
  const members =
    areSteady && outputs.length === 1 ? files.filter((file) => patternOf(file) === outputs[0]) : [];
  if (members.length > 0) return { files: members, notes: [] };
  // Where each case's folder has a series for each field, they are not so many cases.
  const named = (file: string): string[] => outputs.filter((other) => basename(other) === basename(file));
  const commonest = outputs.length > 0 ? named(minimumBy(outputs, (file) => -named(file).length)) : [];
  const others = [...new Set(outputs.map((file) => basename(file)))].filter(
    (name) => name !== basename(commonest[0]),
  );
  if (commonest.length < 2 || others.length === 0 || others.some((name) => /\d/.test(name)))
    return { files: outputs, notes: [] };
  return {
    files: commonest,
    notes: [
      `Each case is its "${basename(commonest[0])}". To use ${quoteAll(others)} instead, change the table.`,
    ],
  };
}

/** The numbers in a case's own settings: OpenFOAM's dictionaries, or the input files that no other case shares. */
export function settingsOf(path: string, all: string[]): Point {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return caseSettings(path);
  const isOwn = (folder: string): boolean =>
    all.every((other) => other === path || !other.startsWith(join(folder, '/')));
  const home = dirname(path);
  const ownStem = stem(basename(path)).replace(/[_.-]?\*$|_out$/, '');
  const files = [home, dirname(home)].flatMap((folder) =>
    (folder === home || isOwn(folder) ? readdirSync(folder).sort() : [])
      .filter(
        (name) => SETTINGS_FILE.test(name) && (isOwn(folder) || basename(name, extname(name)) === ownStem),
      )
      .map((name) => join(folder, name)),
  );
  const texts = files.flatMap((file) => {
    const found = statSync(file, { throwIfNoEntry: false });
    return file !== path && found?.isFile() && found.size < MAX_SETTINGS_BYTES
      ? decodeText(readFileSync(file)).replace(/^\s*[#!%].*/gm, '')
      : [];
  });
  return Object.fromEntries(
    texts
      .flatMap((text) => [...text.matchAll(ASSIGNMENT)])
      .map(([, name, value]) => [name, Number(value.replace(/d/i, 'e'))]),
  );
}
