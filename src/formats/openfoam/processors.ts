// The folders into which a parallel run divides a case.
import { join } from 'node:path';
import { range } from '../../numerics/vector';
import { FormatError } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { FoamDomain, foldersIn, timeFolders } from './foamDomain';
import { FoamFolder, PROCESSOR_FOLDER, type FoamFile } from './foamFiles';

export const missingProcessor = (k: number): FormatError =>
  new FormatError(`the folder processor${k} is missing.`);

/** The folders that hold times: the case itself, and its processors. */
export function domainFolders(folder: string): string[] {
  return [
    folder,
    ...foldersIn(folder)
      .filter((name) => PROCESSOR_FOLDER.test(name))
      .map((name) => join(folder, name)),
  ];
}

/** Collated files hold all processors, as in processors4, or a run of them, as in processors4_2-3. */
function collatedProcessors(folder: string, count: number, names: string[]): FoamDomain[] {
  checkLimit(count, LIMITS.variables, 'processors');
  const shared = new Map<string, FoamFile[]>();
  const runs = names.map((name) => {
    const [, first = 0, last = count - 1] = /_(\d+)-(\d+)$/.exec(name) ?? [];
    return { name, first: Number(first), last: Number(last) };
  });
  return range(count).map((k) => {
    const run = runs.find(({ first, last }) => first <= k && k <= last);
    if (!run) throw new FormatError(`no folder processors${count}_… holds processor ${k}.`);
    return new FoamDomain(new FoamFolder(join(folder, run.name), k - run.first, shared));
  });
}

/** The processors of each way in which a case was divided, as a run may go on with more of them. The one that got furthest is first. */
export function decompositionsOf(folder: string): FoamDomain[][] {
  const sets = new Map<string, string[]>();
  for (const name of foldersIn(folder).filter((one) => PROCESSOR_FOLDER.test(one))) {
    const count = /^processors(\d+)/.exec(name)?.[1] ?? '';
    sets.set(count, [...(sets.get(count) ?? []), name]);
  }
  const endOf = ([{ times }]: FoamDomain[]): number => Number(times.at(-1) ?? 0);
  return [...sets]
    .filter(([, names]) => names.some((name) => timeFolders(join(folder, name)).length > 0))
    .map(([count, names]) =>
      count === ''
        ? names.map((_, k) => {
            if (!names.includes(`processor${k}`)) throw missingProcessor(k);
            return new FoamDomain(new FoamFolder(join(folder, `processor${k}`)));
          })
        : collatedProcessors(folder, Number(count), names),
    )
    .filter(({ length }) => length > 0)
    .sort((a, b) => endOf(b) - endOf(a));
}
