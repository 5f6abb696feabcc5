import { writeInputTerms, type DrivenLibrary } from './library';

/** Gauss's two points, as shares of an interval. They integrate cubics exactly. */
export const GAUSS_POINTS = [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6];

/** Fits a line to each term of the inputs alone over one step, by least squares. So a step gets the exact mean of a square, or of a pulse within it. */
export class InputMoments {
  /** The value at the step's start, and the change over it. */
  readonly terms: Float64Array;
  readonly change: Float64Array;
  private readonly inputs: Float64Array;
  private readonly sampled: Float64Array;

  constructor(private readonly library: DrivenLibrary) {
    [this.terms, this.change, this.sampled] = [0, 1, 2].map(
      () => new Float64Array(library.inputTerms.length),
    );
    this.inputs = new Float64Array(library.inputs);
  }

  clear(): void {
    // On so few values, `fill` takes longer than a step.
    for (let k = 0; k < this.terms.length; k++) this.terms[k] = this.change[k] = 0;
  }

  /** Adds a piece over which the inputs are linear. `from` and `to` are shares of the step. */
  add(from: number, to: number, first: Float64Array, last: Float64Array): void {
    const { terms, change, inputs, sampled } = this;
    for (const share of GAUSS_POINTS) {
      for (let j = 0; j < inputs.length; j++) inputs[j] = first[j] + share * (last[j] - first[j]);
      writeInputTerms(this.library, inputs, sampled, 0);
      const place = from + share * (to - from);
      for (let k = 0; k < sampled.length; k++) {
        terms[k] += (to - from) * (2 - 3 * place) * sampled[k];
        change[k] += (to - from) * (6 * place - 3) * sampled[k];
      }
    }
  }
}
