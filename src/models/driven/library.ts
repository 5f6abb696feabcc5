// The library of a driven ODE: Θ(z, u) = [z, products, units, terms of u alone].
import { row, selectColumns, zeros, type Matrix } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import { range } from '../../numerics/vector';

export interface DrivenLibrary {
  states: number;
  inputs: number;
  /** Monomials with a state in them, each as its factors in order. Factor k is state k, and past those an input. */
  products: number[][];
  /** The hidden layer of a network: each unit is σ of a weighted sum of z, u and 1. */
  units: number;
  /** Monomials of the inputs alone, from the constant on. Factor k is input k. */
  inputTerms: number[][];
}

/** The monomials of exactly this degree in `count` variables. */
function ofDegree(count: number, degree: number): number[][] {
  if (degree === 0) return [[]];
  return ofDegree(count, degree - 1).flatMap((factors) =>
    range(count)
      .slice(factors.at(-1) ?? 0)
      .map((k) => [...factors, k]),
  );
}

export interface LibraryShape {
  /** Of the polynomial in the leading `multiplied` states. */
  degree?: number;
  multiplied?: number;
  /** Of the polynomial in the inputs. */
  inputDegree?: number;
  /** Whether each state is also multiplied by each input. */
  isBilinear?: boolean;
  units?: number;
}

export function drivenLibrary(states: number, inputs: number, shape: LibraryShape = {}): DrivenLibrary {
  const { degree = 1, multiplied = states, inputDegree = 1, isBilinear = false, units = 0 } = shape;
  const products = [
    ...range(degree - 1).flatMap((k) => ofDegree(Math.min(multiplied, states), k + 2)),
    ...range(isBilinear ? states : 0).flatMap((k) => range(inputs).map((j) => [k, states + j])),
  ];
  return {
    states,
    inputs,
    products,
    units,
    inputTerms: range(inputDegree + 1).flatMap((k) => ofDegree(inputs, k)),
  };
}

/** The number of terms that are nonlinear in the state. */
export const nonlinearCount = ({ products, units }: DrivenLibrary): number => products.length + units;

export const termCount = (library: DrivenLibrary): number =>
  library.states + nonlinearCount(library) + library.inputTerms.length;

export type Rung = 'linear' | 'polynomial' | 'network';

export function rungOf(library: DrivenLibrary): Rung {
  return library.units > 0
    ? 'network'
    : termCount(library) > affineTerms(library).length
      ? 'polynomial'
      : 'linear';
}

/** The indices of z, 1 and u among the terms. */
export function affineTerms(library: DrivenLibrary): number[] {
  const first = library.states + nonlinearCount(library);
  return [...range(library.states), ...range(library.inputs + 1).map((k) => first + k)];
}

/** Writes the terms of the inputs alone. */
export function writeInputTerms(
  { inputTerms }: DrivenLibrary,
  inputs: Float64Array,
  into: Float64Array,
  offset: number,
): void {
  for (let k = 0; k < inputTerms.length; k++) {
    const factors = inputTerms[k];
    let value = 1;
    for (let f = 0; f < factors.length; f++) value *= inputs[factors[f]];
    into[offset + k] = value;
  }
}

const knownInputTerms = remembered<Matrix, Map<number, Matrix>>(() => new Map());

/** [rows, input terms], for rows of inputs that do not change. */
export function inputTermsOf(library: DrivenLibrary, inputs: Matrix): Matrix {
  const [known, count] = [knownInputTerms(inputs), library.inputTerms.length];
  let terms = known.get(count);
  if (terms) return terms;
  known.set(count, (terms = zeros(inputs.rows, count)));
  for (let n = 0; n < inputs.rows; n++) writeInputTerms(library, row(inputs, n), terms.data, n * count);
  return terms;
}

/** Those terms but the constant. */
export const varyingTerms = (library: DrivenLibrary, inputs: Matrix): Matrix =>
  selectColumns(inputTermsOf(library, inputs), range(library.inputTerms.length).slice(1));

/**
 * For each product, its place in a line and those of two earlier entries that make it. A line begins with z and the products,
 * and has u from `inputsAt` on.
 */
export function productPlaces({ states, products }: DrivenLibrary, inputsAt: number): number[][] {
  const places = new Map(products.map((factors, k) => [String(factors), states + k]));
  const placeOf = (factors: number[]): number =>
    places.get(String(factors)) ?? (factors[0] < states ? factors[0] : inputsAt + factors[0] - states);
  return products.map((factors, k) => [
    states + k,
    placeOf(factors.slice(0, -1)),
    placeOf(factors.slice(-1)),
  ]);
}

/**
 * Works out the nonlinear terms. A line is [z, products, units, u, 1], at an offset in an array.
 * The activation is σ(a) = a / √(1 + a²), which is shaped like tanh and several times cheaper.
 */
export class NonlinearTerms {
  readonly width: number;
  /** Where u begins in a line. */
  readonly inputsAt: number;
  /** Each product is that of two earlier entries of its line. */
  private readonly left: Int32Array;
  private readonly right: Int32Array;

  constructor(private readonly library: DrivenLibrary) {
    this.inputsAt = library.states + nonlinearCount(library);
    this.width = this.inputsAt + library.inputs + 1;
    const places = productPlaces(library, this.inputsAt);
    [this.left, this.right] = [1, 2].map((side) => Int32Array.from(places, (three) => three[side]));
  }

  /** Completes a line whose z, u and 1 are there. `weights` is [units, states + inputs + 1]. */
  complete(line: Float64Array, at: number, weights: Float64Array): void {
    const { left, right, inputsAt, width } = this;
    const { states } = this.library;
    let k = at + states;
    for (let p = 0; p < left.length; p++) line[k++] = line[at + left[p]] * line[at + right[p]];
    for (let w = 0; k < at + inputsAt; k++) {
      let total = 0;
      for (let j = at; j < at + states; j++) total += weights[w++] * line[j];
      for (let j = at + inputsAt; j < at + width; j++) total += weights[w++] * line[j];
      line[k] = total / Math.sqrt(1 + total * total);
    }
  }
}
