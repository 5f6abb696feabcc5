/** How snapshots are turned into coordinates. docs/method.md describes each step. */
export interface SpaceSettings {
  noiseEstimate: boolean;
  timeSmoothing: boolean;
  splines: number | 'auto';
  timePoints: number | 'auto' | 'all';
  /** Whether a field may get bounds, or be modelled by its logarithm. */
  transform: boolean;
  normalisation: boolean;
  basis: boolean;
  maxModes: number;
  modeDenoising: boolean;
}

export const USUAL_SPACE: SpaceSettings = {
  noiseEstimate: true,
  timeSmoothing: true,
  splines: 'auto',
  timePoints: 'auto',
  transform: true,
  normalisation: true,
  basis: true,
  maxModes: 128,
  modeDenoising: true,
};
