// A CGNS file as a series, by the Standard Interface Data Structures: the zones of one base, and their flow solutions.
import { countOf, interleaved, type Location } from '../../mesh/mesh';
import { joinParts, sizeOfPart } from '../../mesh/parts';
import { maximum, range } from '../../numerics/vector';
import type { Contents } from '../contents';
import { FormatError, inFile, quote } from '../formatError';
import { listHdf5 } from '../hdf5/hdf5';
import { Hdf5Library } from '../hdf5/hdf5Library';
import type { PatchEntry } from '../openfoam/foamVariation';
import { joinSplitFields } from '../series/componentNames';
import { memberSize, numberedFiles, resultPath } from '../series/memberFiles';
import { arrayFor, readInterleaved, type Series, type Snapshot } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import { joinZones, patchEntriesOf, type JoinedZones } from '../series/zones';
import { CgnsNode, isCgns, locationOf } from './nodes';
import { regionsOf, type Region } from './regions';
import { arraysOf, clockOf, faceValueReader, gridNameAt, solutionsByStep, type Clock } from './solutions';
import { CgnsZone } from './zone';

const LOCATIONS: Partial<Record<string, Location>> = { Vertex: 'point', CellCenter: 'cell' };

type Model = JoinedZones<CgnsZone> & { regions: Map<CgnsZone, Region[]> };

class CgnsFile {
  readonly clock: Clock;
  readonly stepCount: number;
  readonly notes: string[] = [];
  private readonly zones: { node: CgnsNode; base: CgnsNode; solutions: CgnsNode[][] }[];
  /** That of the cells. Zones of another base may be their boundaries. */
  private readonly main: CgnsNode;
  private readonly opened = new Map<string, { contents: Contents; root: CgnsNode }>();
  private latest?: { grids: string; model: Model };

