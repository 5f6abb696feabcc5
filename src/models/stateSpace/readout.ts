import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import { adjoin, copy, ones, rowRange, type Matrix } from '../../numerics/matrix';
import { addScaled, range, sum } from '../../numerics/vector';
import { lastHiddenValues, type Network } from './network';
import { normalEquations, type NormalEquations } from './weakEquations';

/** The penalty on the bias and the bypass, which only has to keep the equations solvable. */
const LINEAR_PENALTY = 1e-10;

/**
 * Refits a network's readout (its last layer and bypass) by ridge regression: minimises mean ‖network(x) -
 * target‖² + penalty · ‖last weights‖² with the hidden layers fixed. Not in the paper. For the roll-out finish,
 * x is the integrated ODE and the target is the sample.
 */
export class Readout {
  private readonly equations: NormalEquations;
  private readonly rows: number;

  constructor(
    private readonly network: Network,
    inputs: Matrix[],
    targets: Matrix[],
  ) {
    this.rows = sum(inputs.map((x) => x.rows));
    this.equations = inputs.reduce<NormalEquations | undefined>((total, x, i) => {
      const features = [lastHiddenValues(network, x), ones(x.rows), ...(network.bypass ? [x] : [])];
      const own = normalEquations(adjoin(features), targets[i]);
      if (total)
        for (const part of ['gram', 'moments'] as const) addScaled(own[part].data, 1, total[part].data);
      return own;
    }, undefined) as NormalEquations;
  }

  /** `penalty` weighs the squared last-layer weights against the mean squared error. */
  solve(penalty: number): Network {
    const { activation, layers, bypass } = this.network;
    const hidden = layers[layers.length - 1].weights.rows;
    const { gram, moments } = this.equations;
    const shrinkage = range(gram.rows).map((k) => this.rows * (k < hidden ? penalty : LINEAR_PENALTY));
    const solution = solveSymmetric(addToDiagonal(gram, shrinkage), moments);
    const part = (first: number, end: number): Matrix => copy(rowRange(solution, first, end));
    return {
      activation,
      layers: [...layers.slice(0, -1), { weights: part(0, hidden), bias: part(hidden, hidden + 1) }],
      ...(bypass && { bypass: part(hidden + 1, solution.rows) }),
    };
  }
}
