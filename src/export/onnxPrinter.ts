// A program as an ONNX graph, in double precision. It uses only operators that ONNX Runtime has long had for doubles.
import {
  ELEMENT,
  type OnnxConstant,
  type OnnxGraph,
  type OnnxNode,
  type OnnxPort,
} from '../formats/onnx/onnx';
import { range } from '../numerics/vector';
import type { Program, Step } from '../program/program';
import type { Operation } from '../program/value';

/** A port of doubles, and the width of the matrix that the program sees in an input. */
export interface Port extends Omit<OnnxPort, 'element'> {
  columns?: number;
}

const DIRECT: Partial<Record<Operation, string>> = {
  ...{ plus: 'Add', minus: 'Sub', times: 'Mul', over: 'Div', max: 'Max', min: 'Min' },
  ...{ exp: 'Exp', log: 'Log', sqrt: 'Sqrt', sin: 'Sin', tanh: 'Tanh', abs: 'Abs' },
  ...{ dot: 'MatMul', transpose: 'Transpose' },
};

/** The graph's own names begin so, and no port's may. */
export const INTERNAL = '__';

const matrixPort = (name: string): OnnxPort => ({ name, element: 'double', shape: ['', ''] });

class Printer {
  readonly constants = new Map<string, OnnxConstant>();
  nodes: OnnxNode[] = [];
  /** Of each step's value, and of a carried one after its loop. */
  readonly names: string[] = [];
  private readonly lastNames: string[] = [];
  private serial = 0;

  constructor(
    private readonly program: Program,
    private readonly inputs: Port[],
  ) {}

  print(first: number, end: number): void {
    for (let place = first; place < end; place++) {
      const step = this.program.steps[place];
      if (step.operation === 'loop') place = this.printLoop(place, step);
      else this.names[place] = this.printStep(step);
    }
  }

  integers(values: number | number[]): string {
    const data = BigInt64Array.from([values].flat(), BigInt);
    return this.constant(JSON.stringify(values), Array.isArray(values) ? [values.length] : [], data);
  }

  private constant(key: string, shape: number[], data: OnnxConstant['data']): string {
    this.constants.set(key, { name: INTERNAL + key, shape, data });
    return INTERNAL + key;
  }

  private fresh(): string {
    return `${INTERNAL}v${this.serial++}`;
  }

  private apply(op: string, inputs: string[], attributes?: OnnxNode['attributes']): string {
    const output = this.fresh();
    this.nodes.push({ op, inputs, outputs: [output], attributes });
    return output;
  }

  private cast(name: string, element: OnnxPort['element'], shape?: number[]): string {
    const cast = this.apply('Cast', [name], { to: ELEMENT[element] });
    return shape ? this.apply('Reshape', [cast, this.integers(shape)]) : cast;
  }

  private lengthOf(name: string, axis: number): string {
    return this.apply('Gather', [this.apply('Shape', [name]), this.integers(axis)]);
  }

  private printStep({ operation, operands, settings }: Step): string {
    const own = operands.map((k) => this.names[k]);
    const [a, b, c] = own;
    switch (operation) {
      case 'input': {
        const { name, columns = 1 } = this.inputs[settings[0]];
        return this.apply('Reshape', [name, this.integers([-1, columns])]);
      }
      case 'constant': {
        const { rows, columns, data } = this.program.constants[settings[0]];
        return this.constant(`c${settings[0]}`, [rows, columns], data);
      }
      case 'result':
        return this.lastNames[operands[0]];
      case 'less':
        return this.cast(this.apply('Less', own), 'double');
      case 'floor': {
        const whole = this.cast(this.cast(a, 'int64'), 'double');
        return this.apply('Sub', [whole, this.cast(this.apply('Less', [a, whole]), 'double')]);
      }
      case 'where':
        return this.apply('Where', [
          this.apply('Greater', [a, this.constant('zero', [], Float64Array.of(0))]),
          b,
          c,
        ]);
      case 'reshape':
        return this.apply('Reshape', [a, this.integers([-1, settings[0]])]);
      case 'sum':
        return this.apply('ReduceSum', [a, this.integers([1])]);
      case 'largest':
        return this.apply('ReduceMax', [a], { axes: [1] });
      case 'rows':
      case 'columns': {
        const axis = Number(operation === 'columns');
        const last = this.apply('Sub', [this.lengthOf(a, axis), this.integers(1)]);
        return this.apply(
          'Gather',
          [a, this.apply('Clip', [this.cast(b, 'int64', [-1]), this.integers(0), last])],
          { axis },
        );
      }
      case 'slice':
        return this.apply('Slice', [a, ...[...settings, 1].map((value) => this.integers([value]))]);
      case 'adjoin':
        return this.apply('Concat', own, { axis: 1 });
      case 'count':
        return this.cast(this.lengthOf(a, 0), 'double', [1, 1]);
      default:
        return this.apply(DIRECT[operation] ?? operation, own);
    }
  }

  /** Gives the place of its `next`. */
  private printLoop(head: number, { operands: [count, ...initial], settings: [end] }: Step): number {
    const [outer, index, going] = [this.nodes, this.fresh(), this.fresh()];
    const inputs = [this.cast(this.names[count], 'int64', []), '', ...initial.map((k) => this.names[k])];
    this.nodes = [];
    this.names[head] = this.cast(index, 'double', [1, 1]);
    const carried = range(initial.length).map((k) => (this.names[head + 1 + k] = this.fresh()));
    this.print(head + 1 + initial.length, end);
    const handed = this.program.steps[end].operands.map((k) => this.apply('Identity', [this.names[k]]));
    const body: OnnxGraph = {
      name: this.fresh(),
      inputs: [
        { name: index, element: 'int64', shape: [] },
        { name: going, element: 'bool', shape: [] },
        ...carried.map(matrixPort),
      ],
      outputs: [
        { name: this.apply('Identity', [going]), element: 'bool', shape: [] },
        ...handed.map(matrixPort),
      ],
      constants: [],
      nodes: this.nodes,
    };
    const outputs = handed.map((_, k) => (this.lastNames[head + 1 + k] = this.fresh()));
    this.nodes = [...outer, { op: 'Loop', inputs, outputs, attributes: { body } }];
    if (handed.length > initial.length)
      this.names[end] = this.apply('Flatten', outputs.slice(-1), { axis: 2 });
    return end;
  }
}

/** There is a port for each of the program's inputs and outputs. */
export function printOnnx(program: Program, inputs: Port[], outputs: Port[]): OnnxGraph {
  const printer = new Printer(program, inputs);
  printer.print(0, program.steps.length);
  const shaped = outputs.map(({ name, shape }, k): OnnxNode => ({
    op: 'Reshape',
    inputs: [
      printer.names[program.outputs[k].step],
      printer.integers(shape.map((axis) => (typeof axis === 'string' ? -1 : axis))),
    ],
    outputs: [name],
  }));
  const ofDoubles = (ports: Port[]): OnnxPort[] =>
    ports.map(({ name, shape }) => ({ name, shape, element: 'double' }));
  return {
    name: 'model',
    inputs: ofDoubles(inputs),
    outputs: ofDoubles(outputs),
    constants: [...printer.constants.values()],
    nodes: [...printer.nodes, ...shaped],
  };
}
