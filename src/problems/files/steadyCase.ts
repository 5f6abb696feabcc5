// Cases that are one field, with no time axis.
import type { ReadingConfig } from '../../config/problemSchema';
import { MIN_SNAPSHOTS } from '../../data/trajectory';
import type { DataFile } from '../../formats/dataFile';
import { product } from '../../numerics/vector';
import { longAxes, shortName, steadyCandidates, timeVariables } from './findVariables';
import { meshArrays } from './meshFile';

export const STEADY_HINT = 'If each case is one steady field, set "problem.steady" to true.';

/** Unless the config says, only a case that cannot be a trajectory is steady: it has no times, and no axis to spare for them. */
export function isSteadyCase(
  file: DataFile,
  { steady, time, timeAxis, shape: grid, variable }: ReadingConfig,
  isStacked: boolean,
): boolean {
  if (steady !== undefined) return steady;
  if ((time ?? timeAxis) !== undefined) return false;
  if (file.series) return file.series.times.length === 1 || !!file.series.iterations;
  if (
    timeVariables(file, isStacked).length > 0 ||
    file.variables.some((one) => shortName(one).toLowerCase() === 'dt')
  )
    return false;
  const named = file.variables.filter(({ name }) => [variable].flat().includes(name));
  const shapes = (named.length > 0 ? named : steadyCandidates(file, isStacked)).map(({ shape }) =>
    shape.slice(Number(isStacked)),
  );
  // Beside its own points and cells, an array with a short row for each is a vector on them.
  const counts = file.variables.flatMap(({ name, shape }) =>
    meshArrays(file).includes(name) ? shape[0] : [],
  );
  const isVector = (shape: number[]): boolean =>
    shape.length === 2 && counts.includes(shape[0]) && shape[1] < MIN_SNAPSHOTS;
  return (
    shapes.length > 0 &&
    shapes.every(
      (shape) => longAxes(shape).length <= 1 || isVector(shape) || product(shape) === product(grid ?? [NaN]),
    )
  );
}
