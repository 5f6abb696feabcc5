// One region of a case over time, whether it is whole, decomposed, or reconstructed in part.
import { overlay, type Series, type Snapshot } from '../series/series';
import { DecomposedCase } from './decomposedCase';
import type { FoamCase } from './foamCase';
import { FoamDomain } from './foamDomain';
import { unitsOf } from './foamFields';
import { FoamFolder } from './foamFiles';
import type { PatchEntry } from './foamVariation';
import { joinedProcessors } from './joinedProcessors';
import { gatherPatchEntries, readPatchEntries } from './patchEntries';
import { latestFields, readBoundary } from './readFoamCase';

export interface DomainSeries extends Pick<Series, 'times' | 'snapshot' | 'patchEntries'> {
  isDecomposed: boolean;
  fieldNames: (step: number) => string[];
  /** The name of a time's folder. */
  timeName(time: number): string;
  unitsOf(field: string): string | undefined;
  /** The settings are the whole case's, and so are left to it. */
  foamCase?: (fields: string[], unchanging: string[]) => Omit<FoamCase, 'settings'>;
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

/** `region` is empty for the default one. `all` has the processors of each way in which the case was divided. */
export function domainSeries(folder: string, all: FoamDomain[][], region: string = ''): DomainSeries {
  const whole = new FoamDomain(new FoamFolder(folder).ofRegion(region));
  const decompositions = all
    .map((processors) => processors.map((domain) => new FoamDomain(domain.folder.ofRegion(region))))
    .filter((processors) => processors.some(({ times }) => times.length > 0));
  const sources = timeSources(whole, decompositions);
  const snapshot = (step: number): Snapshot => {
    const { time, isInWhole, parts } = sources[step];
    const own = (): Snapshot => ({
      file: whole.folder.placeOf(time),
      fields: whole.fields(time),
      mesh: () => whole.mesh(time),
    });
    if (!parts) return own();
    return isInWhole ? overlay([parts.snapshot(time), own()]) : parts.snapshot(time);
  };
  const series: DomainSeries = {
    times: sources.map(({ time }) => Number(time)),
    snapshot,
    isDecomposed: sources.some(({ parts }) => parts),
    fieldNames(step) {
      const { time, isInWhole, parts } = sources[step];
      const [first] = parts?.processors ?? [];
      // A processor that lacks the time is for `snapshot` to report.
      if (parts && !first.times.includes(time)) snapshot(step);
      return [...(isInWhole ? whole.fieldNames(time) : []), ...(parts ? first.fieldNames(time) : [])];
    },
    timeName: (time) => sources.find((source) => Number(source.time) === time)?.time ?? String(time),
    unitsOf: (name) => firstUnits([whole, ...decompositions.map(([first]) => first)], name),
  };
  if (sources.every(({ parts }) => !parts || parts.addressing()))
    return {
      ...series,
      foamCase: (fields, unchanging) => ({
        ...readBoundary(whole, sources[0].time),
        ...latestFields(whole, fields, unchanging),
      }),
      patchEntries(step, field): PatchEntry[] {
        const { time, isInWhole, parts } = sources[step];
        return !parts || (isInWhole && whole.folder.has(`${time}/${field}`))
          ? readPatchEntries(whole, time, field)
          : gatherPatchEntries(whole, parts.processors, time, field);
      },
    };
  const [{ parts }] = sources;
  const assembly =
    sources.every((source) => source.parts === parts) && !parts?.hasCutCyclics() && parts?.assembly();
  if (!parts || !assembly) return series;
  return {
    ...series,
    foamCase: (fields, unchanging) => joinedProcessors(parts, assembly, fields, unchanging),
    patchEntries: (step, field) => gatherPatchEntries(undefined, parts.processors, sources[step].time, field),
  };
}
