// A whole case as a measurement. Each variable is reduced to its coordinates in the span of the model's modes, which
// keeps all that it can tell about the parameters, and makes the fit's cost independent of the mesh.
import { InputError } from '../../config/inputError';
import { inputNames, type ReadingConfig } from '../../config/problemSchema';
import type { Config } from '../../config/schema';
import { formatShape, plural } from '../../config/wording';
import { changesOf, errorScale } from '../../data/errorMeasures';
import { stateSize, variableIndices, variablePlaces } from '../../data/stateLayout';
import { isSteady, type Trajectory } from '../../data/trajectory';
import { layoutMismatch } from '../../experiment/workers/snapshotSizes';
import { combine, fromRows, rowsOf, selectColumns, selectRows, type Matrix } from '../../numerics/matrix';
import { multiply, rowProducts } from '../../numerics/products';
import { orthonormaliseRows } from '../../numerics/svd';
import { dot, norm, range, spreadIndices } from '../../numerics/vector';
import { shortName } from '../../problems/files/findVariables';
import { withoutInputs } from '../../problems/files/conventions';
import { trajectoryIn } from '../../problems/files/readTrajectory';
import { withDataFile } from '../../problems/files/withDataFile';
import { startsFromMean } from '../../rom/assess';
import { valueCount, type Model } from '../../rom/model';
import { basisAt } from '../../space/basis';
import { stagesAt, throughStages } from '../../space/space';
import { describeSpan, isInSpan, type Measurements, type Series } from './measurements';
import { roughSquare } from './noise';

/** A case is compared at no more times than this, since every trial point is predicted at each. */
const MAX_SNAPSHOTS = 256;
/** A model without modes is compared at so many values of each variable. */
const MAX_VALUES = 256;

/** Reads the file as the training cases were read, but only those of the variables that it has. */
function readCase({ layout, times }: Model, { problem }: Config, path: string): Promise<Trajectory> {
  const isOwn = problem.type === 'data' || problem.type === 'command';
  const settings: ReadingConfig = isOwn ? { ...problem, inputs: undefined } : {};
  return withDataFile(path, (stored) => {
    const inputs = inputNames(problem);
    const file = inputs.length > 0 ? withoutInputs(stored, inputs) : stored;
    const present = variablePlaces(layout)
      .filter(
        ({ name, isCoordinates }) =>
          (isCoordinates && file.series) || file.variables.some((one) => one.name === name),
      )
      .map(({ name }) => name);
    const { mesh, variables = [] } = layout;
    const motion = variables.some(({ isCoordinates }) => isCoordinates)
      ? ('field' as const)
      : ('refused' as const);
    // `predict` and `solve` write time first, and no times in a .npy.
    const isBare =
      !file.series &&
      file.variables.length === 1 &&
      !file.isText &&
      file.variables[0].shape[0] === times.length;
    const hasOwnTimes = !isBare || isSteady({ times }) || typeof settings.time === 'object';
    const trajectory = trajectoryIn(
      file,
      {
        file: path,
        conventions: { columns: layout.fields },
        isSolverOutput: problem.type !== 'data',
        ...(mesh && { reference: { file: 'the model', mesh, motion, isMorphed: layout.isMorphed } }),
      },
      {
        ...settings,
        variable: present.length > 0 ? present : isBare ? undefined : settings.variable,
        steady: isSteady({ times }),
        ...(!hasOwnTimes && { time: { start: 0, end: 1 }, timeAxis: settings.timeAxis ?? 0 }),
      },
    );
    return hasOwnTimes ? trajectory : { ...trajectory, times };
  });
}

