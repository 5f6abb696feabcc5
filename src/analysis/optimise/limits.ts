import { InputError } from '../../config/inputError';
import { formatNumber } from '../../config/wording';
import { parseNumber } from '../../config/writtenValues';

/** A bound on an output, or on a parameter. */
export interface Limit {
  name: string;
  relation: '<=' | '>=';
  value: number;
}

/** Reads "NAME<=VALUE" or "NAME>=VALUE". < and ≤ count as <=, and likewise for >=. */
export function parseLimit(text: string): Limit {
  const [name = '', sign = '', written = ''] =
    /^([^<>=≤≥]+)([<>]=?|[≤≥])([^<>=≤≥]*)$/.exec(text)?.slice(1) ?? [];
  const refuse = (cause: string): InputError => InputError.at(`limit "${text}"`, cause);
  if (name.trim() === '') throw refuse('write it as "NAME<=VALUE" or "NAME>=VALUE", with quotes in a shell.');
  const value = parseNumber(written.replace('\u2212', '-'));
  if (value === undefined) throw refuse(`"${written.trim()}" is not a number. Write it like 0.85.`);
  return { name: name.trim(), relation: /[<≤]/.test(sign) ? '<=' : '>=', value };
}

export function formatLimit({ name, relation, value }: Limit): string {
  return `${name} ${relation} ${formatNumber(value, 12)}`;
}

/** By how much a value breaks the limit, or 0. */
export function excessOver({ relation, value }: Limit, found: number): number {
  return Math.max(relation === '<=' ? found - value : value - found, 0);
}
