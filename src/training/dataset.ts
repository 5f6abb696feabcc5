import { unitCoordinates } from '../config/parameterSpace';
import { DEFAULT_REFINEMENTS, type ParameterRanges, type Refinements } from '../config/schema';
import { fromRows, row, rowsOf, selectRows, tabulate, type Matrix } from '../numerics/matrix';
import { multiply, rowProducts } from '../numerics/products';
import { OrthonormalSplines } from '../numerics/splines';
import { addScaled, dot, linspace, mean, spreadIndices } from '../numerics/vector';
import type { Basis, StateLayout } from '../rom/basis';
import type { ModelFrame } from '../rom/model';
import { observe, toUnitInterval, type Observation } from './observation';
import { findModes, perField, type Modes } from './reduction';
import { SpectralFilter } from './spectralFilter';

/** Where the samples live: known without solving anything. */
export interface Domain {
  ranges: ParameterRanges;
  times: Float64Array;
  layout: StateLayout;
}

/** The samples as the networks see them. It is built from noisy observations alone. */
export interface Dataset {
  frame: ModelFrame;
  /** One unit of the ODE's time, in the data's units. */
  timeUnit: number;
  /** The times trained on, in the ODE's time. */
  times: Float64Array;
  /** For each sample, [times, coordinates]. */
  coordinates: Matrix[];
  /** For each sample, the norm of the whole state at each time, in the units of the coordinates. */
  sizes: Float64Array[];
  /** For each sample, the coordinates at every time of the problem. */
  allCoordinates(): Matrix[];
  modesLimitedBy?: Modes['limitedBy'];
  /** The mean squared distance of a noise-free snapshot from the basis, as estimated, in the units of the coordinates. */
  missedPerSnapshot: number;
  /** Whether the coordinates are smoothed in time, rather than raw snapshots. */
  isSmoothed: boolean;
  /** The expected squared norm of the noise in a sample's coordinates, at every time of the problem. */
  coordinateNoise(sample: number): number[];
}

const MIN_TIME_POINTS = 33;
const MAX_RAW_TIME_POINTS = 200;
const POINTS_PER_SPLINE = 2;

/** The rows that the constant signal 1 would have. */
function rowsOfUnity({ rows, compressed }: Observation, unitTimes: Float64Array): Float64Array {
  const unity = tabulate(unitTimes.length, 1, () => 1);
  return (compressed ? new OrthonormalSplines(rows.rows, unitTimes).compress(unity) : unity).data;
}

/** (rows - unity ⊗ mean) / scale. */
function normalised({ rows }: Observation, unity: Float64Array, { mean, scale }: Basis): Matrix {
  return tabulate(
    rows.rows,
    rows.columns,
    (k, j) => (rows.data[k * rows.columns + j] - unity[k] * mean[j]) / scale[j],
  );
}

/** The mean state, and a scale for each field such that all fields weigh alike and the mean ‖c‖² is one. */
function normalisation(
  observations: Observation[],
  unities: Float64Array[],
  { times, layout }: Domain,
  denoise: boolean,
): Basis {
  const size = observations[0].rows.columns;
  const snapshots = observations.length * times.length;
  const centre = new Float64Array(size);
  const squares = new Float64Array(size);
  const noiseOfCentre = new Float64Array(size);
  observations.forEach(({ rows, noiseVariances }, i) => {
    rowsOf(rows).forEach((values, k) => addScaled(centre, unities[i][k] / snapshots, values));
    addScaled(noiseOfCentre, 1 / (snapshots * observations.length), noiseVariances);
  });
  if (denoise) {
    const filter = new SpectralFilter(layout.shape);
    filter.toSpectrum(centre);
    filter.shrink(centre, perField(noiseOfCentre, layout));
    filter.fromSpectrum(centre);
  }
  observations.forEach(({ rows }, i) =>
    rowsOf(rows).forEach((values, k) => {
      for (let j = 0; j < size; j++) squares[j] += (values[j] - unities[i][k] * centre[j]) ** 2;
    }),
  );
  return {
    mean: centre,
    scale: perField(squares, layout).map((square) => Math.sqrt((square * size) / snapshots) || 1),
  };
}

