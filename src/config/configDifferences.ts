import type { Config } from './schema';

/** Each value that is not an object, as JSON text, by its dotted key. */
function flattenConfig(value: unknown, prefix: string = ''): [key: string, value: string][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    return value === undefined ? [] : [[prefix, JSON.stringify(value)]];
  return Object.entries(value).flatMap(([key, child]) =>
    key === '$schema' ? [] : flattenConfig(child, prefix ? `${prefix}.${key}` : key),
  );
}

export interface ConfigDifference {
  key: string;
  /** One for each config; "unset" where it has none. */
  values: string[];
}

/** For two configs, the earlier first. */
export function describeDifferences(differences: ConfigDifference[]): string {
  return differences.map(({ key, values }) => `${key} was ${values[0]} and is now ${values[1]}`).join('; ');
}

/** The keys on which the configs disagree. Outputs are only read off a model, so they never count. */
export function configDifferences(configs: readonly Config[]): ConfigDifference[] {
  const tables = configs.map((config) => new Map(flattenConfig({ ...config, outputs: undefined })));
  return [...new Set(tables.flatMap((table) => [...table.keys()]))]
    .map((key) => ({ key, values: tables.map((table) => table.get(key) ?? 'unset') }))
    .filter(({ values }) => new Set(values).size > 1);
}
