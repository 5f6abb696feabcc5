/** A setting of a model that was taken from the data, and why. */
export interface Choice {
  /** The config key that would fix it, or a name for what has none. */
  setting: string;
  value: string | number | boolean;
  reason: string;
}
