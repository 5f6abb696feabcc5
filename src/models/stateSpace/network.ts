import { combine, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { doubleSine } from '../../numerics/sine';

export type Activation = 'sine' | 'relu' | 'tanh';

/** x · weights + bias, with weights [inputs, outputs] and bias [1, outputs]. */
export interface Layer<T = Matrix> {
  weights: T;
  bias: T;
}

/** An encoder or a decoder, equation (4). T is the kind of array: a matrix here, a tensor during training. */
export interface Network<T = Matrix> {
  activation: Activation;
  /** Every layer but the last is followed by the activation. */
  layers: Layer<T>[];
  /** [inputs, outputs]: a linear map of the input, added to the output (a skip connection). */
  bypass?: T;
}

/** Each changes its argument in place. */
const ACTIVATIONS: Record<Activation, (x: Float64Array) => void> = {
  sine: (x) => doubleSine(x, 0, x),
  relu: (x) => x.forEach((value, i) => (x[i] = Math.max(value, 0))),
  tanh: (x) => x.forEach((value, i) => (x[i] = Math.tanh(value))),
};

export function applyLayer({ weights, bias }: Layer, inputs: Matrix): Matrix {
  const outputs = multiply(inputs, weights);
  const { data, columns } = outputs;
  for (let start = 0; start < data.length; start += columns) {
    for (let j = 0; j < columns; j++) data[start + j] += bias.data[j];
  }
  return outputs;
}

/** What the last layer receives, one row an input. */
export function lastHiddenValues({ activation, layers }: Network, inputs: Matrix): Matrix {
  const activate = ACTIVATIONS[activation];
  return layers.slice(0, -1).reduce((values, layer) => {
    const outputs = applyLayer(layer, values);
    activate(outputs.data);
    return outputs;
  }, inputs);
}

export function applyNetwork(network: Network, inputs: Matrix): Matrix {
  const outputs = applyLayer(network.layers[network.layers.length - 1], lastHiddenValues(network, inputs));
  return network.bypass ? combine([1, 1], [outputs, multiply(inputs, network.bypass)]) : outputs;
}

/** The same network with each array converted, always in the same order. */
export function mapNetwork<A, B>(
  { activation, layers, bypass }: Network<A>,
  convert: (array: A) => B,
): Network<B> {
  return {
    activation,
    layers: layers.map(({ weights, bias }) => ({ weights: convert(weights), bias: convert(bias) })),
    ...(bypass && { bypass: convert(bypass) }),
  };
}

export function arraysOf<T>({ layers, bypass }: Network<T>): T[] {
  return [...layers.flatMap(({ weights, bias }) => [weights, bias]), ...(bypass ? [bypass] : [])];
}
