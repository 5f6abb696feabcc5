import type { OnnxGraph, OnnxOperator } from '../formats/onnx/onnx';
import type { Activation, Network } from '../models/stateSpace/network';
import { transpose, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import { modesAt, type Basis } from '../space/basis';
import type { ExportedOde } from './plainForm';

const ACTIVATIONS: Record<Activation, OnnxOperator> = { sine: 'Sin', relu: 'Relu', tanh: 'Tanh' };

/** A value in a graph, or an array to put there. */
type Operand = string | Matrix | Float64Array;
type Apply = (op: OnnxOperator, ...operands: Operand[]) => string;

function graph(
  name: string,
  input: OnnxGraph['input'],
  output: OnnxGraph['output'],
  build: (apply: Apply, x: string) => string,
): OnnxGraph {
  const [constants, nodes]: [OnnxGraph['constants'], OnnxGraph['nodes']] = [{}, []];
  const apply: Apply = (op, ...operands) => {
    const inputs = operands.map((operand, k) => {
      if (typeof operand === 'string') return operand;
      const constant = `constant${nodes.length}_${k}`;
      constants[constant] =
        operand instanceof Float64Array
          ? { shape: [operand.length], data: operand }
          : { shape: [operand.rows, operand.columns], data: operand.data };
      return constant;
    });
    nodes.push({ op, inputs, output: `value${nodes.length}` });
    return `value${nodes.length - 1}`;
  };
  nodes.push({ op: 'Identity', inputs: [build(apply, input.name)], output: output.name });
  return { name, input, output, constants, nodes };
}

function throughNetwork(apply: Apply, { activation, layers, bypass }: Network, x: string): string {
  const outputs = layers.reduce((value, { weights, bias }, depth) => {
    const linear = apply('Add', apply('MatMul', value, weights), bias);
    return depth < layers.length - 1 ? apply(ACTIVATIONS[activation], linear) : linear;
  }, x);
  return bypass ? apply('Add', outputs, apply('MatMul', x, bypass)) : outputs;
}

/** A basis with its modes as one matrix. */
type DenseBasis = Omit<Basis, 'modes'> & { modes?: Matrix };

function lifted(apply: Apply, { mean, scale, modes }: DenseBasis, coordinates: string): string {
  return apply('Add', apply('Mul', modes ? apply('MatMul', coordinates, modes) : coordinates, scale), mean);
}

/** The networks with the basis folded in, by file name. States are flat and in the data's units. */
export function onnxGraphs(
  blocked: Basis,
  { ode: { encoder, decoder, library }, corrections }: ExportedOde,
): Record<string, OnnxGraph> {
  const basis = { ...blocked, modes: blocked.modes && modesAt(blocked, range(blocked.mean.length)) };
  const correction = corrections.at(0);
  const [state, latent] = [
    { name: 'u', width: basis.mean.length },
    { name: 'z', width: library.size },
  ];
  // The decoder's outputs bring the rest of the mean.
  const remainder = { ...basis, mean: basis.mean.map((value) => value * (1 - (correction?.odeWeight ?? 1))) };
  return {
    'encoder.onnx': graph('encoder', state, latent, (apply, u) => {
      const scaled = apply('Div', apply('Sub', u, basis.mean), basis.scale);
      return throughNetwork(
        apply,
        encoder,
        basis.modes ? apply('MatMul', scaled, transpose(basis.modes)) : scaled,
      );
    }),
    'decoder.onnx': graph('decoder', latent, state, (apply, z) =>
      lifted(apply, basis, throughNetwork(apply, decoder, z)),
    ),
    ...(correction && {
      'correction.onnx': graph(
        'correction',
        { name: 'c', width: correction.values[0].columns },
        state,
        (apply, c) => lifted(apply, remainder, c),
      ),
    }),
  };
}
