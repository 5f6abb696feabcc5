import { range } from '../../../numerics/vector';
import type { SharedDynamics } from '../../../rom/dynamics/shared';
import type { DynamicsFitter } from '../fitter';
import { affineFeatures, inEachCategory, rankedFeatures } from './features';
import { sharedProblem } from './sharedFit';

const formOf = (powers: number[][]): SharedDynamics => ({ kind: 'shared', powers });

export const sharedFitter: DynamicsFitter<SharedDynamics> = {
  // One a decade, since the best depends on the noise and the latent size. The search starts near the middle.
  ridges: [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12],
  firstRidge: 1e-6,
  // Decay rates per time step: none, a mild one, and one that loses a factor of e in each step.
  dampings: [0, 0.3, 1],
  formSetting: 'features',
  firstForm: ({ set: { frame } }) => formOf(inEachCategory(affineFeatures(frame.ranges), frame.ranges)),
  forms({ set }, { library }, equations) {
    const { ranges, samples } = set.frame;
    const ranked = rankedFeatures(sharedProblem(library, equations(), set), ranges, samples.rows);
    const all = [affineFeatures(ranges), ...range(ranked.length).map((k) => ranked.slice(0, k + 1))];
    const distinct = new Map(all.map((powers) => [String(powers.map(String).sort()), powers]));
    return [...distinct.values()]
      .sort((a, b) => a.length - b.length)
      .map((powers) => formOf(inEachCategory(powers, ranges)));
  },
  sizes: ({ powers }, terms) => ({ matrices: powers.length, unknowns: powers.length * terms }),
  solve: (hyperparameters, equations, set) =>
    sharedProblem(hyperparameters.library, equations, set).solve(
      hyperparameters.dynamics.powers,
      hyperparameters,
    ).coefficients,
  shrinkage: (_, [{ gram }]) => new Float64Array(gram.rows),
  carry: ({ coefficients }) => coefficients,
};
