import { gridPoints, pointAt, spaceSize, unitCoordinates } from '../config/parameterSpace';
import type { Point } from '../config/schema';
import { combine, fromRows, rowsOf } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { clamp, distance, maximum, norm, range, spreadIndices } from '../numerics/vector';
import type { Interpolation } from '../rom/interpolation';
import { memorySize } from '../rom/library';
import type { LatentModel } from '../rom/model';
import { coordinatePredictor, odeAt, odeTimes, snapshotTimes, startInterpolator } from '../rom/predict';
import { paddedCoefficients, paddedDecoder, paddedEncoder, paddedLibrary, withZeroColumns } from './padding';

// The plain form is the paper's: coefficients for each sample, one rule on linear axes, and a correction at equal times.

export type PlainRule =
  { type: 'rbf' } | { type: 'knn'; neighbours: number } | { type: 'gp'; length: number; noise: number };

/** The most points and numbers that stand in for a model which has no plain form of its own. */
const [MAX_POINTS, MAX_POINTS_PER_AXIS, MAX_NUMBERS, MAX_TIMES] = [150, 65, 1_500_000, 257];
/** The stand-in's error is reported from these. Each costs a prediction by both models. */
const CHECKED_POINTS = 16;

export function plainRule(rule: Interpolation): PlainRule | undefined {
  if (rule.categories || rule.logRatios?.some((ratio) => ratio !== 1)) return undefined;
  if (rule.type !== 'gp')
    return rule.type === 'knn' ? { type: 'knn', neighbours: rule.neighbours } : { type: 'rbf' };
  const inverse = rule.metric.at(0)?.[0] ?? 1;
  const isPlain =
    rule.trendPrecision === 0 &&
    rule.metric.every((line, i) => line.every((value, j) => value === (i === j ? inverse : 0)));
  return isPlain ? { type: 'gp', length: 1 / inverse, noise: rule.noise } : undefined;
}

export function isPlain(model: LatentModel): boolean {
  const { dynamics, startInterpolant, correction } = model;
  const rule = dynamics.kind === 'perSample' ? plainRule(dynamics.interpolation) : undefined;
  const extras = [
    model.clock,
    model.library.memory,
    model.trapezoidTimes,
    model.startTolerance,
    startInterpolant.gain,
    correction?.clock,
    correction?.gain,
  ];
  return (
    !!rule &&
    !extras.some(Boolean) &&
    JSON.stringify(plainRule(startInterpolant.interpolation)) ===
      JSON.stringify(rule.type === 'knn' ? { type: 'rbf' } : rule) &&
    (!correction || !!plainRule(correction.interpolation))
  );
}

/** A grid as fine as the limits allow, by ratio along a logarithmic axis. Where that would be coarse, the model's own samples. */
function standInPoints(model: LatentModel, numbersPerPoint: number): Point[] {
  const { ranges, samples, errors } = model;
  const { dimensions, combinations } = spaceSize(ranges);
  const side = Math.floor(
    (clamp(MAX_NUMBERS / numbersPerPoint, 1, MAX_POINTS) / combinations) ** (1 / dimensions),
  );
  const count = combinations * Math.min(side, MAX_POINTS_PER_AXIS) ** dimensions;
  if (side < 3 || dimensions === 0 || count < samples.rows)
    return rowsOf(samples).map((sample) => pointAt(model.ranges, sample));
  const scaled = Object.entries(ranges).map(([name, span], j) => {
    const isLog = (errors?.process.logRatios?.[j] ?? 1) !== 1;
    return [name, { ...span, scale: isLog ? 'log' : 'linear' }] as const;
  });
  return gridPoints(Object.fromEntries(scaled), count);
}

/** A plain model that equals a given one at many points, and the worst miss that was found between them, relative to how the states vary. */
export function plainStandIn(model: LatentModel): { plain: LatentModel; error: number } {
  const { ranges, library, times, layout, basis, timeUnit, decoder } = model;
  const kept = snapshotTimes(model, spreadIndices(0, times.length - 1, MAX_TIMES));
  const [width, padding, padded] = [
    decoder.layers[decoder.layers.length - 1].bias.columns,
    memorySize(library),
    paddedLibrary(library),
  ];
  const points = standInPoints(model, kept.length * width + padded.size ** 2);
  const positions = points.map((point) => unitCoordinates(ranges, point));
  const rbf = { interpolation: { type: 'rbf' as const } };
  const ode: LatentModel = {
    kind: 'latent',
    ranges,
    samples: fromRows(positions),
    times,
    layout,
    basis,
    timeUnit,
    encoder: paddedEncoder(model.encoder, padding),
    decoder: paddedDecoder(decoder, padding),
    library: padded,
    dynamics: { kind: 'perSample', ...rbf },
    coefficients: positions.map((position) =>
      paddedCoefficients(library, odeAt(model, position).coefficients),
    ),
    starts: withZeroColumns(fromRows(positions.map(startInterpolator(model))), padding),
    startInterpolant: rbf,
  };
  const [exactAt, odeAlone] = [coordinatePredictor(model), coordinatePredictor(ode)];
  const values = points.map((point) =>
    combine(
      [1, -1],
      [exactAt, odeAlone].map((predict) => predict(point, { times: kept })),
    ),
  );
  const plain = { ...ode, correction: { ...rbf, odeWeight: 1, times: odeTimes(model, kept), values } };
  const [plainAt, random] = [coordinatePredictor(plain), new Random(0, 'stand-in')];
  const errors = range(CHECKED_POINTS).map(() => {
    const point = pointAt(
      model.ranges,
      range(model.samples.columns).map(() => random.uniform()),
    );
    const [exact, near] = [rowsOf(exactAt(point)), rowsOf(plainAt(point))];
    return maximum(exact.map((state, n) => distance(state, near[n]))) / (maximum(exact.map(norm)) || 1);
  });
  return { plain, error: maximum(errors) };
}
