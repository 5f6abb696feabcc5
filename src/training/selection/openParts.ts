import type { Config } from '../../config/schema';
import type { Dynamics } from '../../rom/dynamics/kinds';
import { openSwitch } from './choices';

/** The values of each part of the model that a config leaves to the folds, the paper's first. */
export interface OpenParts {
  kinds: Dynamics['kind'][];
  memories: boolean[];
  clocks: boolean[];
  /** "needed": the config describes networks, or how to train them. "optional": they must beat a linear autoencoder. */
  networks: 'needed' | 'optional' | 'none';
  mayCorrect: boolean;
}

/** A config that asks for one of the paper's own methods gets none of the further parts, unless it names them. */
export function followsThePaper({ method, refinements }: Config): boolean {
  return method !== 'wglasdi' || refinements.start === 'random' || !refinements.leastSquares;
}

export function openParts(config: Config): OpenParts {
  const { dynamics, autoencoder, refinements } = config;
  const isPaper = followsThePaper(config);
  const unless = (isRuledOut: boolean, value: 'auto' | boolean): boolean[] =>
    isRuledOut && value === 'auto' ? [false] : openSwitch(value);
  const describesOwnCoefficients =
    dynamics.ridge !== 'auto' ||
    dynamics.interpolation !== 'auto' ||
    dynamics.threshold > 0 ||
    dynamics.trigonometric;
  const isLinear = autoencoder.hidden !== 'auto' && autoencoder.hidden.length === 0;
  const describesNetworks =
    isPaper || refinements.start === 'parameters' || (!isLinear && autoencoder.hidden !== 'auto');
  return {
    kinds:
      dynamics.coefficients !== 'auto'
        ? [dynamics.coefficients]
        : isPaper || describesOwnCoefficients
          ? ['perSample']
          : ['perSample', 'shared'],
    memories: unless(isPaper || dynamics.threshold > 0, dynamics.memory),
    clocks: config.method === 'pod' ? [false] : unless(isPaper || !refinements.basis, dynamics.clock),
    networks: describesNetworks ? 'needed' : isLinear ? 'none' : 'optional',
    mayCorrect: refinements.correction && refinements.basis,
  };
}
