import type { Dynamics } from '../../rom/dynamics/kinds';
import type { DynamicsFitter } from './fitter';
import { perSampleFitter } from './perSample/fitter';
import { sharedFitter } from './shared/fitter';

/** How each kind in the table of rom/dynamics/kinds.ts is fitted. */
export const FITTERS: { [Kind in Dynamics['kind']]: DynamicsFitter<Dynamics & { kind: Kind }> } = {
  perSample: perSampleFitter,
  shared: sharedFitter,
};

export function fitterOf({ kind }: Pick<Dynamics, 'kind'>): DynamicsFitter<Dynamics> {
  return FITTERS[kind];
}
