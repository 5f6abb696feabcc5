// The readout C(μ) is linear in its weights, so least squares gives it for any run.
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import { row, zeros, type Matrix } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { affineTerms, termCount, type DrivenLibrary } from './library';

/** Of a regression's rows at one point, weighted: termsᵀ terms, of which the lower triangle is read, and termsᵀ targets. */
export interface Block {
  own: Matrix;
  crossed: Matrix;
  factors: number[];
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

/** The normal equations of Σ ‖targets - terms W(μ)‖², with a row for each unknown. Only the lower triangle of `gram` is filled. */
export function normalEquations<Part>(
  parts: Part[],
  blockOf: (part: Part) => Block,
  unknowns: Unknown[],
): { gram: Matrix; moments: Matrix } {
  const first = blockOf(parts[0]);
  const [size, width] = [unknowns.length, first.crossed.columns];
  const [gram, moments] = [zeros(size, size), zeros(size, width)];
  const [places, scales] = [unknowns.map(({ term }) => term), new Float64Array(size)];
  for (let k = 0; k < parts.length; k++) {
    const block = k === 0 ? first : blockOf(parts[k]);
    const { data: own, columns: terms } = block.own;
    const crossed = block.crossed.data;
    for (let i = 0; i < size; i++) {
      const share = (scales[i] = block.factors[unknowns[i].factor]);
      const place = places[i];
      for (let j = 0; j <= i; j++) {
        const entry = places[j] > place ? own[places[j] * terms + place] : own[place * terms + places[j]];
        gram.data[i * size + j] += share * scales[j] * entry;
      }
      for (let j = 0; j < width; j++) moments.data[i * width + j] += share * crossed[place * width + j];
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
