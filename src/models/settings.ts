// What a fit may be told. "auto" leaves a setting to the folds. docs/config.md describes each under its key.
import type { Activation } from './stateSpace/network';

type Auto<T> = T | 'auto';

export interface InterpolationSettings {
  /** Whether each steady part is a single number. It has no gain, and each fold finds its own kernel. */
  isOfNumbers?: boolean;
  clock: Auto<boolean>;
  gain: Auto<boolean>;
}

export interface OdeSettings {
  latent: Auto<number>;
  degree: Auto<number>;
  trigonometric: boolean;
  memory: Auto<boolean>;
  coefficients: Auto<'shared' | 'perSample'>;
  interpolation: Auto<'knn' | 'rbf' | 'gp'>;
  neighbours: number;
  ridge: Auto<number>;
  threshold: number;
  /** The paper's weak form, or gLaSDI's strong one. */
  form: 'weak' | 'strong';
  support: Auto<number>;
  /** Whether Ξ is solved for, by least squares or by WENDy's reweighting of that, or found by Adam alone. */
  solver: 'leastSquares' | 'wendy' | 'adam';
  /** β3 / β1: the weight of ‖Ξ‖² beside the latent derivative loss. */
  sizePenalty: number;
  /** Whether each derivative loss is divided by the mean square of its derivative. */
  hasRelativeLosses: boolean;
  /** Whether the samples were smoothed in time. */
  isSmoothed: boolean;
  rolloutFinish: boolean;
}

/** Equation (24). */
export interface LossWeights {
  type: 'I' | 'II';
  beta1: number;
  beta2: number;
  beta3: number;
}

export interface NetworkSettings {
  hidden: Auto<number[]>;
  activation: Activation;
  start: Auto<'modes' | 'parameters' | 'random'>;
  loss: LossWeights;
  epochs: number;
  epochsPerRound: number;
  learningRate: number;
  annealing: boolean;
  seed: number;
}

/** The methods that may compete. Steady cases have one of their own, whatever is asked for. */
export type MethodName = 'interpolation' | 'operatorInference' | 'networks';

export interface FitSettings {
  methods: MethodName[];
  interpolation: InterpolationSettings;
  ode: OdeSettings;
  networks: NetworkSettings;
  /** The ODE's weight in its stack with interpolation. With "alone" it has no stack. */
  odeWeight: Auto<number> | 'alone';
}
