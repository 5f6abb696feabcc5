// An OpenFOAM case as a series, whether it is whole, decomposed, or reconstructed in part.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { lazy } from '../../numerics/memoised';
import type { Contents } from '../contents';
import { overlay, type Series, type Snapshot } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import { DecomposedCase } from './decomposedCase';
import type { FoamCase } from './foamCase';
import { FoamDomain, timeFolders } from './foamDomain';
import { unitsOf } from './foamFields';
import { FoamFolder } from './foamFiles';
import type { PatchEntry } from './foamVariation';
import { gatherPatchEntries, readPatchEntries } from './patchEntries';
import { decompositionsOf, domainFolders } from './processors';
import { readFoamCase } from './readFoamCase';
import { checkRegions } from './regions';
import { hasSteadySolver, unconvergedBecause } from './steadySolver';

export function isFoamCase(folder: string): boolean {
  return ['system/controlDict', 'constant/polyMesh', 'processor0/constant/polyMesh'].some((name) =>
    existsSync(join(folder, name)),
  );
}

/** A case that was only set up, such as the template of a study, has no more than its initial time. */
export function hasFoamResults(folder: string): boolean {
  return domainFolders(folder).some((domain) => timeFolders(domain).some((time) => Number(time) !== 0));
}

/** Where the fields of one time are: in the case's own folder, with its processors, or some in each. */
interface TimeSource {
  time: string;
  isInWhole: boolean;
  parts?: DecomposedCase;
}

function timeSources(whole: FoamDomain, decompositions: FoamDomain[][]): TimeSource[] {
  const wholeTimes = whole.times.filter((time) => whole.fieldNames(time).length > 0);
  const sources = new Map<string, TimeSource>(wholeTimes.map((time) => [time, { time, isInWhole: true }]));
  for (const processors of decompositions) {
    const [first] = processors;
    const times = [...new Set(processors.flatMap(({ times }) => times))].filter(
      (time) =>
        !sources.get(time)?.parts && (!first.times.includes(time) || first.fieldNames(time).length > 0),
    );
    const hasMoreFields = (time: string): boolean => {
      const held = whole.fieldNames(time);
      return (
        first.times.includes(time) &&
        first.fieldNames(time).some((name) => !held.includes(name) && first.field(time, name)?.location)
      );
    };
    const needed = times.filter((time) => !wholeTimes.includes(time) || hasMoreFields(time));
    // Meshing in parallel leaves fields of its own at time 0.
    if (needed.every((time) => Number(time) === 0 && wholeTimes.includes(time))) continue;
    const parts = new DecomposedCase(whole, processors);
    // A mesh that was made or changed in parallel is the processors' alone.
    const isJoint = !!parts.addressing();
    if (!isJoint) for (const time of wholeTimes) if (!sources.get(time)?.parts) sources.delete(time);
    for (const time of isJoint ? needed : times)
      sources.set(time, { time, isInWhole: sources.has(time), parts });
  }
  return [...sources.values()].sort((a, b) => Number(a.time) - Number(b.time));
}

/** The earliest file of a field is the quickest to read, as it is often uniform. */
function firstUnits(domains: FoamDomain[], name: string): string | undefined {
  for (const domain of domains)
    for (const time of domain.times)
      if (domain.folder.has(`${time}/${name}`)) return unitsOf(domain.entries(time, name));
  return undefined;
}

export function openFoamCase(folder: string): Contents {
  const whole = new FoamDomain(new FoamFolder(folder));
  const decompositions = decompositionsOf(folder);
  const domains = [whole, ...decompositions.map(([first]) => first)];
  const regions = checkRegions(domains);
  const sources = timeSources(whole, decompositions);
  const snapshot = (step: number): Snapshot => {
    const { time, isInWhole, parts } = sources[step];
    const own = (): Snapshot => ({
      file: join(folder, time),
      fields: whole.fields(time),
      mesh: () => whole.mesh(time),
    });
    if (!parts) return own();
    return isInWhole ? overlay([parts.snapshot(time), own()]) : parts.snapshot(time);
  };
  const times = sources.map(({ time }) => Number(time));
  const series: Series = {
    times,
    timesFrom: "the folders' names",
    snapshot,
    fieldNames(step) {
      const { time, isInWhole, parts } = sources[step];
      const [first] = parts?.processors ?? [];
      // A processor that lacks the time is for `snapshot` to report.
      if (parts && !first.times.includes(time)) snapshot(step);
      return [...(isInWhole ? whole.fieldNames(time) : []), ...(parts ? first.fieldNames(time) : [])];
    },
    ...(regions.length > 0 && { remark: `only its default region is read, and not ${regions.join(', ')}.` }),
    ...(hasSteadySolver(folder) && {
      iterations: { unconvergedBecause: lazy(() => unconvergedBecause(folder, { times, snapshot })) },
    }),
    ...(sources.every(({ parts }) => !parts || parts.addressing()) && {
      foamCase: (fields, unchanging = []): FoamCase =>
        readFoamCase(whole, sources[0].time, fields, unchanging),
      patchEntries(step, field): PatchEntry[] {
        const { time, isInWhole, parts } = sources[step];
        return !parts || (isInWhole && whole.folder.has(`${time}/${field}`))
          ? readPatchEntries(whole, time, field)
          : gatherPatchEntries(whole, parts.processors, time, field);
      },
    }),
  };
  const contents = seriesContents(
    sources.some(({ parts }) => parts) ? 'OpenFOAM, decomposed' : 'OpenFOAM',
    series,
  );
  for (const variable of contents.variables) variable.units = firstUnits(domains, variable.name);
  return contents;
}
