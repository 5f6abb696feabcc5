// What a model is, in the words of the field.
import type { Config } from '../config/schema';
import { formatNumber, plural } from '../config/wording';
import { holdsResults } from '../data/resultSpans';
import { stateParts } from '../data/stateParts';
import type { Surrogate } from '../models/kinds';
import { formName } from '../models/stateSpace/coefficients';
import type { LatentOde } from '../models/stateSpace/latentOde';
import type { ParameterRanges } from '../parameters/ranges';
import type { Interpolant } from '../regress/interpolant';
import type { Model } from '../rom/model';
import type { Frame } from '../space/dataset';

import { drivenName } from './drivenModels';

const RULE_NAMES = { gp: 'Gaussian-process regression', rbf: 'radial-basis interpolation' };
const NETWORK_NAMES: Partial<Record<Config['method'], string>> = { glasdi: 'gLaSDI', wlasdi: 'WLaSDI' };

/** One name, or each with its fields where they differ. */
function byField(names: string[], fields: string[]): string {
  const distinct = [...new Set(names)];
  if (distinct.length === 1) return names[0];
  return distinct
    .map((name) => `${name} for ${fields.filter((_, k) => names[k] === name).join(', ')}`)
    .join('; ');
}

const tableName = ({ interpolation, clock }: Interpolant & { clock?: unknown }): string =>
  `POD with ${RULE_NAMES[interpolation.type]}${clock ? ' in phase' : ''}`;

/** Adam has trained the networks that have a hidden layer or a bypass. */
function odeName({ encoder, dynamics }: LatentOde, method: Config['method']): string {
  if (encoder.layers.length > 1 || encoder.bypass) return NETWORK_NAMES[method] ?? 'WgLaSDI';
  return dynamics.kind === 'shared' ? 'weak-form operator inference' : 'weak-form LaSDI with a POD encoder';
}

/** The names of the fields that have coordinates, in their order. */
export function modelledFields({ layout, space }: Frame): string[] {
  return stateParts(layout).flatMap(({ name }, k) => (space.basis.modes?.at(k)?.rows === 0 ? [] : name));
}

function surrogateName(model: Model, method: Config['method']): string {
  const [{ surrogate }, fields] = [model, modelledFields(model)];
  switch (surrogate.kind) {
    case 'steady':
      return byField(
        surrogate.fields.map((one) =>
          'operators' in one ? 'affine operator identification' : tableName(one),
        ),
        fields,
      );
    case 'trajectory':
      return byField(surrogate.fields.map(tableName), fields);
    case 'driven':
      return drivenName(surrogate);
    case 'aligned': {
      const ode = surrogate.ode
        ? `, with ${odeName(surrogate.ode, method)} for other starts and forecasts`
        : '';
      return `aligned fronts with ${RULE_NAMES[surrogate.interpolation.type]}${ode}`;
    }
    case 'latentOde':
      return odeName(surrogate, method);
    case 'stacked': {
      const name = odeName(surrogate.ode, method);
      if (surrogate.fields.some(({ odeWeight }) => odeWeight > 0))
        return `${name}, stacked with interpolation`;
      return `${byField(surrogate.fields.map(tableName), fields)}, with ${name} for other starts and forecasts`;
    }
  }
}

/** A reported result is a single value, and has no modes. */
export function modelName(model: Model, method: Config['method']): string {
  const name = surrogateName(model, method);
  return holdsResults(model.layout) ? name.replaceAll('POD with ', '') : name;
}

/** What the ODE of a surrogate is made of, in a few sentences. */
export function describeOde(surrogate: Surrogate, ode: LatentOde, ranges: ParameterRanges): string {
  const { library, dynamics, clock, encoder } = ode;
  const parts = [...(clock ? ['a clock for each sample'] : []), ...(library.memory ? ['memory'] : [])];
  const corrections = surrogate.kind === 'stacked' ? surrogate.fields : [];
  const weights = [...new Set(corrections.map(({ odeWeight }) => formatNumber(odeWeight)))].join(' or ');
  const inPhase = corrections.some((one) => one.clock) ? ' in phase' : '';
  return [
    `${plural(library.size, 'latent variable')} from a ${encoder.layers.length > 1 ? 'nonlinear' : 'linear'} autoencoder${parts.length > 0 ? `, with ${parts.join(' and ')}` : ''}.`,
    `The coefficients are ${dynamics.kind === 'shared' ? 'shared, in terms of' : "each sample's own, interpolated by"} ${formName(dynamics, ranges)}.`,
    surrogate.kind === 'aligned'
      ? "The prediction moves the samples' fronts. This ODE adds what another start changes, and forecasts."
      : corrections.length === 0
        ? 'The prediction is this ODE, decoded.'
        : `The prediction is this ODE, decoded${weights === '1' ? '' : ` and weighted by ${weights}`}, plus what that leaves of the samples, interpolated${inPhase}.`,
  ].join(' ');
}
