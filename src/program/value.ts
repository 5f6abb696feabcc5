// A formula over matrices, which is written down and not worked out. A model describes itself in these terms once, and
// every export prints or interprets that description.
import { fromRows, type Matrix } from '../numerics/matrix';
import type { Vector } from '../numerics/vector';

/** The C runtime numbers them in this order. */
export const OPERATIONS = [
  ...['input', 'constant', 'loop', 'carried', 'next', 'result'],
  ...['plus', 'minus', 'times', 'over', 'max', 'min', 'less'],
  ...['exp', 'log', 'sqrt', 'sin', 'tanh', 'floor', 'abs'],
  ...[
    'where',
    'dot',
    'transpose',
    'reshape',
    'sum',
    'largest',
    'rows',
    'columns',
    'slice',
    'adjoin',
    'count',
  ],
] as const;

export type Operation = (typeof OPERATIONS)[number];

/** A number is [1, 1], and a vector is one row. */
export type Operand = Value | number | Vector | Matrix;

/** See `loop`. */
export interface Loop {
  /** A loop within another has a greater one. */
  serial: number;
  count: Value;
  initial: Value[];
  index: Value;
  carried: Value[];
  next: Value[];
  row?: Value;
  /** The loops around it that it depends on. */
  scopes: Loop[];
}

interface Source {
  /** Of an input. */
  name?: string;
  /** Of a constant. */
  matrix?: Matrix;
  /** Of what a loop carries or gives. */
  loop?: Loop;
  scopes?: Loop[];
}

/** A matrix of doubles. Where two are combined value by value, a single row or column is repeated to fit the other. */
export class Value {
  /** The loops on whose rounds it depends. It is worked out in the innermost of them, and so never more often than it must. */
  readonly scopes: Loop[];
  readonly operands: Value[];

  constructor(
    readonly operation: Operation,
    operands: Operand[],
    readonly settings: number[] = [],
    readonly source: Source = {},
  ) {
    this.operands = operands.map(asValue);
    this.scopes = source.scopes ?? [...new Set(this.operands.flatMap(({ scopes }) => scopes))];
  }

  plus(other: Operand): Value {
    return new Value('plus', [this, other]);
  }

  minus(other: Operand): Value {
    return new Value('minus', [this, other]);
  }

  times(other: Operand): Value {
    return new Value('times', [this, other]);
  }

  over(other: Operand): Value {
    return new Value('over', [this, other]);
  }

  max(other: Operand): Value {
    return new Value('max', [this, other]);
  }

  min(other: Operand): Value {
    return new Value('min', [this, other]);
  }

  /** 1 or 0. */
  less(other: Operand): Value {
    return new Value('less', [this, other]);
  }

  greater(other: Operand): Value {
    return new Value('less', [other, this]);
  }

  map(operation: 'exp' | 'log' | 'sqrt' | 'sin' | 'tanh' | 'floor' | 'abs'): Value {
    return new Value(operation, [this]);
  }

  /** The first where this is positive, and else the second. */
  where(positive: Operand, otherwise: Operand): Value {
    return new Value('where', [this, positive, otherwise]);
  }

  /** The matrix product. */
  dot(other: Operand): Value {
    return new Value('dot', [this, other]);
  }

  transpose(): Value {
    return new Value('transpose', [this]);
  }

  /** The same values, row by row, in so many columns. */
  reshape(columns: number): Value {
    return new Value('reshape', [this], [columns]);
  }

  /** [rows, 1]: of each row. */
  sum(): Value {
    return new Value('sum', [this]);
  }

  largest(): Value {
    return new Value('largest', [this]);
  }

  /** The rows with these indices. An index past an end stands for that end. */
  rows(indices: Operand): Value {
    return new Value('rows', [this, indices]);
  }

  columns(indices: Operand): Value {
    return new Value('columns', [this, indices]);
  }

  slice(first: number, end: number = first + 1): Value {
    return new Value('slice', [this], [first, end]);
  }

  /** The number of rows. */
  count(): Value {
    return new Value('count', [this]);
  }
}

export function asValue(operand: Operand): Value {
  if (operand instanceof Value) return operand;
  const matrix =
    typeof operand === 'number' ? fromRows([[operand]]) : 'rows' in operand ? operand : fromRows([operand]);
  return new Value('constant', [], [], { matrix });
}

export const input = (name: string): Value => new Value('input', [], [], { name });

/** Blocks of equal height, side by side. */
export function beside(blocks: Operand[]): Value {
  return blocks.length === 1 ? asValue(blocks[0]) : new Value('adjoin', blocks);
}

let loops = 0;

/**
 * Runs the `body` `count` times. Each round hands `next` on to the following one, and may give a `row`. The result has what
 * the last round handed on, and all the rows.
 */
export function loop(
  count: Operand,
  initial: Operand[],
  body: (carried: Value[], index: Value) => { next: Value[]; row?: Value },
): { last: Value[]; rows: Value } {
  const own = { serial: loops++, count: asValue(count), initial: initial.map(asValue) } as Loop;
  const inside = { loop: own, scopes: [own] };
  own.index = new Value('loop', [], [], inside);
  own.carried = initial.map((_, k) => new Value('carried', [], [k], inside));
  Object.assign(own, body(own.carried, own.index));
  const used = [own.count, ...own.initial, ...own.next, ...(own.row ? [own.row] : [])];
  own.scopes = [...new Set(used.flatMap(({ scopes }) => scopes))].filter((scope) => scope !== own);
  const outside = { loop: own, scopes: own.scopes };
  return {
    last: initial.map((_, k) => new Value('result', [], [k], outside)),
    rows: new Value('next', [], [], outside),
  };
}
