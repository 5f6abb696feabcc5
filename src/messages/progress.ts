import type { Divergence } from '../models/divergence';
import type { Activity } from '../models/progress';

export function describeActivity(activity: Activity): string {
  if (activity.doing === 'training') return `training on ${activity.samples} samples`;
  if (activity.doing === 'driven')
    return activity.isFinal
      ? `training the ${activity.rung} model on all cases`
      : `trying ${activity.rung} models`;
  if (activity.doing === 'trial')
    return `trying networks with ${activity.latent} latent variables, degree ${activity.degree}, start on ${activity.start}`;
  return {
    interpolants: 'comparing interpolants',
    operator: 'identifying an operator',
    odes: 'comparing latent ODEs',
    stack: 'stacking',
    foldNetworks: 'training networks for each fold',
    forecast: 'checking the forecast',
  }[activity.doing];
}

export function describeDivergence(divergence: Divergence): string {
  if (divergence.cause === 'noDrivenFit')
    return 'No model could be fitted to these histories. Leave "method", "autoencoder" and "dynamics" at their defaults, or add longer cases.';
  if (divergence.cause === 'ode')
    return 'Training diverged: the latent ODE blows up on a training sample. Try a lower dynamics.degree, or a larger loss.beta3.';
  const symptom =
    divergence.cause === 'loss'
      ? `the loss became ${divergence.loss} at epoch ${divergence.epoch}`
      : `the reconstruction error grew to ${divergence.size.toPrecision(2)} times the size of the data`;
  return `Training diverged: ${symptom}. Try a lower training.learningRate, or smaller weights under loss.`;
}
