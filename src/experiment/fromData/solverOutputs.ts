// Finds the cases in a folder of a solver's own output, and the numbers in their settings.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { quoteAll } from '../../config/suggestion';
import { deckSettings } from '../../formats/calculix/deckSettings';
import { hasFoamResults, isFoamCase } from '../../formats/openfoam/foamSeries';
import { caseSettings, type CaseSettings } from '../../formats/openfoam/foamSettings';
import { isWrittenCase } from '../../formats/openfoam/foamWriter';
import { CGNS, isSolverFile, outputsAmong } from '../../formats/series/sources';
import { decodeText } from '../../formats/text/text';
import { minimumBy } from '../../numerics/vector';
import { isMeshName, stem } from './fileNames';
import { filesUnder } from './folderWalk';
import { numberedCases } from './numberedCases';

/** One level more than for arrays, since a solver often writes into a folder inside its case. */
const MAX_DEPTH = 4;
const SETTINGS_FILE = /\.(json|ya?ml|toml|ini|cfg|conf|prm|par|in|inp|i|nml|txt|py)$/i;
/** A larger file is taken for data or a mesh, not for settings. */
const MAX_SETTINGS_BYTES = 200_000;
/** nu = 0.01, "nu": 0.01 or nu: 0.01, where the number is the whole value. */
const ASSIGNMENT =
  /(\p{L}\w*)["']?[ \t]*[:=][ \t]*([-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)(?=[ \t]*(?:[,;}#!\r\n]|$))/giu;

/** Whether some patterns of numbered files are each a case's steps: each has a folder of its own, or the numbers are padded. */
function areStepsOfCases(patterns: string[], files: string[]): boolean {
  return (
    patterns.length > 1 &&
    (new Set(patterns.map(dirname)).size === patterns.length ||
      files.some((file) => /\D00\d+\.\w+$/.test(file)))
  );
}

/** The cases under a folder, relative to it, with a note on what was passed over. */
export function solverOutputsIn(
  folder: string,
  depth: number = MAX_DEPTH,
  areSteady: boolean = false,
): { files: string[]; notes: string[] } {
  if (isFoamCase(folder) && hasFoamResults(folder)) return { files: ['.'], notes: [] };
  const all = filesUnder(folder, depth, isFoamCase);
  const everyFoam = all.filter((path) => isFoamCase(join(folder, path)));
  // Among a solver's cases, ours are predictions. By themselves, they were converted.
  const solvers = everyFoam.filter((path) => !isWrittenCase(join(folder, path)));
  const foam = solvers.length > 0 ? solvers : everyFoam;
  const unsolved = foam.filter((path) => !hasFoamResults(join(folder, path)));
  if (foam.length > unsolved.length)
    return {
      files: foam.filter((path) => !unsolved.includes(path)),
      notes:
        unsolved.length > 0 ? [`These cases have no results, and are left out: ${quoteAll(unsolved)}.`] : [],
    };
  const files = all.filter((file) => isSolverFile(file) && !isMeshName(file));
  const found = outputsAmong(files);
  // A CGNS file may hold a whole run, so numbered ones are more often cases than steps.
  const cgns = found.every((output) => CGNS.test(output)) ? files.filter((file) => CGNS.test(file)) : [];
  const outputs = cgns.length > 0 && !areStepsOfCases(found, cgns) ? cgns : found;
  const members = numberedCases(files, outputs, areSteady);
  if (members) return { files: members, notes: [] };
  // Where each case's folder has a series for each field, they are not so many cases.
  const named = (file: string): string[] => outputs.filter((other) => basename(other) === basename(file));
  // Of names that are equally common, the volume's is wanted: not one called a surface, and else the largest file.
  const sizeOf = (file: string): number => statSync(join(folder, file), { throwIfNoEntry: false })?.size ?? 0;
  const bySize = outputs.toSorted((a, b) => sizeOf(b) - sizeOf(a));
  const rank = (file: string): number => Number(/surface/i.test(basename(file))) / 2 - named(file).length;
  const commonest = outputs.length > 0 ? named(minimumBy(bySize, rank)) : [];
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
export function settingsOf(path: string, all: string[]): CaseSettings {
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
  const single = Object.fromEntries(
    texts
      .flatMap((text) => [...text.matchAll(ASSIGNMENT)])
      .map(([, name, value]) => [name, Number(value.replace(/d/i, 'e'))]),
  );
  const deck = deckSettings(path);
  return { single: { ...deck.single, ...single }, listed: deck.listed };
}