/** For each variable that was measured, the indices of its values in the model's state and in the case's. */
function matchedIndices(
  model: Model,
  measured: Trajectory,
  path: string,
): { name: string; own: number[]; theirs: number[] }[] {
  const [ours, given] = [model.layout, measured.layout].map(variableIndices);
  const isWhole = stateSize(measured.layout) === stateSize(model.layout);
  const matched = ours.flatMap(({ name, indices }) => {
    const theirs = isWhole ? indices : given.find((one) => shortName(one) === shortName({ name }))?.indices;
    return theirs?.length === indices.length
      ? { name, own: Array.from(indices), theirs: Array.from(theirs) }
      : [];
  });
  if (!isWhole && matched.length < given.length)
    throw InputError.at(
      path,
      layoutMismatch(measured.layout, model.layout, 'the model') ?? 'it does not fit the model.',
    );
  const grids = [model, measured].map(({ layout }) => (layout.fileShape ?? []).filter((count) => count > 1));
  if (isWhole && grids[0].length === grids[1].length && String(grids[0]) !== String(grids[1]))
    throw InputError.at(
      path,
      `a snapshot is ${formatShape(grids[1])} here, and ${formatShape(grids[0])} in the model.`,
    );
  const masks = [model, measured].map(({ layout }) => new Set(layout.mask));
  return matched.flatMap(({ name, own, theirs }) => {
    const known = range(own.length).filter((k) => !masks[0].has(own[k]) && !masks[1].has(theirs[k]));
    const kept = model.space.basis.modes
      ? known
      : spreadIndices(0, known.length - 1, MAX_VALUES).map((k) => known[k]);
    return kept.length > 0 ? { name, own: kept.map((k) => own[k]), theirs: kept.map((k) => theirs[k]) } : [];
  });
}

/** With A the scaled modes and Q an orthonormal basis of them, ‖u - mean - c A‖² = ‖(u - mean) Qᵀ - c A Qᵀ‖² + a constant. */
function seriesOf(
  model: Model,
  name: string,
  indices: number[],
  measured: Matrix,
  times: Float64Array,
): Series | undefined {
  const {
    mean,
    scale,
    modes: [modes],
  } = basisAt(model.space.basis, indices);
  const states = throughStages(stagesAt(model.space.stages, indices), measured);
  const scaled = fromRows(rowsOf(modes).map((mode) => mode.map((value, j) => value * scale[j])));
  const span = orthonormaliseRows(scaled);
  if (span.rows === 0) return undefined;
  const centred = fromRows(rowsOf(states).map((state) => state.map((value, j) => value - mean[j])));
  const inside = rowProducts(centred, span);
  const rest = combine([1, -1], [centred, multiply(inside, span)]);
  const square = dot(rest.data, rest.data) / inside.data.length;
  const noise = ((roughSquare(rest.data, rest.columns) ?? Infinity) * rest.columns) / span.rows;
  const gauge = { projection: rowProducts(scaled, span), read: ({ data }: Matrix): Float64Array => data };
  const readingAt: Series['readingAt'] = (own) => ({
    probes: [{ gauge, times: own }],
    read: ([{ data }]) => data,
  });
  return {
    name,
    ...readingAt(times),
    readingAt,
    times,
    values: inside.data,
    width: span.rows,
    isCurve: true,
    averaged: 1,
    scale: errorScale(rowsOf(states).map(norm), changesOf(states)) / Math.sqrt(span.rows) || 1,
    outside: { square, noise: Math.min(noise, square) },
  };
}

export async function readMeasuredCase(model: Model, config: Config, path: string): Promise<Measurements> {
  const measured = await readCase(model, config, path);
  const within = range(measured.rows).filter((n) => isSteady(model) || isInSpan(model, measured.times[n]));
  if (within.length === 0) throw InputError.at(path, `none of its times lies within ${describeSpan(model)}.`);
  const rows = spreadIndices(0, within.length - 1, MAX_SNAPSHOTS).map((k) => within[k]);
  const [states, times] = [selectRows(measured, rows), Float64Array.from(rows, (n) => measured.times[n])];
  const series = matchedIndices(model, measured, path).flatMap(
    ({ name, own, theirs }) => seriesOf(model, name, own, selectColumns(states, theirs), times) ?? [],
  );
  if (series.length === 0) throw InputError.at(path, 'it has no value that the parameters change.');
  const hasStart =
    startsFromMean(model) && measured.columns === valueCount(model) && times[0] <= model.times[0];
  const left = measured.rows - within.length;
  return {
    series,
    initialState: hasStart ? rowsOf(states)[0] : undefined,
    warnings:
      left > 0 ? [`${path} has ${plural(left, 'snapshot')} outside ${describeSpan(model)}, left out.`] : [],
  };
}
