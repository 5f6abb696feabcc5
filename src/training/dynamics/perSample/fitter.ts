import { combine, rowsOf } from '../../../numerics/matrix';
import type { PerSampleDynamics } from '../../../rom/dynamics/perSample';
import { weightFunction, type Interpolation } from '../../../rom/interpolation';
import { nonlinearTerms } from '../../../rom/library';
import { termEnergies } from '../coefficientFit';
import type { DynamicsFitter, FitContext } from '../fitter';
import { withNonlinearRidge, solveCoefficients } from './pooledFit';

/** Coefficients are noisier than the trajectories that the process was fitted to. This much noise smooths them. */
const SMOOTHING_NOISE = 1e-3;

function forms({ config: { dynamics }, process }: FitContext): PerSampleDynamics[] {
  const { logRatios, categories } = process;
  const all: Interpolation[] = [
    { type: 'rbf', logRatios, ...(categories && { categories }) },
    { type: 'knn', neighbours: dynamics.neighbours, ...(categories && { categories }) },
    process,
    // A smoother copy is only worth judging if its noise differs by a decade.
    ...(process.noise < SMOOTHING_NOISE / 10 ? [{ ...process, noise: SMOOTHING_NOISE }] : []),
  ];
  return all
    .filter(({ type }) => dynamics.interpolation === 'auto' || dynamics.interpolation === type)
    .map((interpolation) => ({ kind: 'perSample', interpolation }));
}

export const perSampleFitter: DynamicsFitter<PerSampleDynamics> = {
  // Relative to each term's energy: from nearly one Ξ for all samples to nearly independent fits.
  ridges: [100, 1, 0.1, 0.01, 1e-3, 1e-5],
  firstRidge: 0.1,
  dampings: [0],
  formSetting: 'dynamics.interpolation',
  firstForm: (context) => forms(context)[0],
  forms,
  sizes: (_, terms, samples) => ({ matrices: samples, unknowns: terms }),
  solve: ({ library, ridge }, equations) =>
    solveCoefficients(withNonlinearRidge(equations, nonlinearTerms(library)), ridge),
  shrinkage: ({ ridge }, equations) => termEnergies(equations).map((energy) => ridge * energy),
  carry({ dynamics, coefficients }, from, to) {
    const weightsAt = weightFunction(dynamics.interpolation, from);
    return rowsOf(to).map((sample) => combine(weightsAt(sample), coefficients));
  },
};
