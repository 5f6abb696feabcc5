// Studies in which each case has a mesh of its own.
import { resolve } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type { ReadingConfig } from '../../config/problemSchema';
import type { DataFile } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import { haveSameCells, matchMesh } from '../../mesh/matching';
import type { Mesh } from '../../mesh/mesh';
import { adjoin, stack } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { Outline } from '../../shapes/outline';
import { withFinerTriangles } from '../../shapes/refinement';
import { RoundTrip } from '../../shapes/roundTrip';
import { summaryOf, typicalShape, type ShapeSummary } from '../../shapes/typicalShape';
import { carrierBetween } from './carriedFields';
import { caseFingerprint } from './caseFiles';
import { without } from './conventions';
import { timeVariables } from './findVariables';
import { meshArrays, meshIn } from './meshFile';
import { locate, meshLayout } from './meshLayout';
import { morphedOnto } from './morphedMesh';
import { coordinatesOn, firstMeshOf, type Reference } from './referenceMesh';
import type { SeriesReading } from './seriesTrajectory';
import { withDataFile } from './withDataFile';

/** The mesh that a case begins with, and the file that holds it. */
export function ownMeshIn(path: string): Promise<Pick<Reference, 'file' | 'mesh'>> {
  return withDataFile(path, (file) => {
    if (file.series) return firstMeshOf(file.series);
    if (meshArrays(file).length === 0)
      throw new FormatError('it holds no mesh, although the other cases do.');
    return { file: path, mesh: meshIn(file) };
  });
}

/** The name under which the latest study's summaries are kept, by the files' fingerprints. Threads that start later inherit them. */
const KNOWN_SUMMARIES = 'wglasdi shape summaries';

const summaryKey = (path: string): string => `${resolve(path)} ${caseFingerprint(path)}`;

/** Of a file whose mesh has been read already. */
export const knownSummary = (path: string): ShapeSummary | undefined =>
  (getEnvironmentData(KNOWN_SUMMARIES) as Map<string, ShapeSummary> | undefined)?.get(summaryKey(path));

export async function summariesOf(files: string[]): Promise<ShapeSummary[]> {
  const shapes: ShapeSummary[] = [];
  for (const path of files)
    shapes.push(knownSummary(path) ?? summaryOf(new Outline((await ownMeshIn(path)).mesh)));
  setEnvironmentData(KNOWN_SUMMARIES, new Map(files.map((path, k) => [summaryKey(path), shapes[k]])));
  return shapes;
}

/** The mesh of the most typical case. */
export async function typicalReference(files: string[]): Promise<{ reference: Reference; path: string }> {
  const path = files[typicalShape(await summariesOf(files))];
  const { file, mesh } = await ownMeshIn(path);
  return { reference: { file, mesh: withFinerTriangles(mesh), motion: 'field', isMorphed: true }, path };
}

/** For cases of plain arrays, if they hold points and cells that differ, and the config does not say what to make of those. */
async function referenceOfArrays(files: string[], settings: ReadingConfig): Promise<Reference | undefined> {
  const first = await withDataFile(files[0], (file) => {
    const names = meshArrays(file);
    const isOpen =
      settings.mesh === undefined && !names.some((name) => [settings.variable].flat().includes(name));
    return names.length > 0 && isOpen ? names.map((name) => file.read(name).data) : undefined;
  });
  let [haveMoved, areRemeshed] = [false, false];
  for (const path of first ? files.slice(1) : [])
    await withDataFile(path, (file) => {
      const [points, cells] = meshArrays(file).map((name, k) => {
        const { data } = file.read(name);
        return data.length !== first?.[k].length || data.some((value, at) => value !== first[k][at]);
      });
      [haveMoved, areRemeshed] = [haveMoved || points, areRemeshed || cells];
    });
  if (areRemeshed) return (await typicalReference(files)).reference;
  return haveMoved ? { ...(await ownMeshIn(files[0])), motion: 'field' } : undefined;
}

/** What such cases share: the mesh, and the arrays that lie on it, unless the config names others. */
export async function surveyOfArrays(
  files: string[],
  settings: ReadingConfig,
): Promise<{ reference?: Reference; variable?: string[] }> {
  const reference = await referenceOfArrays(files, settings);
  if (!reference || settings.variable !== undefined) return { reference };
  const variable = await withDataFile(files[0], (file) => {
    const [mesh, clocks] = [meshIn(file), timeVariables(file, false)];
    return without(file, meshArrays(file))
      .variables.filter(
        (one) => !clocks.includes(one) && (locate(mesh, one.shape) ?? locate(mesh, one.shape.slice(1))),
      )
      .map(({ name }) => name);
  });
  return { reference, ...(variable.length > 0 && { variable }) };
}

/** A case of plain arrays, on the study's mesh. `read` reads a file's arrays on a mesh. */
export function arraysOnReference<Reading extends SeriesReading>(
  file: DataFile,
  reference: Reference,
  read: (file: DataFile, mesh: Mesh) => Reading,
): Reading {
  const own = meshIn(file);
  const reading = read(without(file, meshArrays(file)), own);
  if (reading.layout.isComplex) throw new FormatError('complex fields cannot be carried to another mesh.');
  const isOwn =
    !reference.isMorphed && haveSameCells(reference.mesh, own) && !!matchMesh(reference.mesh, own);
  const [morphed, roundTrip] = [
    isOwn ? own : morphedOnto(reference.mesh, reference.file, own),
    new RoundTrip(),
  ];
  const { layout, carry } = carrierBetween(reading.layout, own, morphed, roundTrip);
  const points = { rows: 1, columns: morphed.points.length, data: morphed.points };
  return {
    ...reading,
    states: adjoin([carry(reading.states), stack(range(reading.states.rows).map(() => points))]),
    layout: {
      ...meshLayout(reference.mesh, [...(layout.variables ?? []), coordinatesOn(reference.mesh)]),
      ...(reference.isMorphed && { isMorphed: true }),
    },
    morphError: isOwn ? undefined : roundTrip.error,
  };
}
