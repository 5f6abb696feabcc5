// A prediction with its error beside it, as one more field for each variable.
import { measureBySolve } from '../../analysis/measureBySolve';
import { InputError } from '../../config/inputError';
import { formatNumber } from '../../config/wording';
import { fieldGroups, stateSize, variablePlaces, type StateLayout } from '../../data/stateLayout';
import { locateProblem } from '../../experiment/ownRuns';
import { layoutMismatch, testCaseMismatch } from '../../experiment/workers/snapshotSizes';
import { adjoin, type Matrix } from '../../numerics/matrix';
import { resample } from '../../numerics/resampling';
import { product, sum } from '../../numerics/vector';
import { openProblem } from '../../problems/createProblem';
import { countedAxes } from '../../problems/files/findLayout';
import { pointUnder } from '../../experiment/solveUnder';
import type { Model } from '../../rom/model';
import type { RunFolder } from '../../runs/runFolder';
import { recordSolve } from '../../runs/solves';
import { interruptibleRuntime } from '../exit';
import type { Fields } from './fields';

/** The layout of a state that is followed by its error. */
function doubled(layout: StateLayout): StateLayout {
  const [size, groups, places] = [stateSize(layout), fieldGroups(layout), variablePlaces(layout)];
  const variables = places.map(({ name, shape, location, componentNames, units, isCoordinates }, k) => {
    const { fieldCount, axes, isInterleaved } = groups[Math.min(k, groups.length - 1)];
    const share =
      groups.length === places.length ? 1 : product(shape) / sum(places.map((place) => place.size));
    return {
      name,
      shape,
      location,
      componentNames,
      units,
      isCoordinates,
      group: { fieldCount: Math.round(fieldCount * share), axes, isInterleaved },
    };
  });
  return {
    ...layout,
    fields: [...layout.fields, ...layout.fields.map((name) => `${name}_error`)],
    axes: countedAxes([2 * size]),
    isInterleaved: false,
    fileShape: [2, ...(layout.fileShape ?? [size])],
    variables: [
      ...variables,
      ...variables.map((variable) => ({ ...variable, name: `${variable.name}_error`, isCoordinates: false })),
    ],
    mask: layout.mask && Int32Array.from([...layout.mask, ...layout.mask.map((index) => index + size)]),
  };
}

/** The error is the prediction less the case at that point, or less the solver's solution. */
export async function withErrorFields(fields: Fields, run: RunFolder, model: Model): Promise<Fields> {
  const { layout, times, locations, point } = fields;
  if (!point || locations || layout.isComplex)
    throw InputError.at('--error', 'this needs the whole of a real field, at one point.');
  const { config, folder } = locateProblem(run, undefined, true);
  const problem = openProblem(config, { folder, signal: interruptibleRuntime().signal });
  const truth = await problem.solve(pointUnder(problem, model, point));
  const name = truth.origin?.file ?? '--error';
  const mismatch =
    stateSize(truth.layout) === stateSize(layout)
      ? testCaseMismatch(truth.layout, layout)
      : layoutMismatch(truth.layout, layout, 'the model');
  if (mismatch) throw InputError.at(name, mismatch);
  const [start, end] = [truth.times[0], truth.times[truth.rows - 1]];
  if (times.some((time) => Math.abs(time - (start + end) / 2) > (0.5 + 1e-6) * (end - start)))
    throw InputError.at(
      name,
      `it has only the times from ${formatNumber(start, 5)} to ${formatNumber(end, 5)}. Choose among those with --time.`,
    );
  if (!problem.cases) recordSolve(run, model, (await measureBySolve(run, model, problem, point)).measurement);
  const known = resample(truth, truth.times, Float64Array.from(times));
  const statesAt = (k: number): Matrix => {
    const states = fields.statesAt(k);
    return adjoin([states, { ...states, data: states.data.map((value, j) => value - known.data[j]) }]);
  };
  return { ...fields, layout: doubled(layout), statesAt };
}
