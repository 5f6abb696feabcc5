// A config, as the few settings that the core takes.
import { isBuiltIn } from '../config/problemSchema';
import { hasFields } from '../config/resultSchema';
import type { Config } from '../config/schema';
import type { Measure } from '../data/errorMeasures';
import type { FitSettings, MethodName } from '../models/settings';

/** Under "auto", each method competes unless the config describes a model that only the other can fit. */
function methodsOf({ method, autoencoder: { hidden }, refinements }: Config): MethodName[] {
  if (method === 'pod') return ['interpolation'];
  const needsNetworks = !refinements.leastSquares || !['auto', 'modes'].includes(refinements.start);
  if (method !== 'auto' || needsNetworks) return ['networks'];
  if (hidden === 'auto') return ['operatorInference', 'networks'];
  return hidden.length > 0 ? ['networks'] : ['operatorInference'];
}

export function fitSettingsOf(config: Config): FitSettings {
  const { method, autoencoder, training, refinements, seed } = config;
  const [{ clock, gain, ...dynamics }, { support, ...loss }] = [config.dynamics, config.loss];
  // gLaSDI's loss is that of Type I in strong form. WLaSDI trains the autoencoder alone, and then finds Ξ by WENDy.
  const lossWeights = {
    glasdi: { ...loss, type: 'I' },
    wlasdi: { type: 'II', beta1: 0, beta2: 0, beta3: 0 },
  } as const;
  const hasNoClock =
    method === 'pod' ||
    (clock === 'auto' && (method === 'wlasdi' || !refinements.basis || !refinements.leastSquares));
  return {
    methods: methodsOf(config),
    interpolation: { clock: hasNoClock ? false : clock, gain, isOfNumbers: !hasFields(config.problem) },
    ode: {
      ...dynamics,
      latent: autoencoder.latent,
      form: method === 'glasdi' ? 'strong' : 'weak',
      support,
      solver: method === 'wlasdi' ? 'wendy' : refinements.leastSquares ? 'leastSquares' : 'adam',
      sizePenalty: loss.beta1 > 0 ? loss.beta3 / loss.beta1 : 0,
      hasRelativeLosses: refinements.normalisation,
      isSmoothed: refinements.timeSmoothing,
      rolloutFinish: refinements.rolloutFinish,
    },
    networks: {
      ...training,
      hidden: autoencoder.hidden,
      activation: autoencoder.activation,
      start: refinements.start,
      loss: method === 'glasdi' || method === 'wlasdi' ? lossWeights[method] : loss,
      annealing: refinements.annealing,
      seed,
    },
    odeWeight: refinements.correction && refinements.basis ? refinements.odeWeight : 'alone',
  };
}

export function leadingMeasure({ problem }: Config): Measure {
  return isBuiltIn(problem) ? 'relative' : 'scaled';
}
