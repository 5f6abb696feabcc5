// Stacking (stacked regression), which is not in the paper. With weights a + b + c = 1, the prediction is
// a · ode(μ) + b · (ode(μ) + Σ Ψ_i(μ) (u_i - ode(μ_i))) + c · Σ Ψ_i(μ) u_i.
// A model stores that as (a + b) · ode(μ) + Σ Ψ_i(μ) ((1 - a) u_i - b · ode(μ_i)).
import { foldError, inMetric, lossesOn, sampleLoss, sampleScales, type Fold } from '../../assessment/folds';
import { combine, row, zeros, type Matrix } from '../../numerics/matrix';
import { maximum, range } from '../../numerics/vector';
import { dataTimes, type SampleSet } from '../../preprocess/sampleSet';
import type { LatentModel } from '../../rom/model';
import { coordinatePredictor } from '../../rom/predict';
import { readOnTest } from '../interpolation/interpolantSearch';
import { PhaseTable, type TrajectoryInterpolant } from '../interpolation/phaseTable';
import { simplestOf } from './choices';
import { predictionsOn } from './validator';

/**
 * The weights of three predictions, which sum to one: the ODE alone, the ODE corrected by what it misses at the samples,
 * and interpolation alone.
 */
export type StackWeights = [ode: number, corrected: number, interpolated: number];

/** How an ODE is combined with interpolation of the samples. */
export interface Stack {
  interpolant: TrajectoryInterpolant;
  weights: StackWeights;
  /** The fold error of the combination. */
  error: number;
}

/** Weights are tried in tenths. The few test samples of the folds could not tell finer ones apart. */
const WEIGHT_STEPS = 10;
/** Among stacks this close, the one that leans most on the ODE wins, since it also answers for other starts and times. */
const ODE_MARGIN = 0.02;

/** For each sample, what the ODE gives at the table's phases. */
function odeInTable(model: LatentModel, table: PhaseTable, set: SampleSet): Matrix[] {
  const predict = coordinatePredictor(model);
  return table.completed(
    set.points.map((point, i) => predict(point, { times: dataTimes(set, table.ownTimes[i]) })),
  );
}

/** The model with the correction that gives it these weights. */
export function stacked(
  model: LatentModel,
  { interpolant, weights: [ode, corrected, interpolated] }: Omit<Stack, 'error'>,
  set: SampleSet,
): LatentModel {
  if (ode === 1) return model;
  const table = new PhaseTable(interpolant, set);
  const ofOde = corrected > 0 ? odeInTable(model, table, set) : table.samples;
  const values = table.samples.map((sample, i) => combine([1 - ode, -corrected], [sample, ofOde[i]]));
  // Rounded, so that a weight such as 1 - 0.7 is stored as 0.3.
  return { ...model, correction: table.correction(Number((1 - interpolated).toFixed(12)), values) };
}

/** The worst loss of the ODE alone at the samples that it was fitted to, beyond their noise. */
function sampleMiss(model: LatentModel, set: SampleSet): number {
  const fold = { train: set, test: set, scales: sampleScales(set) };
  return maximum(lossesOn(fold, predictionsOn(fold, model, false)));
}

/**
 * For each test sample, [times, 6]: the dot products aa, bb, cc, ab, ac, bc of the misses a, b and c of the
 * three predictions. The squared miss of any weighted sum follows from them, without predicting again.
 */
function missProducts(fold: Fold, model: LatentModel, interpolant: TrajectoryInterpolant): Matrix[] {
  const table = new PhaseTable(interpolant, fold.train);
  const [interpolated, ofOde] = [table.samples, odeInTable(model, table, fold.train)].map((values) =>
    readOnTest(fold, table.correction(0, values)),
  );
  const given = predictionsOn(fold, model);
  const usual = fold.test.hasInitialStates ? predictionsOn(fold, model, false) : undefined;
  return fold.test.coordinates.map((truth, k) => {
    const a = combine([1, -1], [given[k], truth]);
    const b = combine([1, 1, -1], [a, interpolated[k], ofOde[k]]);
    // A given initial state acts on interpolation too, by the change that it makes to the ODE.
    const c = usual
      ? combine([1, 1, -1], [a, interpolated[k], usual[k]])
      : combine([1, -1], [interpolated[k], truth]);
    const [p, q, r] = [a, b, c].map((miss) => inMetric(fold.test, miss));
    const products = zeros(truth.rows, 6);
    for (let n = 0, j = 0; n < truth.rows; n++) {
      const line = row(products, n);
      for (const end = j + p.columns; j < end; j++) {
        const x = p.data[j],
          y = q.data[j],
          z = r.data[j];
        line[0] += x * x;
        line[1] += y * y;
        line[2] += z * z;
        line[3] += x * y;
        line[4] += x * z;
        line[5] += y * z;
      }
    }
    return products;
  });
}

/** Every way to share out the weights in steps, or those with a given weight on the ODE. The ODE's share falls along the list. */
function weightOptions(odeWeight: number | 'auto'): StackWeights[] {
  const fractions = range(WEIGHT_STEPS + 1).map((k) => (WEIGHT_STEPS - k) / WEIGHT_STEPS);
  return (odeWeight === 'auto' ? fractions : [odeWeight]).flatMap((weight) =>
    (weight > 0 ? fractions : [0]).map((alone): StackWeights => [
      weight * alone,
      weight * (1 - alone),
      1 - weight,
    ]),
  );
}

/** Stacked regression: the convex weights under which the folds' test samples are best predicted. `models` holds each fold's ODE. */
export function bestStack(
  folds: Fold[],
  models: LatentModel[],
  interpolant: TrajectoryInterpolant,
  odeWeight: number | 'auto',
): Stack {
  const products = folds.map((fold, f) => missProducts(fold, models[f], interpolant));
  // A fold's gaps are about twice the real ones. That inflates the error of interpolation, but not the error
  // that the uncorrected ODE has even at its samples. To make up for it, weights are ranked by hypot(fold
  // error, 2 a · that error).
  const atSamples = sampleMiss(models[0], folds[0].train);
  const options = weightOptions(odeWeight).map((weights) => {
    const [a, b, c] = weights;
    const factors = [a * a, b * b, c * c, 2 * a * b, 2 * a * c, 2 * b * c];
    // A prediction without weight may have diverged.
    const squares = ({ rows, data }: Matrix): Float64Array =>
      new Float64Array(rows).map((_, n) =>
        factors.reduce((total, factor, k) => total + (factor && factor * data[6 * n + k]), 0),
      );
    const error = foldError(
      folds.flatMap((fold, f) => products[f].map((lines, k) => sampleLoss(fold, k, squares(lines)))),
    );
    return {
      interpolant,
      weights,
      onFolds: error,
      error: a > 0 ? Math.hypot(error, 2 * a * Math.sqrt(atSamples)) || Infinity : error,
    };
  });
  const { weights, onFolds } = simplestOf(options, ODE_MARGIN);
  return { interpolant, weights, error: onFolds };
}
