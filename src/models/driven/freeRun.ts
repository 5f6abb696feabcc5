// A free run over one record, and the gradient of a cost on it by the adjoint method.
import {
  adjoin,
  combine,
  copyRows,
  rowRange,
  stack,
  transpose,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { addProduct, columnProducts, multiply } from '../../numerics/products';

import { NonlinearTerms, type DrivenLibrary } from './library';
import { courseOf, type Course, type DrivenRecord } from './records';
import type { StepMatrices } from './system';

/** The gradient of a cost with respect to what a run was given. */
export interface RunGradient extends StepMatrices {
  units: Matrix;
  start: Float64Array;
}

/** The lines of `NonlinearTerms` at each step, and their gradients. */
interface Stage {
  lines: Matrix;
  gradients: Matrix;
}

export class FreeRun {
  /** Θ at each snapshot, [snapshots, terms]. */
  readonly terms: Matrix;
  private readonly nonlinear: NonlinearTerms;
  private readonly course: Course;
  private readonly steps: number;
  /** At each step's start, at the first guess of its end, and as the snapshots see them. */
  private readonly begun: Stage;
  private readonly guessed: Stage;
  private readonly seen: Stage;
  /** [steps, nonlinear terms]: their change over each step. */
  private readonly changes: Matrix;
  /** [steps, 2 · input terms] */
  private readonly moments: Matrix;

  /** It covers the first `snapshots` of the record. */
  constructor(
    private readonly record: DrivenRecord,
    private readonly library: DrivenLibrary,
    snapshots: number = record.signals.rows,
  ) {
    const [nonlinear, course] = [new NonlinearTerms(library), courseOf(record, library)];
    const { width, inputsAt } = nonlinear;
    const [steps, isLinear] = [(snapshots - 1) * record.substeps, inputsAt === library.states];
    const stageWith = (inputs: Matrix): Stage => {
      const [lines, gradients] = [0, 1].map(() => zeros(steps + 1, width));
      copyRows([inputs.data, 0, inputs.columns], [lines.data, inputsAt, width], steps + 1, inputs.columns);
      for (let s = 1; s <= steps + 1; s++) lines.data[s * width - 1] = 1;
      return { lines, gradients };
    };
    [this.nonlinear, this.course, this.steps] = [nonlinear, course, steps];
    this.begun = stageWith(course.after);
    this.guessed = isLinear ? this.begun : stageWith(course.before);
    this.seen = isLinear || course.isContinuous ? this.begun : stageWith(course.seen);
    this.changes = zeros(steps, inputsAt - library.states);
    this.moments = adjoin([course.terms, course.change].map((all) => rowRange(all, 0, steps)));
    this.terms = adjoin([zeros(snapshots, inputsAt), rowRange(course.termsSeen, 0, snapshots)]);
  }

  /** Fills `terms`, and gives them. */
  forward({ carry, onTerms, onChange }: StepMatrices, units: Matrix, start: Float64Array): Matrix {
    const { nonlinear, steps, terms } = this;
    const [{ width, inputsAt }, { states }] = [nonlinear, this.library];
    const count = inputsAt - states;
    const [begun, guessed, seen] = [this.begun, this.guessed, this.seen].map(({ lines }) => lines.data);
    const [ofLine, ofChange] = [
      stack([carry, rowRange(onTerms, 0, count)]),
      rowRange(onChange, 0, count),
    ].map(transpose);
    const forcing = multiply(
      this.moments,
      stack([onTerms, onChange].map((one) => rowRange(one, count, one.rows))),
    );
    const changes = this.changes.data;
    begun.set(start);
    copyRows([forcing.data, 0, states], [begun, width, width], steps, states);
    nonlinear.complete(begun, 0, units.data);
    for (let s = 0, here = 0, next = width; s < steps; s++, here = next, next += width) {
      addProduct(ofLine, begun, here, begun, next);
      if (count === 0) continue;
      for (let j = next; j < next + states; j++) guessed[j] = begun[j];
      nonlinear.complete(guessed, next, units.data);
      for (let k = 0; k < count; k++)
        changes[s * count + k] = guessed[next + states + k] - begun[here + states + k];
      addProduct(ofChange, changes, s * count, begun, next);
      nonlinear.complete(begun, next, units.data);
    }
    const pitch = width * this.record.substeps;
    if (seen !== begun) {
      copyRows([begun, 0, pitch], [seen, 0, pitch], terms.rows, states);
      for (let n = 0; n < terms.rows; n++) nonlinear.complete(seen, n * pitch, units.data);
    }
    copyRows([seen, 0, pitch], [terms.data, 0, terms.columns], terms.rows, inputsAt);
    return terms;
  }

  /** After `forward` with the same matrices. `ofTerms` is the gradient with respect to z and the nonlinear terms at each snapshot. */
  backward({ carry, onTerms, onChange }: StepMatrices, units: Matrix, ofTerms: Matrix): RunGradient {
    const { nonlinear, steps, begun, guessed, seen } = this;
    const [{ width, inputsAt }, { states }] = [nonlinear, this.library];
    const [count, pitch] = [inputsAt - states, width * this.record.substeps];
    const stages = [...new Set([begun, guessed, seen])];
    for (const { gradients } of stages) gradients.data.fill(0);
    const [ofBegun, ofGuessed, ofSeen] = [begun, guessed, seen].map(({ gradients }) => gradients.data);
    copyRows([ofTerms.data, 0, inputsAt], [ofSeen, 0, pitch], ofTerms.rows, inputsAt);
    if (seen !== begun) {
      for (let n = 0; n < ofTerms.rows; n++)
        nonlinear.pullBack(seen.lines.data, ofSeen, n * pitch, units.data);
      copyRows([ofSeen, 0, pitch], [ofBegun, 0, pitch], ofTerms.rows, states);
    }
    const [fromLine, fromChange] = [
      stack([carry, rowRange(onTerms, 0, count)]),
      rowRange(onChange, 0, count),
    ];
    // With respect to the end of each step, and to its first guess.
    const [ofEnds, ofGuesses] = [0, 1].map(() => zeros(steps, states));
    for (let s = steps - 1, next = steps * width; s >= 0; s--, next -= width) {
      if (count > 0) {
        nonlinear.pullBack(begun.lines.data, ofBegun, next, units.data);
        addProduct(fromChange, ofBegun, next, ofGuessed, next + states);
        for (let k = next + states; k < next + inputsAt; k++) ofBegun[k - width] -= ofGuessed[k];
        nonlinear.pullBack(guessed.lines.data, ofGuessed, next, units.data);
      }
      for (let j = 0; j < states; j++) {
        ofEnds.data[s * states + j] = ofBegun[next + j];
        ofGuesses.data[s * states + j] = ofBegun[next + j] + (count > 0 ? ofGuessed[next + j] : 0);
      }
      addProduct(fromLine, ofGuesses.data, s * states, ofBegun, next - width);
    }
    nonlinear.pullBack(begun.lines.data, ofBegun, 0, units.data);

    const [ofLine, ofMoments] = [rowRange(begun.lines, 0, steps), this.moments].map((one) =>
      columnProducts(one, ofGuesses),
    );
    const half = ofMoments.rows / 2;
    return {
      carry: rowRange(ofLine, 0, states),
      onTerms: stack([rowRange(ofLine, states, inputsAt), rowRange(ofMoments, 0, half)]),
      onChange: stack([
        count > 0 ? columnProducts(this.changes, ofEnds) : zeros(0, states),
        rowRange(ofMoments, half, 2 * half),
      ]),
      units:
        units.rows > 0
          ? combine(
              stages.map(() => 1),
              stages.map((stage) => this.unitGradient(stage)),
            )
          : units,
      start: ofBegun.slice(0, states),
    };
  }

  private unitGradient({ lines, gradients }: Stage): Matrix {
    const [{ width, inputsAt }, { states, inputs, units }] = [this.nonlinear, this.library];
    const [sums, seenByUnits] = [units, states + inputs + 1].map((columns) => zeros(lines.rows, columns));
    copyRows([gradients.data, inputsAt - units, width], [sums.data, 0, units], lines.rows, units);
    copyRows([lines.data, 0, width], [seenByUnits.data, 0, seenByUnits.columns], lines.rows, states);
    copyRows(
      [lines.data, inputsAt, width],
      [seenByUnits.data, states, seenByUnits.columns],
      lines.rows,
      inputs + 1,
    );
    return columnProducts(sums, seenByUnits);
  }
}
