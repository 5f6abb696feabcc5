import { formatPercent } from '../../config/wording';
import { combine, type Matrix } from '../../numerics/matrix';
import { minimumBy } from '../../numerics/vector';
import type { Choice } from '../../rom/choice';
import type { Correction } from '../../rom/model';
import { applyNetwork, type Network } from '../../rom/network';
import type { Dataset } from '../../preprocess/dataset';
import { SMOOTH_INTERPOLATIONS } from './tuning';
import type { Validation } from './validation';

export type CorrectionRule = Pick<Correction, 'interpolation' | 'odeWeight'>;

/**
 * How far to lean on plain interpolation of the samples, from its error and the model's on left-out samples.
 * That comparison flatters the model, whose networks have seen those samples, so the model stands alone only if it is twice as good.
 */
export function chooseCorrection(
  modelError: number,
  validation: Validation,
  { coordinates }: Dataset,
): { rule?: CorrectionRule; choice: Choice } {
  const options = SMOOTH_INTERPOLATIONS.map((interpolation) => ({
    interpolation,
    error: validation.score(validation.interpolate(interpolation, coordinates)),
  }));
  const { interpolation, error } = minimumBy(options, (option) => option.error);
  const odeWeight = modelError < 0.5 * error ? undefined : modelError < 0.8 * error ? 0.5 : 0.25;
  return {
    rule: odeWeight === undefined ? undefined : { interpolation, odeWeight },
    choice: {
      setting: 'refinements.correction',
      value: odeWeight === undefined ? false : `true, with weight ${odeWeight} on the ODE`,
      reason: `error on left-out samples: ${formatPercent(modelError)} with the ODE, ${formatPercent(error)} with interpolation alone`,
    },
  };
}

/** For each sample, its coordinates less the weighted, decoded roll-out. */
export function correctionFor(
  rule: CorrectionRule,
  decoder: Network,
  rollOuts: Matrix[],
  { times, coordinates }: Dataset,
): Correction {
  const values = rollOuts.map((latent, i) =>
    combine([1, -rule.odeWeight], [coordinates[i], applyNetwork(decoder, latent)]),
  );
  return { ...rule, times, values };
}
