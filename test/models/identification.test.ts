import { describe, expect, it } from 'vitest';
import { integrateLatent } from '../../src/models/stateSpace/integrate';
import { solveCoefficients, solveSparseCoefficients } from '../../src/models/stateSpace/pooledFit';
import { weakEquations } from '../../src/models/stateSpace/weakEquations';
import { reweightCoefficients } from '../../src/models/stateSpace/wendy';
import { average, combine, fromRows } from '../../src/numerics/matrix';
import { distance, linspace, mean, norm, range } from '../../src/numerics/vector';
import { strongOperators, weakOperators } from '../../src/numerics/weakForm';
import { withNoise } from '../../src/problems/noise';
import { asTrajectory, expectClose } from '../support/helpers';

// Lotka-Volterra: x' = 3x - xy, y' = -6y + xy.
const library = { size: 2, degree: 2, trigonometric: false };
const truth = fromRows([
  [0, 0],
  [3, 0],
  [0, -6],
  [0, 0],
  [-1, 1],
  [0, 0],
]);
const times = linspace(0, 5, 501);
const clean = integrateLatent({ library, coefficients: truth, times }, [1, 1]);
const noisy = (seed, level = 0.05) => withNoise(asTrajectory(clean, times), level, seed, {});
const weak = weakOperators(times, 0.12);
const errorOf = ({ data }) => distance(data, truth.data) / norm(truth.data);

describe('recovering a known ODE', () => {
  it('is exact on clean data', () => {
    expect(errorOf(solveCoefficients([weakEquations(library, clean, weak)], 0)[0])).toBeLessThan(1e-3);
  });

  it('finds exactly the true terms at 5 % noise by thresholding', () => {
    const [found] = solveSparseCoefficients([weakEquations(library, noisy(0), weak)], 0, 0.2);
    expect([...found.data].map(Math.sign)).toEqual([...truth.data].map(Math.sign));
    expect(errorOf(found)).toBeLessThan(0.03);
  });

  it('is better in weak form than in strong form, and better again with WENDy', () => {
    const meanError = (fit) => mean(range(8).map((seed) => errorOf(fit(noisy(seed, 0.1)))));
    const ordinary = (operators) => (z) => solveCoefficients([weakEquations(library, z, operators)], 0)[0];
    const [strong, plain] = [meanError(ordinary(strongOperators(times))), meanError(ordinary(weak))];
    const reweighted = meanError((z) => reweightCoefficients(library, [ordinary(weak)(z)], [z], weak, 0)[0]);
    expect(plain).toBeLessThan(strong);
    expect(reweighted).toBeLessThan(plain);
  });
});

describe('the ridge toward shared coefficients', () => {
  const equations = range(3).map((seed) => weakEquations(library, noisy(seed), weak));

  it('gives every sample the pooled solution when it is strong', () => {
    const pooled = {
      gram: average(equations.map(({ gram }) => gram)),
      moments: average(equations.map(({ moments }) => moments)),
    };
    for (const found of solveCoefficients(equations, 1e4))
      expectClose(found.data, solveCoefficients([pooled], 0)[0].data, 1e-3);
  });

  it('leaves the samples independent when it is weak', () => {
    const difference = combine(
      [1, -1],
      [solveCoefficients(equations, 1e-9)[1], solveCoefficients(equations, 0)[1]],
    );
    expect(norm(difference.data)).toBeLessThan(1e-4);
  });
});
