// Which of a solver's fields are the state, where the config does not say.
import { timesComplaint } from '../../data/trajectory';
import type { DataFile } from '../../formats/dataFile';
import type { Series } from '../../formats/series/series';
import { ON_POINTS } from '../../formats/series/seriesContents';
import { range } from '../../numerics/vector';
import { sortedOrder } from './snapshotOrder';

/** As a variable, the places of the mesh's points. */
export const COORDINATES = 'coordinates';

/** Arrays that describe the mesh or its partition, not the solution. */
const BOOKKEEPING =
  /^(vtk[A-Z].*|avt[A-Z].*|ghostRank|localToGlobalMap|gmsh:.*|(global|pedigree|original)[ _]?\w*ids?|(cell|point|node|element|patch|proc|process|processor|object|block|region|subdomain)_?ids?|(mpi_?)?rank|partition|subdomain|cellDist|(cell|point)Level|coordinates)$/i;

/** Those on points or cells, less bookkeeping and the copies on points that converters interpolate. */
export function physicalFields({ variables }: DataFile): string[] {
  return variables
    .filter(({ name, location }) => location && !BOOKKEEPING.test(name) && !name.endsWith(ON_POINTS))
    .map(({ name }) => name);
}

/** Of the fields at each later time, those that would not leave the others too few times. */
function oftenWritten(namesByTime: string[][], atStart: string[]): string[] {
  const counts = new Map<string, number>();
  for (const names of namesByTime)
    for (const name of new Set(names)) counts.set(name, (counts.get(name) ?? 0) + 1);
  // One time that lacks a field is damage, which is for the reader to report.
  const most = Math.max(0, ...atStart.map((name) => counts.get(name) ?? 0)) - 1;
  return [...counts].flatMap(([name, count]) =>
    count >= most || !timesComplaint(range(count + 1)) ? name : [],
  );
}

/** Less those that the solver only read, at the first time, and those that the first time lacks, which would cost the initial state. */
export function fieldsFromStart(file: DataFile, series: Series): string[] {
  const { kept } = sortedOrder(series.times);
  const namesAt = (...places: number[]): string[] =>
    places.flatMap((place) =>
      series.snapshot(kept[Math.min(place, kept.length - 1)]).fields.map(({ name }) => name),
    );
  const later =
    series.fieldNames && kept.length > 1
      ? oftenWritten(kept.slice(1).map(series.fieldNames), namesAt(0))
      : namesAt(1, Infinity);
  return [later, namesAt(0)].reduce(
    (names, held) =>
      names.some((name) => held.includes(name)) ? names.filter((name) => held.includes(name)) : names,
    physicalFields(file),
  );
}
