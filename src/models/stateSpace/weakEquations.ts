import { bandedMultiply } from '../../numerics/bands';
import { diagonal } from '../../numerics/linearSystems';
import { average, selectColumns, transpose, withScaledRows, type Matrix } from '../../numerics/matrix';
import { columnProducts } from '../../numerics/products';
import { range, type Vector } from '../../numerics/vector';
import type { DerivativeOperators } from '../../numerics/weakForm';
import { evaluateLibrary, type Library } from './library';

/** The normal equations gram · Ξ = moments of one sample's least-squares problem. */
export interface NormalEquations {
  gram: Matrix;
  moments: Matrix;
}

export function normalEquations(design: Matrix, targets: Matrix): NormalEquations {
  return { gram: columnProducts(design, design), moments: columnProducts(design, targets) };
}

/** P Θ(z) Ξ ≈ D z, equations (13) and (17), for one trajectory of the ODE's states: z, and then its memory if it has any. */
export function weakEquations(
  library: Library,
  states: Matrix,
  { values: P, derivatives: D }: DerivativeOperators,
): NormalEquations {
  const latent = library.memory ? selectColumns(states, range(library.size)) : states;
  return normalEquations(bandedMultiply(P, evaluateLibrary(library, states)), bandedMultiply(D, latent));
}

/** The mean over the samples of each term's summed squares: what makes one ridge fit terms of any size. */
export function termEnergies(equations: NormalEquations[]): Float64Array {
  return diagonal(average(equations.map(({ gram }) => gram)));
}

/** The equations for terms that are each multiplied by a factor. */
export function withScaledTerms({ gram, moments }: NormalEquations, factors: Vector): NormalEquations {
  return {
    gram: withScaledRows(transpose(withScaledRows(gram, factors)), factors),
    moments: withScaledRows(moments, factors),
  };
}
