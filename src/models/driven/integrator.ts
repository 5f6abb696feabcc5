// One system at one point, stepped through time.
import { rowRange, stack, transpose, type Matrix } from '../../numerics/matrix';
import { addProduct } from '../../numerics/products';
import { InputMoments } from './inputMoments';
import { NonlinearTerms, rungOf, termCount, writeInputTerms, type DrivenLibrary } from './library';
import { stepMatrices, type Coefficients } from './system';

/** Steps within this fraction of each other share their matrices, of which so many are kept. */
const [SAME_STEP, KEPT_STEPS] = [1e-7, 64];
/** A step may be this much longer than the longest, so that rounded times do not split it. */
export const STEP_SLACK = 1.05;

/** Transposed: on [z, the other terms], on the change of the terms of the inputs, and on that of the nonlinear ones. */
type Step = [ofTerms: Matrix, ofInputs: Matrix, ofNonlinear: Matrix];

export class Integrator {
  readonly state: Float64Array;
  private readonly nonlinear: NonlinearTerms;
  private readonly moments: InputMoments;
  /** Lines of `NonlinearTerms`, at a step's start and at the first guess of its end. */
  private readonly line: Float64Array;
  private readonly guess: Float64Array;
  private readonly terms: Float64Array;
  private readonly ends: Float64Array[];
  private readonly readout: Matrix;
  private readonly longestStep: number;
  private readonly steps = new Map<number, Step>();

  constructor(
    private readonly library: DrivenLibrary,
    private readonly coefficients: Omit<Coefficients, 'start'>,
    longestStep: number,
    private readonly limits?: Matrix,
  ) {
    [this.nonlinear, this.moments] = [new NonlinearTerms(library), new InputMoments(library)];
    [this.line, this.guess] = [0, 1].map(() => new Float64Array(this.nonlinear.width).fill(1, -1));
    this.state = this.line.subarray(0, library.states);
    this.terms = new Float64Array(termCount(library));
    this.ends = [0, 1].map(() => new Float64Array(library.inputs));
    this.readout = transpose(coefficients.readout);
    // A step of a linear system is exact, however long.
    this.longestStep = rungOf(library) === 'linear' ? Infinity : STEP_SLACK * longestStep;
  }

  /** The inputs go linearly from `first` to `last`. */
  advance(dt: number, first: Float64Array, last: Float64Array): void {
    const count = Math.max(Math.ceil(dt / this.longestStep), 1);
    const step = this.stepOf(dt / count);
    if (count === 1) return this.take(step, first, last);
    const [from, to] = this.ends;
    for (let k = 0; k < count; k++) {
      for (let j = 0; j < from.length; j++) {
        from[j] = first[j] + (k / count) * (last[j] - first[j]);
        to[j] = first[j] + ((k + 1) / count) * (last[j] - first[j]);
      }
      this.take(step, from, to);
    }
  }

  /** Θ in the present state. The next call writes over it. */
  termsWith(inputs: Float64Array): Float64Array {
    const { line, terms, nonlinear } = this;
    this.complete(line, inputs);
    for (let k = 0; k < nonlinear.inputsAt; k++) terms[k] = line[k];
    writeInputTerms(this.library, inputs, terms, nonlinear.inputsAt);
    return terms;
  }

  read(inputs: Float64Array, into: Float64Array): void {
    addProduct(this.readout, this.termsWith(inputs), 0, into.fill(0), 0);
  }

  private complete(line: Float64Array, inputs: Float64Array): void {
    const { nonlinear } = this;
    for (let j = 0; j < inputs.length; j++) line[nonlinear.inputsAt + j] = inputs[j];
    nonlinear.complete(line, 0, this.coefficients.units.data);
  }

  private take([ofTerms, ofInputs, ofNonlinear]: Step, first: Float64Array, last: Float64Array): void {
    const { line, guess, terms, moments, limits } = this;
    const [{ inputsAt }, { states }] = [this.nonlinear, this.library];
    moments.clear();
    moments.add(0, 1, first, last);
    this.complete(line, first);
    for (let k = 0; k < terms.length; k++) terms[k] = k < inputsAt ? line[k] : moments.terms[k - inputsAt];
    for (let j = 0; j < states; j++) guess[j] = 0;
    addProduct(ofTerms, terms, 0, guess, 0);
    addProduct(ofInputs, moments.change, 0, guess, 0);
    if (inputsAt > states) {
      this.complete(guess, last);
      for (let k = states; k < inputsAt; k++) terms[k] = guess[k] - line[k];
      addProduct(ofNonlinear, terms, states, guess, 0);
    }
    for (let j = 0; j < states; j++)
      line[j] = limits ? Math.min(Math.max(guess[j], limits.data[j]), limits.data[states + j]) : guess[j];
  }

  private stepOf(dt: number): Step {
    const key = Math.round(Math.log(dt) / SAME_STEP);
    const known = this.steps.get(key);
    if (known) return known;
    const { carry, onTerms, onChange } = stepMatrices(this.coefficients.rates, dt);
    const count = this.nonlinear.inputsAt - this.library.states;
    const step = [
      stack([carry, onTerms]),
      rowRange(onChange, count, onChange.rows),
      rowRange(onChange, 0, count),
    ].map(transpose) as Step;
    if (this.steps.size >= KEPT_STEPS) this.steps.clear();
    this.steps.set(key, step);
    return step;
  }
}
