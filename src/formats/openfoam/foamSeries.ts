// An OpenFOAM case as a series, whether it is whole, decomposed, or reconstructed at some times.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { scatter } from '../../mesh/matching';
import { countOf, type Location } from '../../mesh/mesh';
import { lazy } from '../../numerics/memoised';
import { range, sum } from '../../numerics/vector';
import type { Contents } from '../contents';
import { FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { STILL_WRITING } from '../series/memberFiles';
import { snapshotOf } from '../series/pieces';
import type { Snapshot, StoredField } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import type { FoamCase } from './foamCase';
import { FoamDomain, foldersIn, timeFolders } from './foamDomain';
import { unitsOf } from './foamFields';
import { FoamFolder, type FoamFile } from './foamFiles';
import { wordOf } from './foamParser';
import { readLabels, readNamedList } from './polyMesh';
import { readFoamCase } from './readFoamCase';

const PROCESSOR = /^processors?\d+$/;

export function isFoamCase(folder: string): boolean {
  return ['system/controlDict', 'constant/polyMesh', 'processor0/constant/polyMesh'].some((name) =>
    existsSync(join(folder, name)),
  );
}

/** The folders that hold times: the case itself, and its processors. */
export function domainFolders(folder: string): string[] {
  return [
    folder,
    ...foldersIn(folder)
      .filter((name) => PROCESSOR.test(name))
      .map((name) => join(folder, name)),
  ];
}

/** A case that was only set up, such as the template of a study, has no more than its initial time. */
export function hasFoamResults(folder: string): boolean {
  return domainFolders(folder).some((domain) => timeFolders(domain).some((time) => Number(time) !== 0));
}

function processorsOf(folder: string): FoamDomain[] {
  const names = foldersIn(folder).filter((name) => PROCESSOR.test(name));
  const collated = names.find((name) => name.startsWith('processors'));
  if (collated) {
    const [count, shared] = [Number(collated.slice('processors'.length)), new Map<string, FoamFile[]>()];
    checkLimit(count, LIMITS.variables, 'processors');
    return range(count).map((k) => new FoamDomain(new FoamFolder(join(folder, collated), k, shared)));
  }
  return names.map((_, k) => {
    if (!names.includes(`processor${k}`)) throw missingProcessor(k);
    return new FoamDomain(new FoamFolder(join(folder, `processor${k}`)));
  });
}

const missingProcessor = (k: number): FormatError => new FormatError(`the folder processor${k} is missing.`);

class DecomposedCase {
  private readonly identity = crypto.randomUUID();

  constructor(
    private readonly whole: FoamDomain,
    readonly processors: FoamDomain[],
  ) {
    // Only its neighbours show that the last one is missing.
    for (const domain of processors) {
      const boundary = `${domain.meshFolder(domain.times[0], 'faces')}/boundary`;
      for (const { entries } of domain.folder.has(boundary)
        ? readNamedList(domain.folder.load(boundary))
        : []) {
        const neighbour = Number(wordOf(entries, 'neighbProcNo'));
        if (neighbour >= processors.length) throw missingProcessor(neighbour);
      }
    }
  }

  /** Where each processor's cells and points are in the whole mesh, if that is still the mesh that was decomposed. */
  readonly addressing = lazy((): Record<Location, Int32Array>[] | undefined => {
    const { whole, processors } = this;
    const names = {
      cell: 'constant/polyMesh/cellProcAddressing',
      point: 'constant/polyMesh/pointProcAddressing',
    };
    const isAddressed = ({ folder, meshTimes }: FoamDomain): boolean =>
      meshTimes.length === 0 && Object.values(names).every((name) => folder.has(name));
    if (!whole.hasMesh('0') || !processors.every(isAddressed)) return undefined;
    const places = processors.map(({ folder }) => ({
      cell: readLabels(folder.load(names.cell)),
      point: readLabels(folder.load(names.point)),
    }));
    const isCovered = new Uint8Array(countOf(whole.mesh('0'), 'cell'));
    for (const { cell } of places) for (const index of cell) isCovered[index] = 1;
    return !isCovered.includes(0) && sum(places.map(({ cell }) => cell.length)) === isCovered.length
      ? places
      : undefined;
  });

  snapshot(time: string): Snapshot {
    const { whole, processors, identity } = this;
    const lacking = processors.find(({ times }) => !times.includes(time));
    if (lacking)
      throw new FormatError(
        `this processor lacks the time ${time}. ${STILL_WRITING}`,
        undefined,
        lacking.folder.path,
      );
    const file = join(processors[0].folder.path, time);
    const kinds = fieldsAt(processors[0], time).filter(({ location }) => location);
    const readIn = (domain: FoamDomain, name: string, count?: () => number): Float64Array => {
      const field = domain.field(time, name, count);
      if (!field)
        throw new FormatError(`${quote(name)} is no field here.`, undefined, join(domain.folder.path, time));
      return field.read();
    };
    const places = this.addressing();
    if (!places)
      return snapshotOf(
        file,
        processors.map((domain) => ({
          file: join(domain.folder.path, time),
          fields: kinds.map((kind) => ({ ...kind, read: () => readIn(domain, kind.name) })),
          meshSource: () => [identity, domain.meshKey(time)],
          parseMesh: () => domain.mesh(time),
        })),
      );
    const gather = ({ name, location = 'cell', components }: StoredField): Float64Array => {
      const values = new Float64Array(countOf(whole.mesh('0'), location) * components);
      places.forEach(({ [location]: order }, k) =>
        scatter(
          readIn(processors[k], name, () => order.length),
          components,
          order,
          values,
        ),
      );
      return values;
    };
    return {
      file,
      fields: kinds.map((kind) => ({ ...kind, read: () => gather(kind) })),
      mesh: () => whole.mesh('0'),
    };
  }
}

function fieldsAt(domain: FoamDomain, time: string): StoredField[] {
  return domain.fieldNames(time).flatMap((name) => domain.field(time, name) ?? []);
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
  const timesWithFields = (domain: FoamDomain): string[] =>
    domain.times.filter((time) => domain.fieldNames(time).length > 0);
  const wholeTimes = timesWithFields(whole);
  const processors = processorsOf(folder);
  const partTimes = [...new Set(processors.flatMap(({ times }) => times))].filter(
    (time) => !processors[0].times.includes(time) || processors[0].fieldNames(time).length > 0,
  );
  const parts = partTimes.every((time) => wholeTimes.includes(time))
    ? undefined
    : new DecomposedCase(whole, processors);
  // A mesh that was made or moved in parallel is the processors' alone.
  const usable = !parts || parts.addressing() ? wholeTimes : [];
  const times = [...new Set([...usable, ...partTimes])].sort((a, b) => Number(a) - Number(b));
  const snapshot = (step: number): Snapshot => {
    const time = times[step];
    if (parts && !usable.includes(time)) return parts.snapshot(time);
    return { file: join(folder, time), fields: fieldsAt(whole, time), mesh: () => whole.mesh(time) };
  };
  const contents = seriesContents(parts ? 'OpenFOAM, decomposed' : 'OpenFOAM', {
    times: times.map(Number),
    timesFrom: "the folders' names",
    snapshot,
    ...((!parts || parts.addressing()) && {
      foamCase: (fields, unchanging = []): FoamCase => readFoamCase(whole, times[0], fields, unchanging),
    }),
  });
  for (const variable of contents.variables)
    variable.units = firstUnits([whole, ...processors], variable.name);
  return contents;
}
