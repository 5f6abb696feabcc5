// Which of a solver's fields are the state, where the config does not say.
import type { DataFile } from '../../formats/dataFile';
import type { Series } from '../../formats/series/series';
import { ON_POINTS } from '../../formats/series/seriesContents';

/** As a variable, the places of the mesh's points. */
export const COORDINATES = 'coordinates';

/** Arrays that describe the mesh or its partition, not the solution. */
const BOOKKEEPING =
  /^(vtk[A-Z].*|gmsh:.*|(global|pedigree|original)[ _]?\w*ids?|(cell|point|node|element|patch|proc|process|processor|object|block|region|subdomain)_?ids?|(mpi_?)?rank|partition|subdomain|cellDist|(cell|point)Level|coordinates)$/i;

/** Those on points or cells, less bookkeeping and the copies on points that converters interpolate. */
export function physicalFields({ variables }: DataFile): string[] {
  return variables
    .filter(({ name, location }) => location && !BOOKKEEPING.test(name) && !name.endsWith(ON_POINTS))
    .map(({ name }) => name);
}

/** Those that the first time has too, unless it has none. The others would cost the initial state. */
export function fieldsFromStart(file: DataFile, series: Series): string[] {
  const all = physicalFields(file);
  const first = series.snapshot(series.times.indexOf(Math.min(...series.times))).fields;
  const present = all.filter((name) => first.some((field) => field.name === name));
  return present.length > 0 ? present : all;
}
