import * as tf from '@tensorflow/tfjs-core';
import type { SampleSet } from '../../data/sampleSet';
import { bandedMultiply } from '../../numerics/bands';
import {
  adjoin,
  fromRows,
  identity,
  row,
  rowsOf,
  shareStorage,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { runningIntegrals, type DerivativeOperators } from '../../numerics/weakForm';
import { factorsIn } from '../../regress/factors';
import type { LossWeights } from '../settings';
import { mixingAt } from '../stateSpace/coefficients';
import { derivativeScale } from '../stateSpace/identification';
import { rateFactors } from '../stateSpace/integrate';
import { encodeAll, type LatentFit } from '../stateSpace/latentFit';
import { arraysOf, mapNetwork } from '../stateSpace/network';
import { toTensor } from './backend/tensorBackend';
import { squaredNorm, typeOneLosses, typeTwoLosses, type Batch } from './losses';
import type { LossShare, Objective, TensorOf } from './objective';

/** Entries in one batch's snapshots. It bounds memory when the networks see the whole mesh. A step still sums all batches. */
const BATCH_ENTRIES = 4_000_000;

export interface LossSettings extends LossWeights {
  /** Divide each derivative loss by the mean square of its derivative. */
  relative: boolean;
  /** For each term of the library, the weight on a sample's squared distance from the mean coefficients. */
  shrinkage: Float64Array;
}

/** The operator with each test's row moved to the index of its centre. */
function onCentres(operator: Matrix, centres: number[]): Matrix {
  const square = zeros(operator.columns, operator.columns);
  centres.forEach((centre, k) => row(square, centre).set(row(operator, k)));
  return square;
}

/**
 * L = L_AE + β1 L_ż + β2 L_u̇ + β3 ‖Ξ‖²: equation (24), or (12) with the strong operators and β3 = 0. Its
 * unknowns are the networks and every Ξ, and u stands for the coordinates.
 * Two things are not in the paper: `settings.relative`, and a term Σ_i Σ_m shrinkage_m ‖row m of (Ξ_i - mean
 * Ξ)‖², which is weighted as L_ż is.
 */
export function jointObjective(
  fit: LatentFit,
  set: SampleSet,
  operators: DerivativeOperators,
  settings: LossSettings,
): Objective {
  const { coordinates } = set;
  const { rows: times, columns: width } = coordinates[0];
  const [P, D] = [operators.values, operators.derivatives].map((operator) =>
    onCentres(operator, operators.centres),
  );
  const weights = {
    reconstruction: 1 / (coordinates.length * times),
    latent: settings.beta1 / derivativeScale(encodeAll(fit, set), operators, settings.relative),
    decoded: settings.beta2 / derivativeScale(coordinates, operators, settings.relative),
  };

  const shared = {
    values: toTensor(P),
    derivatives: toTensor(D),
    ...(fit.library.memory && { integrals: toTensor(runningIntegrals(identity(times), set.times)) }),
  };
  const byTime = (trajectories: Matrix[]): tf.Tensor2D =>
    toTensor({ ...adjoin(trajectories), rows: times * trajectories.length, columns: width });
  const perBatch = Math.max(1, Math.floor(BATCH_ENTRIES / (times * width)));
  const batches = range(Math.ceil(coordinates.length / perBatch)).map((b) => {
    const members = range(coordinates.length).slice(b * perBatch, (b + 1) * perBatch);
    const states = members.map((i) => coordinates[i]);
    const batch: Batch = {
      ...shared,
      states: byTime(states),
      stateRates: byTime(states.map((u) => bandedMultiply(D, u))),
    };
    return { members, batch };
  });

  // All Ξ_k are one parameter. With one each, stacking them would take a third of a step's operations.
  const all = shareStorage(fit.coefficients);
  // [samples, matrices]: the w_k of Ξ(μ) = Σ w_k(μ) Ξ_k at each sample.
  const mixing =
    fit.dynamics.kind === 'perSample'
      ? undefined
      : fromRows(rowsOf(set.samples).map((sample) => mixingAt(fit.dynamics, set, sample)));
  const stacked = (tensorOf: TensorOf): tf.Tensor3D =>
    tf.reshape(
      mixing ? tf.matMul(toTensor(mixing), tf.reshape(tensorOf(all), [mixing.columns, -1])) : tensorOf(all),
      [coordinates.length, -1, all.columns],
    );
  const factors =
    fit.clock && fromRows(factorsIn(fit.clock, set).map((rate) => rateFactors(fit.library, rate)));
  const clocked = (tensorOf: TensorOf): tf.Tensor3D =>
    factors ? tf.mul(stacked(tensorOf), tf.expandDims(toTensor(factors), 2)) : stacked(tensorOf);
  const dataShares = batches.map(({ members, batch }): LossShare => (tensorOf) => {
    const model = {
      encoder: mapNetwork(fit.encoder, tensorOf),
      decoder: mapNetwork(fit.decoder, tensorOf),
      library: fit.library,
      coefficients:
        batches.length > 1 ? tf.slice(clocked(tensorOf), members[0], members.length) : clocked(tensorOf),
    };
    const losses = (settings.type === 'I' ? typeOneLosses : typeTwoLosses)(model, batch);
    return {
      reconstruction: tf.mul(weights.reconstruction, losses.reconstruction),
      latent: tf.mul(weights.latent, losses.latent),
      decoded: tf.mul(weights.decoded, losses.decoded),
    };
  });
  const penaltyShare: LossShare = (tensorOf) => {
    const xi = stacked(tensorOf);
    const deviations = tf.mul(
      tf.sub(xi, tf.mean(xi, 0)),
      tf.tensor2d(Float32Array.from(settings.shrinkage, Math.sqrt), [settings.shrinkage.length, 1]),
    );
    return {
      coefficients: tf.add(
        tf.mul(settings.beta3, squaredNorm(xi)),
        tf.mul(weights.latent, squaredNorm(deviations)),
      ),
    };
  };

  return {
    parameters: [...arraysOf(fit.encoder), ...arraysOf(fit.decoder), all],
    shares: [...dataShares, penaltyShare],
    dispose: () => tf.dispose(batches.map(({ batch }) => Object.values(batch) as tf.Tensor[])),
  };
}
