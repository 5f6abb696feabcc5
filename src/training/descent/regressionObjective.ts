import * as tf from '@tensorflow/tfjs-core';
import { stack, type Matrix } from '../../numerics/matrix';
import { arraysOf, mapNetwork, type Network } from '../../rom/network';
import { squaredNorm } from './losses';
import type { Objective } from './objective';
import { toTensor } from '../backend/tensorBackend';
import { forward } from './tensorModel';

/** A network and the trajectories that it should map to one another. */
export interface Regression {
  network: Network;
  inputs: Matrix[];
  targets: Matrix[];
}

/** The mean of ‖network(input) - target‖² for each named regression. */
export function regressionObjective(regressions: Record<string, Regression>): Objective {
  const parts = Object.entries(regressions).map(([name, { network, inputs, targets }]) => ({
    name,
    network,
    x: toTensor(stack(inputs)),
    y: toTensor(stack(targets)),
  }));
  return {
    parameters: parts.flatMap(({ network }) => arraysOf(network)),
    shares: parts.map(({ name, network, x, y }) => (tensorOf) => ({
      [name]: tf.mul(1 / x.shape[0], squaredNorm(tf.sub(forward(mapNetwork(network, tensorOf), x).value, y))),
    })),
    dispose: () => tf.dispose(parts.map(({ x, y }) => [x, y])),
  };
}
