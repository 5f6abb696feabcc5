// The plain form is the paper's: coefficients for each sample, one rule on linear axes, and a correction at equal times.
import { missesOf } from '../data/errorMeasures';
import { odeOf, predictorOf } from '../models/kinds';
import type { Correction } from '../models/stacked/kind';
import { latentStart, odeAt, type LatentOde } from '../models/stateSpace/latentOde';
import { memorySize } from '../models/stateSpace/library';
import { combine, fromRows, rowsOf } from '../numerics/matrix';
import { Random } from '../numerics/random';
import { clamp, maximum, norm, range, spreadIndices } from '../numerics/vector';
import { gridPoints, spaceSize } from '../parameters/lattices';
import { pointAt, unitCoordinates, type Design, type Point } from '../parameters/ranges';
import type { Interpolation } from '../regress/interpolation';
import type { Model } from '../rom/model';
import { snapshotTimes } from '../rom/predict';
import { coordinateCount } from '../space/basis';
import { modelTimes } from '../space/dataset';
import { paddedCoefficients, paddedDecoder, paddedEncoder, paddedLibrary, withZeroColumns } from './padding';

export type PlainRule =
  { type: 'rbf' } | { type: 'knn'; neighbours: number } | { type: 'gp'; length: number; noise: number };

/** An ODE and the corrections of its fields, as the ONNX recipes use them. */
export interface ExportedOde extends Design {
  ode: LatentOde;
  corrections: Correction[];
}

/** The most points and numbers that stand in for a model which has no plain form of its own. */
const [MAX_POINTS, MAX_POINTS_PER_AXIS, MAX_NUMBERS, MAX_TIMES] = [150, 65, 1_500_000, 257];
/** The stand-in's error is reported from these. Each costs a prediction by both models. */
const CHECKED_POINTS = 16;

export function exportedOde({ surrogate, ranges, samples }: Model): ExportedOde | undefined {
  const ode = odeOf(surrogate);
  return ode && { ranges, samples, ode, corrections: surrogate.kind === 'stacked' ? surrogate.fields : [] };
}

export function plainRule(rule: Interpolation): PlainRule | undefined {
  if (rule.categories || rule.logRatios?.some((ratio) => ratio !== 1)) return undefined;
  if (rule.type !== 'gp')
    return rule.type === 'knn' ? { type: 'knn', neighbours: rule.neighbours } : { type: 'rbf' };
  const inverse = rule.metric.at(0)?.[0] ?? 1;
  const isPlain =
    rule.trendPrecision === 0 &&
    !rule.slopes &&
    rule.metric.every((line, i) => line.every((value, j) => value === (i === j ? inverse : 0)));
  return isPlain ? { type: 'gp', length: 1 / inverse, noise: rule.noise } : undefined;
}

export function isPlain({ ode, corrections }: ExportedOde): boolean {
  const { dynamics, startInterpolant } = ode;
  const rule = dynamics.kind === 'perSample' ? plainRule(dynamics.interpolation) : undefined;
  const extras = [
    ode.clock,
    ode.library.memory,
    ode.isTrapezoidal,
    ode.startTolerance,
    ode.startOffsets,
    startInterpolant.gain,
  ];
  return (
    !!rule &&
    !extras.some(Boolean) &&
    JSON.stringify(plainRule(startInterpolant.interpolation)) ===
      JSON.stringify(rule.type === 'knn' ? { type: 'rbf' } : rule) &&
    corrections.length < 2 &&
    corrections.every(({ interpolation, clock, gain }) => !clock && !gain && plainRule(interpolation))
  );
}

/** A grid as fine as the limits allow, by ratio along a logarithmic axis. Where that would be coarse, the model's own samples. */
function standInPoints(model: Model, numbersPerPoint: number): Point[] {
  const { ranges, samples, errors } = model;
  const { dimensions, combinations } = spaceSize(ranges);
  const side = Math.floor(
    (clamp(MAX_NUMBERS / numbersPerPoint, 1, MAX_POINTS) / combinations) ** (1 / dimensions),
  );
  const count = combinations * Math.min(side, MAX_POINTS_PER_AXIS) ** dimensions;
  if (side < 3 || dimensions === 0 || count < samples.rows)
    return rowsOf(samples).map((sample) => pointAt(ranges, sample));
  const scaled = Object.entries(ranges).map(([name, span], j) => {
    const isLog = (errors?.process.logRatios?.[j] ?? 1) !== 1;
    return [name, { ...span, scale: isLog ? 'log' : 'linear' }] as const;
  });
  return gridPoints(Object.fromEntries(scaled), count);
}

/** A plain model that equals a given one at many points, and the worst miss that was found between them, relative to how the states vary. */
export function plainStandIn(model: Model, own: LatentOde): { plain: ExportedOde; error: number } {
  const [{ ranges }, { library }] = [model, own];
  const times = modelTimes(model, snapshotTimes(model, spreadIndices(0, model.times.length - 1, MAX_TIMES)));
  const [padding, padded] = [memorySize(library), paddedLibrary(library)];
  const points = standInPoints(model, times.length * coordinateCount(model.space.basis) + padded.size ** 2);
  const positions = points.map((point) => unitCoordinates(ranges, point));
  const [design, rbf, startAt] = [
    { ranges, samples: fromRows(positions) },
    { interpolation: { type: 'rbf' as const } },
    latentStart(own, model),
  ];
  const ode: LatentOde = {
    kind: 'latentOde',
    times: modelTimes(model),
    encoder: paddedEncoder(own.encoder, padding),
    decoder: paddedDecoder(own.decoder, padding),
    library: padded,
    dynamics: { kind: 'perSample', ...rbf },
    coefficients: positions.map((position) =>
      paddedCoefficients(library, odeAt(own, model, position).coefficients),
    ),
    starts: withZeroColumns(fromRows(positions.map((position) => startAt(position))), padding),
    startInterpolant: rbf,
  };
  const [exactAt, odeAlone] = [predictorOf(model.surrogate, model), predictorOf(ode, design)];
  const values = positions.map((position) =>
    combine(
      [1, -1],
      [exactAt, odeAlone].map((predict) => predict(position, { times })),
    ),
  );
  const corrections = [{ ...rbf, odeWeight: 1, times, values, reach: 2 }];

  const [plainAt, random] = [
    predictorOf({ kind: 'stacked', ode, fields: corrections }, design),
    new Random(0, 'stand-in'),
  ];
  const errors = range(CHECKED_POINTS).map(() => {
    const position = unitCoordinates(
      ranges,
      pointAt(
        ranges,
        range(model.samples.columns).map(() => random.uniform()),
      ),
    );
    const [exact, near] = [exactAt, plainAt].map((predict) => predict(position, { times: ode.times }));
    return maximum(missesOf(exact, near)) / (maximum(rowsOf(exact).map(norm)) || 1);
  });
  return { plain: { ...design, ode, corrections }, error: maximum(errors) };
}
