// Formulas as a flat list of steps.
import { createHash } from 'node:crypto';
import type { Matrix } from '../numerics/matrix';
import type { Loop, Operation, Value } from './value';

/**
 * Its operands are earlier steps. A loop is a run of steps: `loop` [count, initial values], which is the round's index and
 * has the place of its `next` as its setting; one `carried` for each initial value; the body; and `next` [values to carry
 * on, perhaps a row], which is all the rows afterwards. A `result` is the last value of a `carried`.
 */
export interface Step {
  operation: Operation;
  operands: number[];
  /** An input's or a constant's index, a slice's ends, or a reshape's columns. */
  settings: number[];
  /** The inputs that it depends on, one bit each. It needs working out again only when one of those changes. */
  reads: number;
}

export interface Program {
  inputs: string[];
  constants: Matrix[];
  steps: Step[];
  /** The step that gives each output, and the steps outside of any loop that it needs, in order. */
  outputs: { name: string; step: number; plan: number[] }[];
}

interface Draft {
  operation: Operation;
  operands: Draft[];
  settings: number[];
  serial: number;
  /** Of a loop. It ends with the `next`. */
  body?: Draft[];
}

/** Puts each step into the innermost loop that it depends on. Equal steps become one. */
class Drafter {
  readonly constants: Matrix[] = [];
  readonly top: Draft[] = [];
  private readonly ofValues = new Map<Value, Draft>();
  private readonly ofLoops = new Map<Loop, Draft[]>();
  private readonly ofKeys = new Map<string, Draft>();
  private serial = 0;

  constructor(private readonly inputs: string[]) {}

  draftOf(value: Value): Draft {
    const known = this.ofValues.get(value) ?? this.fresh(value);
    this.ofValues.set(value, known);
    return known;
  }

  private fresh({ operation, operands, settings, scopes, source: { name, matrix, loop } }: Value): Draft {
    if (matrix) {
      const key = `${matrix.rows} ${matrix.columns} ${createHash('sha256').update(matrix.data).digest('base64')}`;
      return this.ofKeys.get(key) ?? this.added(key, 'constant', [], [this.constants.push(matrix) - 1], []);
    }
    if (name !== undefined && !this.inputs.includes(name))
      throw new Error(`${name} is no input of this program.`);
    const body = loop && this.bodyOf(loop);
    if (body && operation === 'next') return body[body.length - 1];
    const own = body ? [body[settings[0]]] : operands.map((operand) => this.draftOf(operand));
    const all = name === undefined ? (body ? [] : settings) : [this.inputs.indexOf(name)];
    const key = `${operation} ${own.map(({ serial }) => serial).join()} ${all.join()}`;
    return this.ofKeys.get(key) ?? this.added(key, operation, own, all, scopes);
  }

  private bodyOf(loop: Loop): Draft[] {
    const known = this.ofLoops.get(loop);
    if (known) return known;
    const [operands, body] = [[loop.count, ...loop.initial].map((one) => this.draftOf(one)), Array<Draft>()];
    const head = { ...this.draft('loop', operands), body };
    this.ofLoops.set(loop, body);
    this.ofValues.set(loop.index, head);
    for (const value of loop.carried)
      this.ofValues.set(value, body[body.push(this.draft('carried', [])) - 1]);
    const handed = [...loop.next, ...(loop.row ? [loop.row] : [])].map((one) => this.draftOf(one));
    body.push(this.draft('next', handed));
    this.homeOf(loop.scopes).push(head);
    return body;
  }

  private draft(operation: Operation, operands: Draft[], settings: number[] = []): Draft {
    return { operation, operands, settings, serial: this.serial++ };
  }

  private added(
    key: string,
    operation: Operation,
    operands: Draft[],
    settings: number[],
    scopes: Loop[],
  ): Draft {
    const draft = this.draft(operation, operands, settings);
    this.ofKeys.set(key, draft);
    this.homeOf(scopes).push(draft);
    return draft;
  }

  private homeOf(scopes: Loop[]): Draft[] {
    const innermost = scopes.toSorted((a, b) => a.serial - b.serial).at(-1);
    return (innermost && this.ofLoops.get(innermost)) ?? this.top;
  }
}

const flattened = (draft: Draft): Draft[] => [draft, ...(draft.body ?? []).flatMap(flattened)];

export function compile(inputs: string[], outputs: [name: string, value: Value][]): Program {
  const drafter = new Drafter(inputs);
  const results = outputs.map(([, value]) => drafter.draftOf(value));
  const blocks = drafter.top.map(flattened);
  const places = new Map(blocks.flat().map((draft, k) => [draft, k]));
  const placeOf = (draft: Draft): number => places.get(draft) ?? NaN;
  const steps: Step[] = [];
  /** For each step, the first of its block. For such a first step, the blocks that its block uses. */
  const [heads, uses] = [Array<number>(), new Map<number, number[]>()];
  for (const block of blocks) {
    const head = steps.length;
    const used = block.flatMap(({ operands }) => operands.map(placeOf)).filter((k) => k < head);
    const own = block[0].operation === 'input' ? 1 << block[0].settings[0] : 0;
    const reads = used.reduce((bits, k) => bits | steps[k].reads, own);
    uses.set(
      head,
      used.map((k) => heads[k]),
    );
    for (const { operation, operands, settings, body } of block) {
      steps.push({
        operation,
        operands: operands.map(placeOf),
        settings: body?.slice(-1).map(placeOf) ?? settings,
        reads,
      });
      heads.push(head);
    }
  }
  const planFor = (step: number): number[] => {
    const needed = new Set([heads[step]]);
    for (const head of needed) for (const other of uses.get(head) ?? []) needed.add(other);
    return [...needed].sort((a, b) => a - b);
  };
  return {
    inputs,
    constants: drafter.constants,
    steps,
    outputs: results.map(placeOf).map((step, k) => ({ name: outputs[k][0], step, plan: planFor(step) })),
  };
}
