// The stored config of a run of format 1 or 2, as the newest means it.
import type { Config } from '../config/schema';

/** Those formats always stored `refinements.trajectoryFit`. Their "wglasdi" left networks to the folds, as "auto" does. */
export function migratedConfig(config: Config, storedText: string): Config {
  const isOlder = storedText.includes('"trajectoryFit":');
  return isOlder && config.method === 'wglasdi' ? { ...config, method: 'auto' } : config;
}

/** The keys that may differ between such a run and the very config that it was trained from. */
export function keysRedefinedSince(format: number, { method, parameters }: Config): string[] {
  const names = Object.keys(parameters);
  // With over five parameters, the default `points` were those of a coarse grid.
  const points = names.length > 5 ? names.map((name) => `parameters.${name}.points`) : [];
  return format > 2 ? [] : [...(method === 'wglasdi' ? ['method'] : []), ...points];
}
