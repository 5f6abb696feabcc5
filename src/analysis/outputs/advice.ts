// What to do about outputs that will not serve.

export const NO_OUTPUTS =
  'the config has no "outputs". Add some, such as "outputs": { "peak": { "field": NAME, "space": "max", "time": "max" } }. That needs no new training.';

export const NEEDS_TIME = 'Add "time" (final, max, min, mean or a number) to make a number of it.';

export const NEEDS_SPACE = 'Add "space" (max, min, mean or integral) to make a number of it.';
