import { fitSettingsOf } from '../../src/experiment/settings';
import { odeOf } from '../../src/models/kinds';
import { fitModel } from '../../src/training/fitModel';

/** Fits a dataset as a run of this config would. `model` has no estimates. */
export async function fitOf(dataset, config, options: any = {}): Promise<any> {
  const result = await fitModel(dataset, fitSettingsOf(config), { isLast: true, ...options });
  const { surrogate, forecast } = result;
  return { ...result, model: { ...dataset.frame, surrogate, forecast }, ode: odeOf(surrogate) };
}