  constructor(
    readonly path: string,
    private readonly library: Hdf5Library | undefined,
    contents?: Contents,
  ) {
    try {
      const bases = this.rootOf(path, contents)
        .children('CGNSBase_t')
        .filter((base) => base.children('Zone_t').length > 0);
      const dimensions = bases.map((base) => base.numbers()[0]);
      if (bases.length === 0 || !dimensions.every((dimension) => [1, 2, 3].includes(dimension)))
        throw new FormatError('it has no base with zones of one to three dimensions.');
      const [main, ...rivals] = bases.filter((_, k) => dimensions[k] === maximum(dimensions));
      this.main = main;
      if (rivals.length > 0)
        this.notes.push(
          `only the base ${quote(main.name)} is read, and not ${rivals.map(({ name }) => quote(name)).join(', ')}.`,
        );
      this.zones = bases
        .filter((base) => !rivals.includes(base))
        .flatMap((base) =>
          base.children('Zone_t').map((node) => ({ node, base, solutions: solutionsByStep(node) })),
        );
      this.stepCount = maximum(this.zones.map(({ solutions }) => solutions.length));
      const odd = this.zones.find(
        ({ solutions }) => solutions.length !== this.stepCount && solutions.length > 1,
      );
      if (odd)
        throw odd.node.refuse(
          `there are ${odd.solutions.length} steps, but another zone has ${this.stepCount}.`,
        );
      const clock = clockOf(main);
      // A file of one step may list all the times that led to it.
      const times = this.stepCount === 1 ? clock.times?.slice(-1) : clock.times;
      if (times && times.length !== this.stepCount)
        throw main.refuse(`there are ${times.length} times for ${this.stepCount} steps.`);
      if (
        main.children('BaseIterativeData_t').some((data) => data.child('ZonePointers')) &&
        this.stepCount < (clock.times?.length ?? 0)
      )
        throw main.refuse(
          'each time has zones of its own, as on a mesh that adapts. A case needs the same cells at every time.',
        );
      this.clock = { ...clock, times };
      // This reads the solutions' labels while one time limit covers them all, as each limit costs a thread.
      for (const step of range(this.stepCount)) this.fieldsAt(step);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    for (const { contents } of this.opened.values()) contents.close?.();
    this.opened.clear();
  }

  modelAt(step: number): Model {
    const names = this.zones.map(({ node }) => gridNameAt(node, step));
    if (this.latest?.grids === String(names)) return this.latest.model;
    const regions = new Map(
      this.zones.map(({ node, base }, k) => {
        const zone = new CgnsZone(node, base.numbers()[0], names[k]);
        const own = regionsOf(zone, base);
        zone.mesh = {
          ...zone.mesh,
          parts: joinParts([{ parts: own.flatMap(({ parts }) => parts), places: {} }]),
        };
        return [zone, own];
      }),
    );
    return (this.latest = {
      grids: String(names),
      model: { ...joinZones([...regions.keys()], 'zone'), regions },
    }).model;
  }

  snapshot(step: number): Snapshot {
    const located = <T>(work: () => T): T => inFile(this.path, work);
    return {
      file: this.path,
      fields: located(() => this.fieldsAt(step)).map(({ members, ...field }) => ({
        ...field,
        read: (spare) =>
          located(() => readInterleaved(members, (member, own) => this.onMesh(step, member, own), spare)),
      })),
      mesh: () => located(() => this.modelAt(step).mesh),
    };
  }

  onBoundaries(step: number, field: string): PatchEntry[] {
    const { bodies, boundaries, regions } = this.modelAt(step);
    const members =
      this.fieldsAt(step).find(({ name, location }) => name === field && location === 'cell')?.members ?? [];
    if (members.length === 0) return [];
    const ofConditions = [...bodies.keys()].flatMap((zone) => {
      const readers = members.map(({ name }) =>
        faceValueReader(zone, this.solutionsAt(zone.node, step), name, this.stepCount === 1),
      );
      return (regions.get(zone) ?? []).flatMap((region) =>
        region.parts.flatMap((part) => {
          const faces = sizeOfPart(part);
          return part.of === 'faces' && part.kind !== 'subregion'
            ? { patch: part.name, faces, values: interleaved(readers.map((read) => read(region, faces))) }
            : [];
        }),
      );
    });
    const ofZones = boundaries.map((zone) => ({
      patch: zone.name,
      faces: zone.mesh.types.length,
      values: interleaved(members.map((member) => this.onZone(zone, step, member))),
    }));
    return patchEntriesOf([...ofConditions, ...ofZones]);
  }

  private rootOf(path: string, given?: Contents): CgnsNode {
    const known = this.opened.get(path);
    if (known) return known.root;
    return inFile(path, () => {
      const contents = given ?? listHdf5(this.library, path, memberSize(path));
      try {
        if (!isCgns(contents)) throw new FormatError('this is no CGNS file.');
        const root = CgnsNode.rootOf(contents, (written) => this.rootOf(resultPath(path, written)));
        this.opened.set(path, { contents, root });
        return root;
      } catch (error) {
        contents.close?.();
        throw error;
      }
    });
  }

  private solutionsAt(zone: CgnsNode, step: number): CgnsNode[] {
    const { solutions = [] } = this.zones.find(({ node }) => node === zone) ?? {};
    return solutions[Math.min(step, solutions.length - 1)];
  }

  private fieldsAt(step: number): ReturnType<typeof joinSplitFields<{ name: string; location: Location }>> {
    const arrays = this.zones
      .filter(({ base }) => base === this.main)
      .flatMap(({ node }) => this.solutionsAt(node, step))
      .flatMap((solution) => {
        const location = LOCATIONS[locationOf(solution)];
        return location ? arraysOf(solution).map(({ name }) => ({ name, location })) : [];
      });
    return joinSplitFields([
      ...new Map(arrays.map((array) => [`${array.location} ${array.name}`, array])).values(),
    ]);
  }

  /** Several solutions may each hold a piece of it. It is NaN where none does. */
  private onZone(
    zone: CgnsZone,
    step: number,
    { name, location }: { name: string; location: Location },
    spare?: Float64Array,
  ): Float64Array {
    const pieces = this.solutionsAt(zone.node, step)
      .flatMap((solution) => {
        const array = LOCATIONS[locationOf(solution)] === location ? solution.child(name) : undefined;
        return array ? { solution, array } : [];
      })
      .map(({ solution, array }, k) => zone.valuesOf(solution, array, k === 0 ? spare : undefined));
    if (pieces.length === 0) return new Float64Array(countOf(zone.mesh, location)).fill(NaN);
    return pieces.reduce((earlier, own) => own.map((value, k) => (Number.isNaN(value) ? earlier[k] : value)));
  }

  private onMesh(
    step: number,
    array: { name: string; location: Location },
    spare?: Float64Array,
  ): Float64Array {
    const { mesh, bodies } = this.modelAt(step);
    if (bodies.size === 1) return this.onZone([...bodies.keys()][0], step, array, spare);
    const values = arrayFor(countOf(mesh, array.location), spare);
    for (const [zone, starts] of bodies) values.set(this.onZone(zone, step, array), starts[array.location]);
    return values;
  }
}

const asIterations = ({ areIterations }: Clock): Pick<Series, 'iterations'> =>
  areIterations ? { iterations: { unconvergedBecause: () => undefined } } : {};

function closingOnFailure(close: () => void, open: () => Contents): Contents {
  try {
    return open();
  } catch (error) {
    close();
    throw error;
  }
}

/** `contents` are the file's arrays, which this takes over. */
export async function openCgns(path: string, contents: Contents): Promise<Contents> {
  const namesFiles = contents.variables.some(({ name }) => name.endsWith('/ file'));
  const library = await (namesFiles ? Hdf5Library.load() : Hdf5Library.loaded());
  const open = (): CgnsFile => new CgnsFile(path, library, contents);
  const file = library ? library.timed(open) : open();
  const [{ clock, stepCount }, close] = [file, (): void => file.close()];
  return closingOnFailure(close, () => {
    const series: Series = {
      times: clock.times ?? range(stepCount),
      timesFrom: clock.times ? 'the file' : "the order of the solutions' names",
      ...asIterations(clock),
      snapshot: (step) => file.snapshot(step),
      patchEntries: (step, field) => file.onBoundaries(step, field),
    };
    return { ...seriesContents('CGNS', series, close), notes: [...file.notes, ...file.modelAt(0).notes] };
  });
}

/** A file for each step, with a * in place of their numbers. Those are the times, unless the files state theirs. Only one is open at a time. */
export async function openNumberedCgns(pattern: string): Promise<Contents> {
  const [files, library] = [numberedFiles(pattern), await Hdf5Library.load()];
  if (files.length === 0) throw new FormatError('no file has a number in place of the *.');
  let open: CgnsFile | undefined;
  const close = (): void => {
    open?.close();
    open = undefined;
  };
  const fileAt = (step: number): CgnsFile => {
    const { file } = files[step];
    if (open?.path === file) return open;
    close();
    open = inFile(file, () => library.timed(() => new CgnsFile(file, library)));
    if (open.stepCount > 1)
      throw new FormatError(
        'this file holds several times, so it cannot be part of another. Name it alone.',
        undefined,
        file,
      );
    return open;
  };
  return closingOnFailure(close, () => {
    const stated = files.map((_, step) => fileAt(step).clock.times?.[0] ?? NaN);
    const areStated = stated.every(Number.isFinite) && new Set(stated).size >= Math.min(2, files.length);
    const series: Series = {
      times: areStated ? stated : files.map(({ number }) => number),
      timesFrom: areStated ? 'the files' : "the numbers in the files' names",
      snapshot: (step) => {
        const again = (): Snapshot => fileAt(step).snapshot(0);
        const { file, fields } = again();
        return {
          file,
          fields: fields.map((field, k) => ({ ...field, read: () => again().fields[k].read() })),
          mesh: () => again().mesh(),
        };
      },
      patchEntries: (step, field) => fileAt(step).onBoundaries(0, field),
    };
    return {
      ...seriesContents('numbered CGNS files', series, close),
      notes: [...fileAt(0).notes, ...fileAt(0).modelAt(0).notes],
    };
  });
}
