// Cases with several regions, each with a mesh of its own, as for conjugate heat transfer. Only the default region is read.
import { join } from 'node:path';
import { FormatError, quote } from '../formatError';
import { foldersIn, type FoamDomain } from './foamDomain';

/** What else a time folder has subfolders for. */
const NO_REGION = /^(polyMesh|faMesh|finite-area|uniform|lagrangian|include)$/;

/** The regions that have fields in a domain's latest time. */
function regionsOf(domain: FoamDomain): string[] {
  const time = domain.times.at(-1);
  return time === undefined
    ? []
    : foldersIn(join(domain.folder.path, time))
        .filter((name) => !NO_REGION.test(name) && domain.fields(`${time}/${name}`).length > 0)
        .sort();
}

/**
 * Throws unless the default region was solved to the end, as it is beside a wall film. Otherwise its mesh is the one
 * from before the split, and its fields are placeholders. Returns the other regions.
 */
export function checkRegions(domains: FoamDomain[]): string[] {
  const latest = Math.max(...domains.map(({ times }) => Number(times.at(-1) ?? -Infinity)));
  const furthest = domains.filter(({ times }) => Number(times.at(-1)) === latest);
  const regions = [...new Set(furthest.flatMap(regionsOf))];
  const isSolved =
    latest !== 0 && furthest.some((domain) => domain.fields(domain.times.at(-1) ?? '').length > 0);
  if (regions.length === 0 || isSolved) return regions;
  throw new FormatError(
    `its fields are in regions (${regions.map(quote).join(', ')}), and a case with regions cannot be read. Convert one with "foamToVTK -region ${regions[0]}", and list what that writes in the table of cases.`,
  );
}
