// Works a program out. Exports are checked by this, and rom.py and the C runtime do the same in their languages.
import {
  adjoin,
  fromRows,
  rowsOf,
  selectColumns,
  selectRows,
  stack,
  transpose,
  zeros,
  type Matrix,
} from '../numerics/matrix';
import { multiply } from '../numerics/products';
import { clamp, maximum, range, sum } from '../numerics/vector';
import type { Program } from './program';
import type { Operation } from './value';

type Apply = (operands: Matrix[], settings: number[]) => Matrix;

const scalar = (value: number): Matrix => fromRows([[value]]);

function valueByValue(combine: (a: number, b: number, c: number) => number): Apply {
  return (operands) => {
    const [rows, columns] = (['rows', 'columns'] as const).map(
      (key) => operands.find((a) => a[key] !== 1)?.[key] ?? 1,
    );
    if (!operands.every((a) => [1, rows].includes(a.rows) && [1, columns].includes(a.columns)))
      throw new RangeError('The operands of a step do not fit each other.');
    const [a, b = a, c = a] = operands.map(({ data, ...own }) => ({
      data,
      down: own.rows > 1 ? own.columns : 0,
      across: own.columns > 1 ? 1 : 0,
    }));
    const result = zeros(rows, columns);
    for (let i = 0, k = 0; i < rows; i++)
      for (let j = 0; j < columns; j++)
        result.data[k++] = combine(
          a.data[i * a.down + j * a.across],
          b.data[i * b.down + j * b.across],
          c.data[i * c.down + j * c.across],
        );
    return result;
  };
}

const ofEachRow =
  (reduce: (line: Float64Array) => number): Apply =>
  ([a]) => ({
    rows: a.rows,
    columns: 1,
    data: Float64Array.from(rowsOf(a), reduce),
  });

const indicesIn = ({ data }: Matrix, count: number): number[] =>
  Array.from(data, (index) => clamp(index || 0, 0, count - 1));

const APPLY: Record<Exclude<Operation, 'input' | 'constant' | 'loop' | 'carried' | 'next'>, Apply> = {
  result: ([a]) => a,
  plus: valueByValue((a, b) => a + b),
  minus: valueByValue((a, b) => a - b),
  times: valueByValue((a, b) => a * b),
  over: valueByValue((a, b) => a / b),
  max: valueByValue((a, b) => Math.max(a, b)),
  min: valueByValue((a, b) => Math.min(a, b)),
  less: valueByValue((a, b) => Number(a < b)),
  exp: valueByValue(Math.exp),
  log: valueByValue(Math.log),
  sqrt: valueByValue(Math.sqrt),
  sin: valueByValue(Math.sin),
  tanh: valueByValue(Math.tanh),
  floor: valueByValue(Math.floor),
  abs: valueByValue(Math.abs),
  where: valueByValue((test, a, b) => (test > 0 ? a : b)),
  dot: ([a, b]) => multiply(a, b),
  transpose: ([a]) => transpose(a),
  reshape: ([{ data }], [columns]) => ({ rows: data.length / columns, columns, data }),
  sum: ofEachRow(sum),
  largest: ofEachRow(maximum),
  rows: ([a, indices]) => selectRows(a, indicesIn(indices, a.rows)),
  columns: ([a, indices]) => selectColumns(a, indicesIn(indices, a.columns)),
  slice: ([a], [first, end]) =>
    selectColumns(
      a,
      range(end - first).map((j) => first + j),
    ),
  adjoin: (blocks) => adjoin(blocks),
  count: ([a]) => scalar(a.rows),
};

export class Interpreter {
  private readonly given: Matrix[] = [];
  private readonly values: Matrix[] = [];
  private readonly isFresh: boolean[];

  constructor(private readonly program: Program) {
    this.isFresh = program.steps.map(() => false);
  }

  /** Inputs that are not given stay as they were. */
  evaluate(output: string, inputs: Record<string, Matrix> = {}): Matrix {
    const { program, isFresh } = this;
    let changed = 0;
    program.inputs.forEach((name, k) => {
      if (!(name in inputs)) return;
      this.given[k] = inputs[name];
      changed |= 1 << k;
    });
    program.steps.forEach(({ reads }, k) => (isFresh[k] &&= !(reads & changed)));
    const [{ step, plan }] = program.outputs.filter(({ name }) => name === output);
    for (const k of plan) if (!isFresh[k]) isFresh[k] = this.take(k) > k;
    return this.values[step];
  }

  /** Gives the place of the step that follows. */
  private take(place: number): number {
    const { values, program } = this;
    const { operation, operands, settings } = program.steps[place];
    const own = operands.map((k) => values[k]);
    if (operation === 'loop') return this.repeat(place, settings[0], own);
    if (operation === 'input') values[place] = this.given[settings[0]];
    else if (operation === 'constant') values[place] = program.constants[settings[0]];
    else if (operation !== 'carried' && operation !== 'next') values[place] = APPLY[operation](own, settings);
    return place + 1;
  }

  private repeat(head: number, end: number, [count, ...initial]: Matrix[]): number {
    const [{ values }, rows] = [this, Array<Matrix>()];
    const carry = (handed: Matrix[]): void => initial.forEach((_, k) => (values[head + 1 + k] = handed[k]));
    carry(initial);
    for (let index = 0; index < count.data[0]; index++) {
      values[head] = scalar(index);
      for (let place = head + 1; place < end;) place = this.take(place);
      const handed = this.program.steps[end].operands.map((k) => values[k]);
      carry(handed);
      rows.push(...handed.slice(initial.length));
    }
    if (rows.length > 0) values[end] = stack(rows);
    return end + 1;
  }
}
