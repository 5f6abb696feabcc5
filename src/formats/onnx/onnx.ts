// A small ONNX model, written field by field. The numbers of the fields are those of onnx.proto.
import protobuf from 'protobufjs/minimal';
import { product } from '../../numerics/vector';

export type OnnxOperator = 'MatMul' | 'Add' | 'Sub' | 'Mul' | 'Div' | 'Sin' | 'Relu' | 'Tanh' | 'Identity';

/** A float32 tensor of shape [batch, width]. */
export interface OnnxPort {
  name: string;
  width: number;
}

export interface OnnxConstant {
  shape: number[];
  /** Row-major. It is rounded to float32. */
  data: ArrayLike<number>;
}

export interface OnnxNode {
  op: OnnxOperator;
  inputs: string[];
  output: string;
}

export interface OnnxGraph {
  name: string;
  input: OnnxPort;
  output: OnnxPort;
  constants: Record<string, OnnxConstant>;
  /** In the order of evaluation. */
  nodes: OnnxNode[];
}

const OPSET = 13;
/** The version of the file format that came with that opset. */
const IR_VERSION = 7;
const FLOAT32 = 1;
const [VARINT, LENGTH_DELIMITED] = [0, 2];

/** An integer, a text, or bytes, which may be a nested message. */
type Field = [number: number, value: number | string | Uint8Array];

function message(fields: Field[]): Uint8Array {
  const writer = protobuf.Writer.create();
  for (const [number, value] of fields) {
    writer.uint32((number << 3) | (typeof value === 'number' ? VARINT : LENGTH_DELIMITED));
    if (typeof value === 'number') writer.int64(value);
    else if (typeof value === 'string') writer.string(value);
    else writer.bytes(value);
  }
  return writer.finish();
}

function repeated(number: number, values: Field[1][]): Field[] {
  return values.map((value) => [number, value]);
}

function tensorProto([name, { shape, data }]: [string, OnnxConstant]): Uint8Array {
  if (data.length !== product(shape)) throw new RangeError(`The constant ${name} does not fill its shape.`);
  const field = { dims: 1, dataType: 2, name: 8, rawData: 9 };
  return message([
    ...repeated(field.dims, shape),
    [field.dataType, FLOAT32],
    [field.name, name],
    [field.rawData, new Uint8Array(Float32Array.from(data).buffer)],
  ]);
}

function valueInfoProto({ name, width }: OnnxPort): Uint8Array {
  const field = {
    name: 1,
    type: 2,
    tensorType: 1,
    elementType: 1,
    shape: 2,
    dim: 1,
    dimValue: 1,
    dimParam: 2,
  };
  const axes = [message([[field.dimParam, 'batch']]), message([[field.dimValue, width]])];
  const tensorType = message([
    [field.elementType, FLOAT32],
    [field.shape, message(repeated(field.dim, axes))],
  ]);
  return message([
    [field.name, name],
    [field.type, message([[field.tensorType, tensorType]])],
  ]);
}

function nodeProto({ op, inputs, output }: OnnxNode, index: number): Uint8Array {
  const field = { input: 1, output: 2, name: 3, opType: 4 };
  return message([
    ...repeated(field.input, inputs),
    [field.output, output],
    [field.name, `${op}_${index}`],
    [field.opType, op],
  ]);
}

function graphProto({ name, input, output, constants, nodes }: OnnxGraph): Uint8Array {
  const field = { node: 1, name: 2, initializer: 5, input: 11, output: 12 };
  return message([
    ...repeated(field.node, nodes.map(nodeProto)),
    [field.name, name],
    ...repeated(field.initializer, Object.entries(constants).map(tensorProto)),
    [field.input, valueInfoProto(input)],
    [field.output, valueInfoProto(output)],
  ]);
}

export function encodeOnnx(graph: OnnxGraph): Uint8Array {
  const field = { irVersion: 1, producerName: 2, graph: 7, opsetImport: 8, opsetDomain: 1, opsetVersion: 2 };
  return message([
    [field.irVersion, IR_VERSION],
    [field.producerName, 'WgLaSDI'],
    [field.graph, graphProto(graph)],
    [
      field.opsetImport,
      message([
        [field.opsetDomain, ''],
        [field.opsetVersion, OPSET],
      ]),
    ],
  ]);
}
