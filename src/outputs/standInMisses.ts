// Misses for a model that kept none: one from an older run, or of too few samples to leave any out.
import { flooredSizes, normFactors } from '../data/errorMeasures';
import { combine, row, rowsOf, type Matrix } from '../numerics/matrix';
import { allFinite, distance, maximum, norm, spreadIndices } from '../numerics/vector';
import { pointAt } from '../parameters/ranges';
import type { Model } from '../rom/model';
import { coordinatePredictor, snapshotTimes } from '../rom/predict';
import { compactStates } from '../space/compactStates';
import type { FoldMisses, PackedMiss } from '../validate/errorModel';
import { packed, WEAK_SHARE } from '../validate/foldMisses';

/** The most samples and times to make misses for. Each sample costs three predictions. */
const [SAMPLES, TIMES] = [12, 128];

/**
 * Each miss is shaped like the change of the prediction on a step from a sample toward the middle of the
 * ranges. Each truncation is the sample's weakest modes, scaled to the top of the floor's range.
 */
function standInMisses(model: Model): FoldMisses {
  const { ranges, samples, space, layout, errors } = model;
  const times = snapshotTimes(model, spreadIndices(0, model.times.length - 1, TIMES));
  const predict = coordinatePredictor(model);
  // Sizes are taken in the units of the coordinates.
  const factors = normFactors(layout).map((factor, j) => Math.sign(factor) / space.basis.scale[j]);
  const { decode } = compactStates({ ...space, stages: [] }, [Int32Array.from(factors.keys())], factors);
  const sizesOf = (trajectory: Matrix): Float64Array => flooredSizes(rowsOf(decode(trajectory)).map(norm));
  const at = (position: Float64Array): Matrix => predict(pointAt(ranges, position), { times });
  /** The miss of a trajectory, rescaled to about the wanted error. Nothing if it is zero. */
  const resized = (miss: Matrix, trajectory: Matrix, wanted: number): PackedMiss[] => {
    const [lengths, sizes] = [rowsOf(miss).map(norm), sizesOf(trajectory)];
    const change = maximum(rowsOf(trajectory).map((state) => distance(state, row(trajectory, 0))));
    const error =
      errors?.leading === 'scaled'
        ? maximum(lengths) / Math.min(maximum(sizes), change || Infinity)
        : maximum(lengths.map((length, n) => length / sizes[n]));
    const result = combine([wanted / error], [miss]);
    return allFinite(result.data) ? [packed(result)] : [];
  };
  const found = spreadIndices(0, samples.rows - 1, SAMPLES).map((sample) => {
    const here = at(row(samples, sample));
    // A step of a tenth does not leave a category, so the opposite point comes next. A sample in the very
    // middle moves with neither, and takes its own trajectory.
    const change =
      [0.1, 1]
        .map((share) => at(row(samples, sample).map((unit) => unit + share * (1 - 2 * unit))))
        .map((near) => combine([1, -1], [near, here]))
        .find(({ data }) => norm(data) > 0) ?? here;
    const strong = Math.floor((1 - WEAK_SHARE) * here.columns);
    const weak = { ...here, data: here.data.map((value, k) => (k % here.columns < strong ? 0 : value)) };
    const { floors = [], floorSpread = 1 } = errors?.[errors.leading] ?? {};
    return {
      misses: resized(change, here, 1),
      truncations: resized(weak, here, floors[sample] * floorSpread),
    };
  });
  const misses = found.flatMap((one) => one.misses);
  return { times, misses, truncations: found.flatMap((one) => one.truncations) };
}

export function foldMissesOf(model: Model): FoldMisses {
  return model.errors?.folds ?? standInMisses(model);
}
