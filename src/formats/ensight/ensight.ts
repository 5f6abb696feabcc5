// An EnSight Gold case as a series. Its parts of the highest dimension are the mesh, and those on their faces its boundaries.
import { dirname } from 'node:path';
import { countOf, interleaved, type Mesh } from '../../mesh/mesh';
import { lazy } from '../../numerics/memoised';
import type { Contents } from '../contents';
import { inFile, quote } from '../formatError';
import { checkValueCount } from '../limits';
import type { PatchEntry } from '../openfoam/foamVariation';
import { hasSteadySolver } from '../openfoam/steadySolver';
import { joinSplitFields } from '../series/componentNames';
import { memberSize } from '../series/memberFiles';
import { arrayFor, readInterleaved } from '../series/series';
import { FEWEST_TIMES, seriesContents } from '../series/seriesContents';
import { joinZones, patchEntriesOf, type JoinedZones } from '../series/zones';
import { readCase, type CaseVariable, type EnsightCase, type Stored } from './caseFile';
import { readGeometry, type EnsightPart, type Geometry } from './geometry';
import { encodingOf, ItemFiles } from './items';
import { readVariable } from './variable';

type Model = Geometry & JoinedZones<EnsightPart>;

/** A variable at one time. */
type Present = CaseVariable & { stored: Stored };

class EnsightSeries {
  readonly times: number[];
  private readonly files: ItemFiles;
  private latest?: { stored: Stored; model: Model };

  constructor(private readonly listed: EnsightCase) {
    const { geometry, variables } = listed;
    const timed = [variables.flatMap(({ times }) => times ?? []), geometry.times ?? [0]];
    const own = variables.find(({ times }) => times)?.times;
    // One list for all is kept as it is, since a restart may repeat some of its times.
    this.times =
      own && variables.every(({ times = own }) => times === own)
        ? own
        : [...new Set(timed.find(({ length }) => length > 0))].sort((a, b) => a - b);
    this.files = new ItemFiles(encodingOf(geometry.places[0].file));
  }

  /** The geometry holds until its next time. */
  modelAt(step: number): Model {
    const { times = [], places } = this.listed.geometry;
    const stored =
      places[
        times === this.times
          ? step
          : Math.max(
              0,
              times.findLastIndex((time) => time <= this.times[step]),
            )
      ];
    if (this.latest?.stored !== stored) {
      const earlier = this.partsWithCells();
      const geometry = this.files.read(stored, (items) => readGeometry(items, earlier));
      this.latest = {
        stored,
        model: { ...geometry, ...inFile(stored.file, () => joinZones(geometry.parts, 'part')) },
      };
    }
    return this.latest.model;
  }

  private readonly partsWithCells = lazy(() => {
    const { geometry, cellsStep } = this.listed;
    return cellsStep === undefined ? [] : this.files.read(geometry.places[cellsStep], readGeometry).parts;
  });

  fieldsAt(step: number): ReturnType<typeof joinSplitFields<Present>> {
    return joinSplitFields(
      this.listed.variables.flatMap((variable) => {
        const { times, places } = variable;
        const index = !times ? 0 : times === this.times ? step : times.lastIndexOf(this.times[step]);
        return index < 0 ? [] : { ...variable, stored: places[index] };
      }),
    );
  }

  /** It is NaN on the parts that do not have it. */
  onMesh(step: number, variable: Present, spare?: Float64Array): Float64Array {
    const [{ mesh, parts, bodies }, { location, componentNames }] = [this.modelAt(step), variable];
    checkValueCount([countOf(mesh, location), componentNames.length]);
    const values = arrayFor(countOf(mesh, location) * componentNames.length, spare).fill(NaN);
    this.files.read(variable.stored, (items) =>
      readVariable(items, variable, parts, (part) => {
        const start = bodies.get(part)?.[location];
        return start === undefined ? undefined : values.subarray(start * componentNames.length);
      }),
    );
    return values;
  }

  onBoundaries(step: number, field: string): PatchEntry[] {
    const { parts, boundaries } = this.modelAt(step);
    const members =
      this.fieldsAt(step).find(({ name, location }) => name === field && location === 'cell')?.members ?? [];
    const read = members.map((variable) => {
      const targets = new Map(
        boundaries.map((part) => [
          part,
          new Float64Array(part.mesh.types.length * variable.componentNames.length).fill(NaN),
        ]),
      );
      this.files.read(variable.stored, (items) =>
        readVariable(items, variable, parts, (part) => targets.get(part)),
      );
      return [...targets.values()];
    });
    return patchEntriesOf(
      boundaries.flatMap(({ name, mesh }, k) =>
        members.length > 0
          ? { patch: name, faces: mesh.types.length, values: interleaved(read.map((own) => own[k])) }
          : [],
      ),
    );
  }
}

/** foamToEnsight writes a steady solver's iterations as times. Away from its case, only their being few and whole shows that. */
function countsIterations(path: string, { description }: Geometry, times: number[]): boolean {
  return (
    description.includes('OpenFOAM') &&
    (hasSteadySolver(dirname(dirname(path))) ||
      (times.length < FEWEST_TIMES && times.every(Number.isInteger)))
  );
}

export function openEnsight(path: string): Contents {
  const listed = readCase(path);
  for (const { file } of [listed.geometry, ...listed.variables].flatMap(({ places }) => places))
    memberSize(file);
  const series = new EnsightSeries(listed);
  const { times } = series;
  const contents = seriesContents('EnSight Gold', {
    times,
    timesFrom: 'the case file',
    ...(countsIterations(path, series.modelAt(times.length - 1), times) && {
      iterations: { unconvergedBecause: (): undefined => undefined },
    }),
    snapshot: (step) => ({
      file: path,
      fields: series.fieldsAt(step).map(({ members, ...field }) => ({
        ...field,
        read: (spare?: Float64Array): Float64Array =>
          readInterleaved(members, (variable, own) => series.onMesh(step, variable, own), spare),
      })),
      mesh: (): Mesh => series.modelAt(step).mesh,
    }),
    patchEntries: (step, field) => series.onBoundaries(step, field),
  });
  const unread =
    listed.unread.length > 0
      ? [
          `these variables are complex or on particles, and are not read: ${listed.unread.map(quote).join(', ')}.`,
        ]
      : [];
  return { ...contents, notes: [...series.modelAt(0).notes, ...unread] };
}
