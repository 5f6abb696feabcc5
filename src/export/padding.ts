import { termNames } from '../messages/equations';
import { memorySize, termCount, type Library } from '../models/stateSpace/library';
import type { Network } from '../models/stateSpace/network';
import { adjoin, at, stack, tabulate, zeros, type Matrix } from '../numerics/matrix';

// An ODE with memory is an ordinary one in a longer state: z, then t, then ∫z. The exported graphs work on that state.

export function paddedLibrary(library: Library): Library {
  return {
    size: library.size + memorySize(library),
    degree: library.degree,
    trigonometric: library.trigonometric,
  };
}

/** For each term of a library, its index among those of the padded one. */
function paddedTerms(library: Library): number[] {
  const [names, firstMemory] = [termNames(paddedLibrary(library)), termCount(library) - memorySize(library)];
  return termNames(library).map((name, k) =>
    k < firstMemory ? names.indexOf(name) : 1 + library.size + k - firstMemory,
  );
}

/** Ξ for the padded state. It also holds the memory's own equations: dt/dt = 1 and d∫z/dt = z. */
export function paddedCoefficients(library: Library, coefficients: Matrix): Matrix {
  const padded = paddedLibrary(library);
  const result = tabulate(termCount(padded), padded.size, (k, j) =>
    Number(j >= library.size && k === j - library.size),
  );
  paddedTerms(library).forEach((term, k) => {
    for (let j = 0; j < library.size; j++) result.data[term * padded.size + j] = at(coefficients, k, j);
  });
  return result;
}

export function withZeroColumns(a: Matrix, count: number): Matrix {
  return adjoin([a, zeros(a.rows, count)]);
}

/** The encoder with zeros after its outputs. */
export function paddedEncoder({ activation, layers, bypass }: Network, count: number): Network {
  const { weights, bias } = layers[layers.length - 1];
  return {
    activation,
    layers: layers.with(-1, { weights: withZeroColumns(weights, count), bias: withZeroColumns(bias, count) }),
    bypass: bypass && withZeroColumns(bypass, count),
  };
}

/** The decoder with further inputs, which it ignores. */
export function paddedDecoder({ activation, layers, bypass }: Network, count: number): Network {
  const longer = (weights: Matrix): Matrix => stack([weights, zeros(count, weights.columns)]);
  return {
    activation,
    layers: layers.with(0, { ...layers[0], weights: longer(layers[0].weights) }),
    bypass: bypass && longer(bypass),
  };
}
