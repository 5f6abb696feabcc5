// An OpenFOAM case as a series.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { lazy } from '../../numerics/memoised';
import type { Contents } from '../contents';
import type { Series } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import { domainSeries } from './domainSeries';
import type { FoamCase } from './foamCase';
import { timeFolders } from './foamDomain';
import { decompositionsOf, domainFolders } from './processors';
import { readSettings } from './readFoamCase';
import { regionSeries } from './regionSeries';
import { regionsIn } from './regions';
import { hasSteadySolver, unconvergedBecause } from './steadySolver';

export function isFoamCase(folder: string): boolean {
  return [
    'system/controlDict',
    'constant/polyMesh',
    'constant/regionProperties',
    'processor0/constant/polyMesh',
  ].some((name) => existsSync(join(folder, name)));
}

/** A case that was only set up, such as the template of a study, has no more than its initial time. */
export function hasFoamResults(folder: string): boolean {
  return domainFolders(folder).some((domain) => timeFolders(domain).some((time) => Number(time) !== 0));
}

export function openFoamCase(folder: string): Contents {
  const decompositions = decompositionsOf(folder);
  const { solved, passedOver } = regionsIn(folder);
  const each = solved.map((region) => domainSeries(folder, decompositions, region));
  const own = each.length > 0 ? regionSeries(folder, solved, each) : domainSeries(folder, decompositions);
  const { times, snapshot, fieldNames, foamCase, patchEntries } = own;
  const series: Series = {
    times,
    timesFrom: "the folders' names",
    snapshot,
    fieldNames,
    ...(passedOver.length > 0 && {
      remark: `only its default region is read, and not ${passedOver.join(', ')}.`,
    }),
    ...(hasSteadySolver(folder) && {
      iterations: { unconvergedBecause: lazy(() => unconvergedBecause(folder, { times, snapshot })) },
    }),
    ...(foamCase && {
      foamCase: (fields, unchanging = []): FoamCase => ({
        settings: readSettings(folder, solved),
        ...foamCase(fields, unchanging),
      }),
      patchEntries,
    }),
  };
  const traits = [...(solved.length > 0 ? ['in regions'] : []), ...(own.isDecomposed ? ['decomposed'] : [])];
  const contents = seriesContents(['OpenFOAM', ...traits].join(', '), series);
  for (const variable of contents.variables) variable.units = own.unitsOf(variable.name);
  return contents;
}
