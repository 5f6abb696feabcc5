// Predicted against true values, of each field and each output, gathered case by case.
import { variableIndices, variablePlaces } from '../../data/stateLayout';
import { Random } from '../../numerics/random';
import { lastOf, range, spreadIndices } from '../../numerics/vector';
import { rangeReader } from '../../outputs/outputRanges';
import { outputReader, type Output } from '../../outputs/readOutputs';
import type { Model } from '../../rom/model';
import { solvedOutputs } from '../measureBySolve';
import type { Parity } from './drawings';
import type { Compared } from './references';

/** Dots in one plot, over all its cases. */
const [FIELD_DOTS, CURVE_DOTS] = [2000, 300];

/** Of one output over the cases, in its own units. Each error is the largest. */
export interface OutputErrors {
  name: string;
  /** The least and the greatest value that is predicted. */
  span: [number, number];
  /** Half the width of its 90 % range. */
  estimated: number;
  measured?: number;
  /** How many true values there were, and how many of them that range held. */
  count: number;
  held: number;
}

/** The indices in a state of each variable but the mesh's own coordinates. */
export function fieldsOf({ layout }: Model): { name: string; indices: Int32Array }[] {
  const coordinates = variablePlaces(layout).find(({ isCoordinates }) => isCoordinates)?.name;
  const masked = new Set(layout.mask);
  return variableIndices(layout)
    .filter(({ name }) => name !== coordinates)
    .map(({ name, indices }) => ({ name, indices: indices.filter((index) => !masked.has(index)) }));
}

/** Where a variable is missed most, as an index into all the snapshots' values. */
export function largestMiss({ truth, prediction }: Compared, indices: Int32Array): number {
  let [worst, largest] = [indices[0], -1];
  for (let start = 0; start < truth.data.length; start += truth.columns)
    for (const index of indices) {
      const miss = Math.abs(prediction.data[start + index] - truth.data[start + index]);
      if (miss > largest) [worst, largest] = [start + index, miss];
    }
  return worst;
}

export class Parities {
  readonly fields: Parity[];
  readonly outputs: Required<Parity>[];
  readonly errors: OutputErrors[];
  private readonly variables: ReturnType<typeof fieldsOf>;
  private readonly random = new Random(0, 'parity plots');

  constructor(
    model: Model,
    private readonly wanted: Output[],
    private readonly cases: number,
  ) {
    this.variables = fieldsOf(model).filter(({ indices }) => indices.length > 0);
    this.fields = this.variables.map(({ name }) => ({ name, truths: [], predictions: [] }));
    this.outputs = wanted.map(({ name }) => ({ name, truths: [], predictions: [], low: [], high: [] }));
    this.errors = wanted.map(({ name }) => ({
      name,
      span: [Infinity, -Infinity],
      estimated: 0,
      count: 0,
      held: 0,
    }));
  }

  /** Values at random, and always the worst. */
  addFields(compared: Compared): void {
    const { truth, prediction } = compared;
    const pick = (count: number): number => Math.floor(count * this.random.uniform());
    this.variables.forEach(({ indices }, k) => {
      const some = range(Math.ceil(FIELD_DOTS / this.cases)).map(
        () => pick(truth.rows) * truth.columns + indices[pick(indices.length)],
      );
      for (const at of new Set([largestMiss(compared, indices), ...some])) {
        this.fields[k].truths.push(Math.fround(truth.data[at]));
        this.fields[k].predictions.push(Math.fround(prediction.data[at]));
      }
    });
  }

  /** Without a truth that lasts as long as the model, only the estimates are added. */
  addOutputs({
    point,
    model,
    initialState,
    truth,
  }: Pick<Compared, 'point' | 'model'> & Partial<Compared>): void {
    const [{ wanted: outputs }, { times }] = [this, model];
    if (outputs.length === 0) return;
    const isWhole = truth && lastOf(times) - lastOf(truth.times) <= 1e-6 * (lastOf(times) - times[0]);
    const solved = isWhole ? solvedOutputs({ model, outputs }, truth, point) : {};
    const values = outputReader(model, outputs)(point, { initialState });
    const ranges = rangeReader(model, outputs)(point, { initialState });
    outputs.forEach(({ name }, k) => {
      const [predictions, low, high] = [values[k], ranges[k].low, ranges[k].high].map((one) => [one].flat());
      const truths = Object.hasOwn(solved, name) ? [solved[name]].flat() : [];
      const [errors, parity] = [this.errors[k], this.outputs[k]];
      const drawn = new Set(spreadIndices(0, predictions.length - 1, Math.ceil(CURVE_DOTS / this.cases)));
      predictions.forEach((value, n) => {
        // A place may lie outside some of the shapes.
        if (Number.isNaN(value)) return;
        errors.span = [Math.min(errors.span[0], value), Math.max(errors.span[1], value)];
        errors.estimated = Math.max(errors.estimated, (high[n] - low[n]) / 2);
        if (!Number.isFinite(truths.at(n))) return;
        const miss = Math.abs(value - truths[n]);
        const isWorst = miss > (errors.measured ?? 0);
        errors.measured = Math.max(errors.measured ?? 0, miss);
        errors.count += 1;
        errors.held += Number(low[n] <= truths[n] && truths[n] <= high[n]);
        if (!drawn.has(n) && !isWorst) return;
        parity.truths.push(truths[n]);
        parity.predictions.push(value);
        parity.low.push(low[n]);
        parity.high.push(high[n]);
      });
    });
  }
}
