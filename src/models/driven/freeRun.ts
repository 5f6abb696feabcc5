// A free run over one record, and the gradient of a cost on it by the adjoint method. Both live among the views of tape.ts.
import type { Matrix } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import {
  addView,
  addViewProduct,
  columnsIn,
  addMatrix,
  flipped,
  pairProducts,
  pairProductsBack,
  pairTable,
  plusProduct,
  rowByRow,
  rowsIn,
  squashed,
  squashedBack,
  sumOf,
  transposed,
  viewOf,
  zeroView,
  type Instruction,
  type View,
} from '../../numerics/tape';
import { nonlinearCount, productPlaces, termCount, type DrivenLibrary } from './library';
import { courseOf, type DrivenRecord } from './records';
import type { StepMatrices } from './system';

/** What a run is given, but for its start. A gradient has the same form. */
export interface RunWeights extends StepMatrices<View> {
  units: View;
}

const productTables = remembered((library: DrivenLibrary): Int32Array[] => {
  const places = productPlaces(library, termCount(library));
  return [places, places.toReversed()].map((some) => Int32Array.from(some.flat()));
});

export class FreeRun {
  /** Θ at each snapshot, [snapshots, terms]. */
  readonly terms: View;
  private readonly steps: number;
  /** Where the units begin in a line, and where the terms of the inputs do. */
  private readonly unitsAt: number;
  private readonly width: number;
  /**
   * Lines of [Θ, u, 1]: at each step's start, at the first guess of that, and as the snapshots see them. A linear run has no
   * use for u and 1.
   */
  private readonly begun: View;
  private readonly guessed: View;
  private readonly seen: View;
  private readonly isSeenApart: boolean;
  /** [steps, nonlinear terms]: their change over each step. */
  private readonly changes: View;
  /** [steps, input terms] each: see `InputMoments`. */
  private readonly moments: View[];

  /** Runs over the first `snapshots` of the record. `start` is one row. */
  constructor(
    private readonly record: DrivenRecord,
    private readonly library: DrivenLibrary,
    snapshots: number,
    private readonly weights: RunWeights,
    start: View,
  ) {
    const [course, count, all] = [courseOf(record, library), nonlinearCount(library), termCount(library)];
    const [steps, width] = [(snapshots - 1) * record.substeps, library.states + count];
    const linesWith = (inputs: Matrix, rows: number): View => {
      const lines = zeroView(rows, count > 0 ? all + inputs.columns : all);
      if (count > 0) addMatrix(columnsIn(lines, all, lines.columns), inputs);
      return lines;
    };
    [this.steps, this.width, this.unitsAt] = [steps, width, width - library.units];
    this.isSeenApart = count > 0 && !course.isContinuous;
    this.begun = linesWith(course.lineInputs.after, steps + 1);
    this.guessed = count > 0 ? linesWith(course.lineInputs.before, steps + 1) : this.begun;
    this.seen = this.isSeenApart
      ? linesWith(course.lineInputs.seen, snapshots)
      : this.atSnapshots(this.begun);
    this.changes = zeroView(steps, count);
    this.moments = [viewOf(course.terms, steps), viewOf(course.change, steps)];
    this.terms = columnsIn(this.seen, 0, all);
    addMatrix(columnsIn(this.seen, width, all), course.termsSeen);
    this.forward(start);
  }

