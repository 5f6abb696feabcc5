import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { timeFolders } from '../../formats/openfoam/foamDomain';
import { domainFolders } from '../../formats/openfoam/processors';
import { isFile } from '../fingerprint';

/** Whether a folder is an OpenFOAM case that has written the `endTime` of its controlDict. */
export function hasReachedEndTime(folder: string): boolean {
  const file = join(folder, 'system', 'controlDict');
  if (!isFile(file)) return false;
  const settings = readFileSync(file, 'latin1').replace(/\/\/.*|\/\*[^]*?\*\//g, '');
  const end = Number(/(?:^|[;}])\s*endTime\s+([^\s;]+)\s*;/.exec(settings)?.[1]);
  return domainFolders(folder)
    .flatMap(timeFolders)
    .some((time) => Number(time) >= end - 1e-6 * Math.abs(end));
}
