// The ways in which a model is wrong. The error estimate says how far, and these say where in the field and when.
import { valueAt } from '../../config/parameterSpace';
import { columnsOf, combine, row, rowsOf, type Matrix } from '../../numerics/matrix';
import { resample } from '../../numerics/resampling';
import { allFinite, clamp, distance, lastOf, maximum, norm, spreadIndices } from '../../numerics/vector';
import { stateNorms } from '../basis';
import type { FoldMiss, FoldMisses } from '../errorModel';
import type { Model } from '../model';
import { coordinatePredictor, snapshotTimes } from '../predict';
import { inputsOf, type Probe } from './probes';

/** The byte that stands for no miss. */
const ZERO_LEVEL = 128;
/** A gauge without a projection is slow to read, so it takes no more misses than this. */
const FEW_MISSES = 12;
const STAND_IN_TIMES = 128;

/** An error needs two digits, so a byte holds each value. */
export function inBytes(miss: Matrix): Pick<FoldMiss, 'steps' | 'levels'> {
  const steps = Float64Array.from(
    columnsOf(miss),
    (values) => maximum(values.map(Math.abs)) / (ZERO_LEVEL - 1),
  );
  const levels = Uint8Array.from(
    miss.data,
    (value, k) => ZERO_LEVEL + Math.round(value / (steps[k % miss.columns] || 1)),
  );
  return { steps, levels };
}

/** For a model that kept no misses. It is taken to err as it changes: from each sample toward the samples' centre. */
function standInMisses(model: Model): FoldMisses {
  const { ranges, samples, basis } = model;
  const times = snapshotTimes(model, spreadIndices(0, model.times.length - 1, STAND_IN_TIMES));
  const [predict, sizesOf] = [coordinatePredictor(model), stateNorms(basis)];
  const at = (position: Float64Array): Matrix => {
    const values = Object.entries(ranges).map(
      ([name, span], j) => [name, valueAt(span, span.min + position[j] * (span.max - span.min))] as const,
    );
    return predict(Object.fromEntries(values), { times });
  };
  const misses = spreadIndices(0, samples.rows - 1, FEW_MISSES).flatMap((sample): FoldMiss[] => {
    const here = at(row(samples, sample));
    // The second is for a sample at the centre, or one that has only categories.
    const miss =
      [0.1, 1]
        .map((share) => at(row(samples, sample).map((unit) => unit + share * (1 - 2 * unit))))
        .map((near) => combine([1, -1], [near, here]))
        .find(({ data }) => norm(data) > 0) ?? here;
    const [lengths, sizes] = [rowsOf(miss).map(norm), sizesOf(here)];
    const change = maximum(rowsOf(here).map((state) => distance(state, row(here, 0))));
    const error =
      model.errors?.leading === 'scaled'
        ? maximum(lengths) / Math.min(maximum(sizes), change || Infinity)
        : maximum(lengths.map((length, n) => length / sizes[n]));
    return error > 0 && allFinite(miss.data) ? [{ sample, error, ...inBytes(miss) }] : [];
  });
  return { times, misses };
}

export function missesOf(model: Model): FoldMisses {
  return model.errors?.folds ?? standInMisses(model);
}

/** What each miss adds to a probe's inputs, if it is scaled to an error of 1. Past the last snapshot it stays as it is. */
export function unitMisses(
  { times: known, misses }: FoldMisses,
  { gauge, times }: Probe,
  takesAll: boolean = !!gauge.projection,
): Matrix[] {
  const held = times.map((time) => clamp(time, known[0], lastOf(known)));
  return spreadIndices(0, misses.length - 1, takesAll ? misses.length : FEW_MISSES).map((k) => {
    const { levels, steps, error } = misses[k];
    const data = new Float64Array(levels).map(
      (level, j) => ((level - ZERO_LEVEL) * steps[j % steps.length]) / error,
    );
    const inputs = inputsOf(gauge, { rows: known.length, columns: steps.length, data });
    return known.length > 1 ? resample(inputs, known, held, 2) : inputs;
  });
}