/** ‖mean / scale + c · modes‖ for each row c, without lifting it. */
function stateSizes({ mean, scale, modes }: Basis, coordinates: Matrix[]): Float64Array[] {
  const centre = mean.map((value, j) => value / scale[j]);
  const shadow = modes ? rowProducts(fromRows([centre]), modes).data : centre;
  const centreSquared = dot(centre, centre);
  return coordinates.map((trajectory) =>
    Float64Array.from(rowsOf(trajectory), (c) =>
      Math.sqrt(Math.max(centreSquared + 2 * dot(shadow, c) + dot(c, c), 1e-24)),
    ),
  );
}

function timePointCount(observations: Observation[], available: number, { timePoints }: Refinements): number {
  if (timePoints !== 'auto') return timePoints === 'all' ? available : timePoints;
  if (!observations[0].compressed) return MAX_RAW_TIME_POINTS;
  return Math.max(
    MIN_TIME_POINTS,
    POINTS_PER_SPLINE * Math.max(...observations.map(({ rows }) => rows.rows)),
  );
}

export function buildDataset(observations: Observation[], domain: Domain, refinements: Refinements): Dataset {
  const { ranges, times, layout } = domain;
  const unitTimes = toUnitInterval(times);
  const unities = observations.map((observation) => rowsOfUnity(observation, unitTimes));
  const size = observations[0].rows.columns;
  const scaling: Basis = refinements.normalisation
    ? normalisation(observations, unities, domain, refinements.modeDenoising)
    : { mean: new Float64Array(size), scale: new Float64Array(size).fill(1) };
  const blocks = observations.map((observation, i) => ({
    rows: refinements.normalisation ? normalised(observation, unities[i], scaling) : observation.rows,
    noiseVariances: observation.noiseVariances.map((variance, j) => variance / scaling.scale[j] ** 2),
  }));
  const reduction = refinements.basis ? findModes(blocks, layout, refinements) : undefined;
  const basis: Basis = { ...scaling, ...(reduction && { modes: reduction.modes }) };
  const reduced = reduction?.reduced ?? blocks.map(({ rows }) => rows);

  // Splines can be read at any time; raw snapshots can only be thinned.
  const { compressed } = observations[0];
  const count = timePointCount(observations, times.length, refinements);
  const kept = spreadIndices(0, times.length - 1, count);
  const trainingTimes = compressed ? linspace(0, 1, count) : Float64Array.from(kept, (n) => unitTimes[n]);
  const splinesAt = (splines: number, at: Float64Array): Matrix =>
    new OrthonormalSplines(splines, unitTimes).valuesAt(at);
  const evaluate = (at: Float64Array): Matrix[] =>
    reduced.map((rows) => multiply(splinesAt(rows.rows, at), rows));
  const coordinates = compressed
    ? evaluate(trainingTimes)
    : reduced.map((rows) => (kept.length < rows.rows ? selectRows(rows, kept) : rows));

  const span = times[times.length - 1] - times[0];
  const timeUnit = refinements.normalisation ? span : 1;
  return {
    frame: {
      ranges,
      times,
      basis,
      samples: fromRows(observations.map(({ point }) => unitCoordinates(ranges, point))),
      starts: fromRows(coordinates.map((trajectory) => row(trajectory, 0))),
    },
    timeUnit,
    times: trainingTimes.map((time) => (time * span) / timeUnit),
    coordinates,
    sizes: stateSizes(basis, coordinates),
    allCoordinates: () => (compressed ? evaluate(unitTimes) : reduced),
    isSmoothed: compressed,
    modesLimitedBy: reduction?.limitedBy,
    missedPerSnapshot: (reduction?.missedEnergy ?? 0) / (observations.length * times.length),
    coordinateNoise(sample): number[] {
      const { rows, noiseVariances } = blocks[sample];
      const perRow = mean(noiseVariances) * reduced[sample].columns;
      return compressed
        ? rowsOf(splinesAt(rows.rows, unitTimes)).map((values) => perRow * dot(values, values))
        : Array.from(times, () => perRow);
    },
  };
}

/** For a model that does without a basis: the data as the defaults would prepare them, so that its baseline is no straw man. */
export function baselineDataset(observations: Observation[], domain: Domain): Dataset {
  const smoothed = observations.map((raw) =>
    raw.compressed ? raw : observe(raw.point, raw.rows, domain.times, DEFAULT_REFINEMENTS),
  );
  return buildDataset(smoothed, domain, DEFAULT_REFINEMENTS);
}
