// Which regions of a case, each with a mesh of its own, hold its results, as for conjugate heat transfer.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { FoamDomain, foldersIn, timeFolders } from './foamDomain';
import { FoamFolder } from './foamFiles';
import { domainFolders } from './processors';

/** What else a time folder has subfolders for. */
const NO_REGION = /^(polyMesh|faMesh|finite-area|uniform|lagrangian|include)$/;

/** The regions that have fields in a domain's last two times, of which the last may still be being written. */
function regionsOf({ folder, times }: FoamDomain): string[] {
  return times
    .slice(times.length > 2 ? -2 : -1)
    .flatMap((time) =>
      foldersIn(join(folder.path, time)).filter(
        (name) => !NO_REGION.test(name) && new FoamDomain(folder.ofRegion(name)).fields(time).length > 0,
      ),
    );
}

/**
 * A default region that was solved to the end, as it is beside a wall film, is the one to read, and the others are `passedOver`.
 * Otherwise its mesh is the one from before the split, its fields are placeholders, and the others are `solved`.
 */
export function regionsIn(folder: string): { solved: string[]; passedOver: string[] } {
  const domains = domainFolders(folder)
    .filter((path) => path === folder || /processor(0|s\d+(_0-\d+)?)$/.test(path))
    .map((path) => new FoamDomain(new FoamFolder(path)));
  const latest = Math.max(...domains.map(({ times }) => Number(times.at(-1) ?? -Infinity)));
  const furthest = domains.filter(({ times }) => Number(times.at(-1)) === latest);
  const regions = [...new Set(furthest.flatMap(regionsOf))].sort();
  const hasDefault =
    regions.length > 0 &&
    latest !== 0 &&
    furthest.some((domain) => domain.fields(domain.times.at(-1) ?? '').length > 0);
  return hasDefault ? { solved: [], passedOver: regions } : { solved: regions, passedOver: [] };
}

/** The files in a case's times, with those of its processors and of its solved regions. */
export function foamResultFiles(folder: string): string[] {
  const { solved } = regionsIn(folder);
  const found = (path: string): ReturnType<typeof statSync> => statSync(path, { throwIfNoEntry: false });
  return domainFolders(folder)
    .flatMap((domain) => timeFolders(domain).map((time) => join(domain, time)))
    .flatMap((time) => [
      time,
      ...solved.map((name) => join(time, name)).filter((path) => found(path)?.isDirectory()),
    ])
    .flatMap((path) =>
      readdirSync(path)
        .sort()
        .map((name) => join(path, name)),
    )
    .filter((file) => found(file)?.isFile());
}