  /**
   * Adds to the `gradient`, and gives that with respect to the start. `addOfTerms` adds that with respect to z and the nonlinear
   * terms at each snapshot.
   */
  backward(gradient: RunWeights, addOfTerms: (ofTerms: View) => void): View {
    const { weights, begun, guessed, seen, steps, width, isSeenApart } = this;
    const count = this.changes.columns;
    const blank = ({ rows, columns }: View): View => zeroView(rows, count > 0 ? columns : width);
    const ofBegun = blank(begun);
    const [ofGuessed, ofSeen] = [
      count > 0 ? blank(guessed) : ofBegun,
      isSeenApart ? blank(seen) : this.atSnapshots(ofBegun),
    ];
    addOfTerms(columnsIn(ofSeen, 0, width));
    if (isSeenApart) {
      rowByRow(this.pullingBack(seen, ofSeen));
      addView(this.statesIn(this.atSnapshots(ofBegun)), 1, this.statesIn(ofSeen));
    }
    // With respect to the start of each step, to its end, and to the first guess of that.
    const [ofHere, ofNext, ofGuess] = [rowsIn(ofBegun, 0, steps), this.later(ofBegun), this.later(ofGuessed)];
    const [ofEnds, ofGuesses] = [this.statesIn(ofNext), this.statesIn(ofGuess)];
    const throughStep = [
      plusProduct(this.statesIn(ofHere), ofGuesses, transposed(weights.carry)),
      plusProduct(this.nonlinearIn(ofHere), ofGuesses, transposed(rowsIn(weights.onTerms, 0, count))),
    ];
    if (count > 0) {
      throughStep.unshift(
        ...this.pullingBack(this.later(begun), ofNext),
        plusProduct(this.nonlinearIn(ofGuess), ofEnds, transposed(rowsIn(weights.onChange, 0, count))),
        sumOf(this.nonlinearIn(ofHere), this.nonlinearIn(ofHere), -1, this.nonlinearIn(ofGuess)),
        ...this.pullingBack(this.later(guessed), ofGuess),
        sumOf(ofGuesses, ofGuesses, 1, ofEnds),
      );
    }
    rowByRow(throughStep, 'up');
    if (count > 0) rowByRow(this.pullingBack(rowsIn(begun, 0, 1), rowsIn(ofBegun, 0, 1)));

    const [here, { carry, onTerms, onChange, units }] = [rowsIn(begun, 0, steps), gradient];
    addViewProduct(carry, flipped(this.statesIn(here)), ofGuesses);
    addViewProduct(rowsIn(onTerms, 0, count), flipped(this.nonlinearIn(here)), ofGuesses);
    addViewProduct(rowsIn(onChange, 0, count), flipped(this.changes), ofEnds);
    [onTerms, onChange].forEach((own, k) =>
      addViewProduct(rowsIn(own, count, own.rows), flipped(this.moments[k]), ofGuesses),
    );
    if (units.rows > 0) {
      this.addUnitGradient(units, begun, ofBegun);
      this.addUnitGradient(units, guessed, ofGuessed);
      if (isSeenApart) this.addUnitGradient(units, seen, ofSeen);
    }
    return this.statesIn(rowsIn(ofBegun, 0, 1));
  }

  private forward(start: View): void {
    const { weights, begun, guessed, seen, changes, steps } = this;
    const count = changes.columns;
    const [first, here, next, guess] = [
      rowsIn(begun, 0, 1),
      rowsIn(begun, 0, steps),
      this.later(begun),
      this.later(guessed),
    ];
    const ends = this.statesIn(next);
    addView(this.statesIn(first), 1, start);
    [weights.onTerms, weights.onChange].forEach((own, k) =>
      addViewProduct(ends, this.moments[k], rowsIn(own, count, own.rows)),
    );
    const carried = plusProduct(ends, this.statesIn(here), weights.carry);
    if (count === 0) return rowByRow([carried]);
    rowByRow(this.completing(first));
    rowByRow([
      carried,
      plusProduct(ends, this.nonlinearIn(here), weights.onTerms),
      sumOf(this.statesIn(guess), this.statesIn(guess), 1, ends),
      ...this.completing(guess),
      sumOf(changes, this.nonlinearIn(guess), -1, this.nonlinearIn(here)),
      plusProduct(ends, changes, weights.onChange),
      ...this.completing(next),
    ]);
    if (!this.isSeenApart) return;
    addView(this.statesIn(seen), 1, this.statesIn(this.atSnapshots(begun)));
    rowByRow(this.completing(seen));
  }

  /** What gives lines their nonlinear terms once they have z. The units get their part from u and 1 at once. */
  private completing(lines: View): Instruction[] {
    const [{ states }, units, weights] = [this.library, this.unitsIn(lines), transposed(this.weights.units)];
    addViewProduct(units, this.inputsIn(lines), rowsIn(weights, states, weights.rows));
    return [
      pairProducts(lines, pairTable(productTables(this.library)[0])),
      plusProduct(units, this.statesIn(lines), weights),
      squashed(units),
    ];
  }

  /** What carries the gradient of the lines' nonlinear terms back to their z. That of each unit's sum is left in the unit's place. */
  private pullingBack(lines: View, gradient: View): Instruction[] {
    return [
      squashedBack(this.unitsIn(gradient), this.unitsIn(lines)),
      plusProduct(this.statesIn(gradient), this.unitsIn(gradient), this.weights.units),
      pairProductsBack(gradient, lines, pairTable(productTables(this.library)[1])),
    ];
  }

  private addUnitGradient(units: View, lines: View, gradient: View): void {
    const ofSums = flipped(this.unitsIn(gradient));
    addViewProduct(this.statesIn(units), ofSums, this.statesIn(lines));
    addViewProduct(columnsIn(units, this.library.states, units.columns), ofSums, this.inputsIn(lines));
  }

  private later(lines: View): View {
    return rowsIn(lines, 1, lines.rows);
  }

  private atSnapshots(lines: View): View {
    return rowsIn(lines, 0, lines.rows, this.record.substeps);
  }

  private statesIn(lines: View): View {
    return columnsIn(lines, 0, this.library.states);
  }

  private nonlinearIn(lines: View): View {
    return columnsIn(lines, this.library.states, this.width);
  }

  private unitsIn(lines: View): View {
    return columnsIn(lines, this.unitsAt, this.width);
  }

  private inputsIn(lines: View): View {
    return columnsIn(lines, this.terms.columns, lines.columns);
  }
}
