import type { SampleSet } from '../../data/sampleSet';
import { combine, rowsOf, type Matrix } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { radialRule } from '../../regress/factors';
import { weightFunction, type Interpolation } from '../../regress/interpolation';
import type { OdeSettings } from '../settings';
import type { Interpolants } from '../trajectory/interpolantSearch';
import type { Dynamics, PerSampleDynamics } from './coefficients';
import type { SharedDynamics } from './features';
import { affineFeatures, inEachCategory, rankedFeatures } from './featureSelection';
import type { Hyperparameters, LatentFit } from './latentFit';
import { nonlinearTerms, termCount, type Library } from './library';
import { solveCoefficients, withNonlinearRidge } from './pooledFit';
import { sharedProblem } from './sharedFit';
import { termEnergies, type NormalEquations } from './weakEquations';

/** What the search for hyperparameters may look at. */
export interface OdeContext {
  settings: OdeSettings;
  /** All the samples. */
  set: SampleSet;
  interpolants: Interpolants;
}

/** How one kind of `Dynamics` is fitted. A form is one variant of the kind: an interpolation rule, or a list of features. */
interface CoefficientFitter<Kind extends Dynamics> {
  /** The penalties worth trying, strongest first, and the one to begin with. */
  ridges: number[];
  firstRidge: number;

  /** The name under which the choice of a form is recorded. */
  formSetting: string;
  firstForm(context: OdeContext): Kind;
  /** The forms worth trying, simplest first. `equations` are those of all samples, for this library. */
  forms(context: OdeContext, library: Library, equations: () => NormalEquations[]): Kind[];
  /** The number of coefficient matrices, and the unknowns of the largest linear system for each latent variable. */
  sizes(dynamics: Kind, terms: number, samples: number): { matrices: number; unknowns: number };
  /** The Ξ_k that minimise the penalised weak residual, from each sample's equations. */
  solve(
    hyperparameters: Hyperparameters & { dynamics: Kind },
    equations: NormalEquations[],
    set: SampleSet,
  ): Matrix[];
  /** For each term, the joint loss's weight on a sample's squared distance from the mean coefficients. */
  shrinkage(hyperparameters: Hyperparameters, equations: NormalEquations[]): Float64Array;
  /** The coefficients of a fit to some samples, for other samples. Both are [samples, parameters], in unit coordinates. */
  carry(fit: LatentFit & { dynamics: Kind }, from: Matrix, to: Matrix): Matrix[];
}

/** Coefficients are noisier than the trajectories that the process was fitted to. This much noise smooths them. */
const SMOOTHING_NOISE = 1e-3;

function rules({ settings, interpolants: { process } }: OdeContext): PerSampleDynamics[] {
  const { categories } = process;
  const all: Interpolation[] = [
    radialRule(process),
    { type: 'knn', neighbours: settings.neighbours, ...(categories && { categories }) },
    { ...process, noise: Math.max(process.noise, SMOOTHING_NOISE) },
  ];
  return all
    .filter(({ type }) => settings.interpolation === 'auto' || settings.interpolation === type)
    .map((interpolation) => ({ kind: 'perSample', interpolation }));
}

const perSample: CoefficientFitter<PerSampleDynamics> = {
  // Relative to each term's energy: from nearly one Ξ for all samples to nearly independent fits.
  ridges: [100, 1, 0.1, 0.01, 1e-3, 1e-5],
  firstRidge: 0.1,

  formSetting: 'dynamics.interpolation',
  firstForm: (context) => rules(context)[0],
  forms: rules,
  sizes: (_, terms, samples) => ({ matrices: samples, unknowns: terms }),
  solve: ({ library, ridge }, equations) =>
    solveCoefficients(withNonlinearRidge(equations, nonlinearTerms(library)), ridge),
  shrinkage: ({ ridge }, equations) => termEnergies(equations).map((energy) => ridge * energy),
  carry({ dynamics, coefficients }, from, to) {
    const weightsAt = weightFunction(dynamics.interpolation, from);
    return rowsOf(to).map((sample) => combine(weightsAt(sample), coefficients));
  },
};

const sharedIn = (features: number[][], { ranges }: Design): SharedDynamics => ({
  kind: 'shared',
  powers: inEachCategory(features, ranges),
});

const shared: CoefficientFitter<SharedDynamics> = {
  // One a decade, since the best depends on the noise and the latent size. The search starts near the middle.
  ridges: [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12],
  firstRidge: 1e-6,

  formSetting: 'features',
  firstForm: ({ set }) => sharedIn(affineFeatures(set.ranges), set),
  forms({ set }, library, equations) {
    const ranked = rankedFeatures(sharedProblem(library, equations(), set), set.ranges, set.samples.rows);
    const all = [affineFeatures(set.ranges), ...range(ranked.length).map((k) => ranked.slice(0, k + 1))];
    const distinct = new Map(all.map((powers) => [String(powers.map(String).sort()), powers]));
    return [...distinct.values()].sort((a, b) => a.length - b.length).map((powers) => sharedIn(powers, set));
  },
  sizes: ({ powers }, terms) => ({ matrices: powers.length, unknowns: powers.length * terms }),
  solve: ({ library, dynamics, ridge }, equations, set) =>
    sharedProblem(library, equations, set).solve(dynamics.powers, ridge).coefficients,
  shrinkage: (_, [{ gram }]) => new Float64Array(gram.rows),
  carry: ({ coefficients }) => coefficients,
};

export function fitterOf({ kind }: Pick<Dynamics, 'kind'>): CoefficientFitter<Dynamics> {
  return { perSample, shared }[kind];
}

/** A fit costs the cube of its unknowns. This admits eight features with the widest linear library. */
const MAX_UNKNOWNS = 420;

export function isAffordable({ dynamics, library }: Hyperparameters): boolean {
  return fitterOf(dynamics).sizes(dynamics, termCount(library), 1).unknowns <= MAX_UNKNOWNS;
}
