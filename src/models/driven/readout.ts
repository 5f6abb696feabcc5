// The readout C(μ) is linear in its weights, so least squares gives it for any run.
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import { row, zeros, type Matrix } from '../../numerics/matrix';
import { columnProducts } from '../../numerics/products';
import { range } from '../../numerics/vector';
import { affineTerms, termCount, type DrivenLibrary } from './library';

/** Some rows of a regression, all at one point. */
export interface Block {
  /** [rows, terms] and [rows, targets] */
  terms: Matrix;
  targets: Matrix;
  factors: number[];
  weight: number;
}

/** A row of a stack of blocks that is fitted. */
export interface Unknown {
  factor: number;
  term: number;
}

/** Every term has a weight of its own, and those that are affine in z and u also have a slope for each parameter. */
export function unknownsOf(library: DrivenLibrary, factors: number): Unknown[] {
  return range(factors).flatMap((factor) =>
    (factor === 0 ? range(termCount(library)) : affineTerms(library)).map((term) => ({ factor, term })),
  );
}

/** The normal equations of Σ weight ‖targets - terms W(μ)‖², with a row for each unknown. */
export function normalEquations(blocks: Block[], unknowns: Unknown[]): { gram: Matrix; moments: Matrix } {
  const [size, width] = [unknowns.length, blocks[0].targets.columns];
  const [gram, moments] = [zeros(size, size), zeros(size, width)];
  const places = Int32Array.from(unknowns, ({ term }) => term);
  for (const { terms, targets, factors, weight } of blocks) {
    const [own, crossed] = [columnProducts(terms, terms).data, columnProducts(terms, targets).data];
    const scales = Float64Array.from(unknowns, ({ factor }) => factors[factor]);
    for (let i = 0; i < size; i++) {
      const share = weight * scales[i];
      const from = places[i] * terms.columns;
      for (let j = 0; j <= i; j++) gram.data[i * size + j] += share * scales[j] * own[from + places[j]];
      for (let j = 0; j < width; j++) moments.data[i * width + j] += share * crossed[places[i] * width + j];
    }
  }
  return { gram, moments };
}

/** The ridge solution as a stack of blocks with `terms` rows each, and the penalty that it pays. */
export function solveStack(
  { gram, moments }: { gram: Matrix; moments: Matrix },
  unknowns: Unknown[],
  ridges: number[],
  terms: number,
): { weights: Matrix; penalty: number } {
  const solved = solveSymmetric(addToDiagonal(gram, ridges), moments);
  const weights = zeros(terms * (1 + Math.max(...unknowns.map(({ factor }) => factor))), moments.columns);
  let penalty = 0;
  unknowns.forEach(({ factor, term }, k) => {
    row(weights, factor * terms + term).set(row(solved, k));
    for (const value of row(solved, k)) penalty += ridges[k] * value * value;
  });
  return { weights, penalty };
}
