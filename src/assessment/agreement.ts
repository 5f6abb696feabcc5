import type { Point } from '../config/schema';
import { average, fromRows, rowsOf } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { distance, mean, minimumBy, range, spreadIndices } from '../numerics/vector';
import { dataTimes, type SampleSet } from '../preprocess/sampleSet';
import type { Model } from '../rom/model';
import { coordinatePredictor } from '../rom/predict';
import { foldError, inMetric, lossBetween, sampleScales } from './folds';

/**
 * The points of comparison of each kind: among the samples, and in the widest gaps. Each costs a prediction by
 * every fold's model.
 */
const PROBES = 8;
/** A probe among the samples is the mean of one and this many of its neighbours, so that it lies off a grid's lines too. */
const NEIGHBOURS = 3;
/** The gaps are looked for between the pairs of at most so many samples, since pairs grow with the square. */
const PAIRED_SAMPLES = 32;

/** Groups of neighbouring samples. Their means crowd where the samples do, as along a logarithmic axis. */
function neighbourhoods(positions: Float64Array[]): number[][] {
  return spreadIndices(0, positions.length - 1, PROBES).map((i) => [
    i,
    ...range(positions.length)
      .filter((k) => k !== i)
      .sort((a, b) => distance(positions[a], positions[i]) - distance(positions[b], positions[i]))
      .slice(0, NEIGHBOURS),
  ]);
}

/** The pairs of samples whose middles are farthest from every sample, and from each other. */
function widestGaps(positions: Float64Array[]): number[][] {
  const some = spreadIndices(0, positions.length - 1, PAIRED_SAMPLES);
  const gaps = some.flatMap((i, k) =>
    some.slice(0, k).map((j) => {
      const middle = average([i, j].map((one) => fromRows([positions[one]]))).data;
      return { pair: [i, j], middle, width: Math.min(...positions.map((one) => distance(one, middle))) };
    }),
  );
  return range(Math.min(PROBES, gaps.length)).map(() => {
    const widest = minimumBy(gaps, ({ width }) => -width);
    for (const gap of gaps) gap.width = Math.min(gap.width, distance(gap.middle, widest.middle));
    return widest.pair;
  });
}

/** Nothing lies between two categories, so the first point's stay. */
function meanPoint(points: Point[]): Point {
  return Object.fromEntries(
    Object.entries(points[0]).map(([name, value]) => [
      name,
      typeof value === 'string' ? value : mean(points.map((point) => Number(point[name]))),
    ]),
  );
}

/**
 * How far a model is from the folds' models between the samples, on the scale of the fold error. The folds
 * validate their own models, not the one that is made of all samples, so their verdict holds only if it is
 * close to them. At each point the median over the folds counts, since one fold may have left out the samples
 * nearby.
 */
export function disagreement(model: Model, foldModels: Model[], set: SampleSet): number {
  const [positions, scales] = [rowsOf(set.frame.samples), sampleScales(set)];
  const times = dataTimes(set, set.times);
  const [predict, ...others] = [model, ...foldModels].map(coordinatePredictor);
  const losses = [...neighbourhoods(positions), ...widestGaps(positions)].map((group) => {
    const [point, scale] = [meanPoint(group.map((i) => set.points[i])), mean(group.map((i) => scales[i]))];
    const own = inMetric(set, predict(point, { times }));
    const squares = others.map((other) => lossBetween(own, inMetric(set, other(point, { times })), scale));
    return median(squares.map((square) => (Number.isNaN(square) ? Infinity : square)));
  });
  return foldError(losses);
}
