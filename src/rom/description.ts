import { formatNumber, plural } from '../config/wording';
import { kindOf } from './dynamics/kinds';
import type { LatentModel } from './model';

/** What a model is made of, in a few sentences. */
export function describeModel(model: LatentModel): string {
  const { library, dynamics, clock, correction, encoder } = model;
  const parts = [...(clock ? ['a clock for each sample'] : []), ...(library.memory ? ['memory'] : [])];
  const weight = correction?.odeWeight ?? 1;
  return [
    `${plural(library.size, 'latent variable')} from a ${encoder.layers.length > 1 ? 'nonlinear' : 'linear'} autoencoder${parts.length > 0 ? `, with ${parts.join(' and ')}` : ''}.`,
    `The coefficients are ${kindOf(dynamics).describe(dynamics, model)}.`,
    !correction
      ? 'The prediction is this ODE, decoded.'
      : `The prediction is this ODE, decoded${weight === 1 ? '' : ` and weighted by ${formatNumber(weight)}`}, plus what that leaves of the samples, interpolated${correction.clock ? ' in phase' : ''}.`,
  ].join(' ');
}
