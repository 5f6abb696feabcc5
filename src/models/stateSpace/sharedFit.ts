import type { SampleSet } from '../../data/sampleSet';
import { diagonal, solveSymmetric } from '../../numerics/linearSystems';
import {
  combine,
  copy,
  copyRows,
  fromRows,
  rowRange,
  rowsOf,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { dot, range } from '../../numerics/vector';
import { featuresAt } from './features';
import { memorySize, nonlinearTerms, type Library } from './library';
import type { NormalEquations } from './weakEquations';

/** Nonlinear terms nearly cancel on the thin surface that the samples fill, and blow up beside it unless held this much harder. */
const NONLINEAR_PENALTY = 100;

/**
 * Each term's penalty for a ridge of 1: the summed energy of all terms of its kind (linear, nonlinear or
 * memory). Scaling by a term's own energy would allow large coefficients on weak latent variables, and the ODE
 * would lean on them. The terms 1 and t are not penalised.
 */
function termPenalties(library: Library, energies: Float64Array): number[] {
  const [isNonlinear, firstMemory] = [nonlinearTerms(library), energies.length - memorySize(library)];
  const kinds = range(energies.length).map((k) =>
    k === 0 || k === firstMemory
      ? 'free'
      : isNonlinear(k)
        ? 'nonlinear'
        : k < firstMemory
          ? 'linear'
          : 'memory',
  );
  const weights = { free: 0, linear: 1, nonlinear: NONLINEAR_PENALTY, memory: 1 };
  const totals = { free: 0, linear: 0, nonlinear: 0, memory: 0 };
  kinds.forEach((kind, k) => (totals[kind] += energies[k]));
  return kinds.map((kind) => weights[kind] * totals[kind]);
}

/** The weak equations of all samples together, for any features. Each sample is weighted as the scaled error weighs it. */
export class SharedProblem {
  private readonly weights: number[];
  /** [samples, terms²] and [samples, terms · latent]: each sample's equations, flat. */
  private readonly grams: Matrix;
  private readonly moments: Matrix;
  private readonly penalties: number[];
  private readonly features = new Map<string, number[]>();

  constructor(
    private readonly library: Library,
    equations: NormalEquations[],
    private readonly set: SampleSet,
  ) {
    this.weights = set.scales.map((own) => 1 / (dot(own, own) * equations.length));
    const grams = equations.map(({ gram }) => gram);
    this.grams = fromRows(grams.map(({ data }) => data));
    this.moments = fromRows(equations.map(({ moments }) => moments.data));
    this.penalties = termPenalties(library, diagonal(combine(this.weights, grams)));
  }

  /**
   * Minimises Σ_i w_i ‖G_i Σ_k φ_k(μ_i) Ξ_k - b_i‖² + ridge Σ_k ‖Ξ_k‖², with G_i = P Θ(z_i) and b_i = D z_i. The penalty
   * weighs each row by `termPenalties`, and each Ξ_k by the mean square of φ_k. `explained` is how much lower the minimum
   * is than the value at Ξ = 0.
   */
  solve(powers: number[][], ridge: number): { coefficients: Matrix[]; explained: number } {
    const { library, weights, penalties } = this;
    const [count, terms] = [powers.length, penalties.length];
    const features = powers.map((one) => this.featureAtSamples(one));
    const pairs = range(count).flatMap((k) => range(k + 1).map((l) => [k, l]));
    const blocks = multiply(
      fromRows(pairs.map(([k, l]) => weights.map((weight, i) => weight * features[k][i] * features[l][i]))),
      this.grams,
    );
    // Only the lower triangle is needed.
    const gram = zeros(count * terms, count * terms);
    pairs.forEach(([k, l], p) =>
      copyRows(
        [blocks.data, p * terms * terms, terms],
        [gram.data, (k * gram.columns + l) * terms, gram.columns],
        terms,
        terms,
      ),
    );
    const moments = {
      ...multiply(
        fromRows(features.map((feature) => weights.map((weight, i) => weight * feature[i]))),
        this.moments,
      ),
      rows: count * terms,
      columns: library.size,
    };

    for (const k of range(count)) {
      const strength = (ridge * dot(features[k], features[k])) / weights.length;
      penalties.forEach(
        (penalty, m) => (gram.data[(k * terms + m) * (gram.columns + 1)] += strength * penalty),
      );
    }

    const solution = solveSymmetric(gram, moments);
    return {
      coefficients: range(count).map((k) => copy(rowRange(solution, k * terms, (k + 1) * terms))),
      explained: dot(solution.data, moments.data),
    };
  }

  private featureAtSamples(powers: number[]): number[] {
    const [{ samples, ranges }, key] = [this.set, String(powers)];
    const values =
      this.features.get(key) ?? rowsOf(samples).map((sample) => featuresAt([powers], ranges, sample)[0]);
    this.features.set(key, values);
    return values;
  }
}

const known = new WeakMap<NormalEquations[], SharedProblem>();

/** The same equations are solved with one penalty after another. They belong to one library and one set. */
export function sharedProblem(library: Library, equations: NormalEquations[], set: SampleSet): SharedProblem {
  if (!known.has(equations)) known.set(equations, new SharedProblem(library, equations, set));
  return known.get(equations) as SharedProblem;
}
