// An ONNX model, written field by field. The numbers of the fields are those of onnx.proto.
import protobuf from 'protobufjs/minimal';

export const ELEMENT = { int64: 7, bool: 9, double: 11 } as const;

/** A text stands for an axis of any length, which it names. */
export interface OnnxPort {
  name: string;
  element: keyof typeof ELEMENT;
  shape: (number | string)[];
}

export interface OnnxConstant {
  name: string;
  shape: number[];
  /** Row-major. */
  data: Float64Array | BigInt64Array;
}

export interface OnnxNode {
  op: string;
  inputs: string[];
  outputs: string[];
  attributes?: Record<string, number | number[] | OnnxGraph>;
}

export interface OnnxGraph {
  name: string;
  inputs: OnnxPort[];
  outputs: OnnxPort[];
  constants: OnnxConstant[];
  /** In the order of evaluation. */
  nodes: OnnxNode[];
}

const OPSET = 13;
/** The version of the file format that came with that opset. */
const IR_VERSION = 7;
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

function tensorProto({ name, shape, data }: OnnxConstant): Uint8Array {
  const field = { dims: 1, dataType: 2, name: 8, rawData: 9 };
  return message([
    ...repeated(field.dims, shape),
    [field.dataType, data instanceof Float64Array ? ELEMENT.double : ELEMENT.int64],
    [field.name, name],
    [field.rawData, new Uint8Array(data.buffer, data.byteOffset, data.byteLength)],
  ]);
}

function valueInfoProto({ name, element, shape }: OnnxPort): Uint8Array {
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
  const axes = shape.map((axis) =>
    message(axis === '' ? [] : [[typeof axis === 'number' ? field.dimValue : field.dimParam, axis]]),
  );
  const tensorType = message([
    [field.elementType, ELEMENT[element]],
    [field.shape, message(repeated(field.dim, axes))],
  ]);
  return message([
    [field.name, name],
    [field.type, message([[field.tensorType, tensorType]])],
  ]);
}

function attributeProto([name, value]: [string, number | number[] | OnnxGraph]): Uint8Array {
  const [field, type] = [
    { name: 1, int: 3, graph: 6, ints: 8, type: 20 },
    { int: 2, graph: 5, ints: 7 },
  ];
  const [kind, values] =
    typeof value === 'number'
      ? (['int', [value]] as const)
      : Array.isArray(value)
        ? (['ints', value] as const)
        : (['graph', [graphProto(value)]] as const);
  return message([[field.name, name], ...repeated(field[kind], [...values]), [field.type, type[kind]]]);
}

function nodeProto({ op, inputs, outputs, attributes = {} }: OnnxNode): Uint8Array {
  const field = { input: 1, output: 2, opType: 4, attribute: 5 };
  return message([
    ...repeated(field.input, inputs),
    ...repeated(field.output, outputs),
    [field.opType, op],
    ...repeated(field.attribute, Object.entries(attributes).map(attributeProto)),
  ]);
}

function graphProto({ name, inputs, outputs, constants, nodes }: OnnxGraph): Uint8Array {
  const field = { node: 1, name: 2, initializer: 5, input: 11, output: 12 };
  return message([
    ...repeated(field.node, nodes.map(nodeProto)),
    [field.name, name],
    ...repeated(field.initializer, constants.map(tensorProto)),
    ...repeated(field.input, inputs.map(valueInfoProto)),
    ...repeated(field.output, outputs.map(valueInfoProto)),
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
