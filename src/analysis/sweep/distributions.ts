// How a parameter scatters, as the user types it: "normal(100, 5%)". The extension host imports this, so it stays light.
import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import { parseNumber } from '../../config/writtenValues';
import { normalQuantile } from '../../numerics/normal';
import { sum } from '../../numerics/vector';
import type { ParameterRange, Point } from '../../parameters/ranges';

/** The value below which a share of all lie. */
export type Distribution = (share: number) => Point[string];

interface Family {
  /** What its numbers are. */
  names: string[];
  needs: string;
  /** Undefined if the numbers are not as it needs. */
  of(numbers: number[]): Distribution | undefined;
}

const FAMILIES: Record<string, Family> = {
  normal: {
    names: ['mean', 'deviation'],
    needs: 'a deviation above 0',
    of: ([mean, deviation]) =>
      deviation > 0 ? (share): number => mean + deviation * normalQuantile(share) : undefined,
  },
  lognormal: {
    names: ['mean', 'deviation'],
    needs: 'a mean and a deviation above 0, which are those of the parameter and not of its logarithm',
    of: ([mean, deviation]): Distribution | undefined => {
      const variance = Math.log1p((deviation / mean) ** 2);
      return mean > 0 && deviation > 0
        ? (share): number => mean * Math.exp(Math.sqrt(variance) * normalQuantile(share) - variance / 2)
        : undefined;
    },
  },
  uniform: {
    names: ['min', 'max'],
    needs: 'min < max',
    of: ([min, max]) => (min < max ? (share): number => min + share * (max - min) : undefined),
  },
  loguniform: {
    names: ['min', 'max'],
    needs: '0 < min < max',
    of: ([min, max]) => (min > 0 && min < max ? (share): number => min * (max / min) ** share : undefined),
  },
  triangular: {
    names: ['min', 'mode', 'max'],
    needs: 'its mode between min and max',
    of: ([min, mode, max]) =>
      min <= mode && mode <= max && min < max
        ? (share): number =>
            share * (max - min) < mode - min
              ? min + Math.sqrt(share * (max - min) * (mode - min))
              : max - Math.sqrt((1 - share) * (max - min) * (max - mode))
        : undefined,
  },
  weibull: {
    names: ['shape', 'scale'],
    needs: 'a shape and a scale above 0',
    of: ([shape, scale]) =>
      shape > 0 && scale > 0 ? (share): number => scale * (-Math.log1p(-share)) ** (1 / shape) : undefined,
  },
};

const formOf = (family: string): string => `${family}(${FAMILIES[family].names.join(', ')})`;

export const DISTRIBUTION_FORMS = `${Object.keys(FAMILIES).map(formOf).join(', ')}, or one value`;

type Refusal = (cause: string) => InputError;

/** "steel", or with weights "steel:3, aluminium:1". */
function ofCategories(text: string, values: string[], refuse: Refusal): Distribution {
  if (values.includes(text)) return () => text;
  const items = text.split(',').map((item) => {
    const [, name = item, written = '1'] =
      (!values.includes(item.trim()) && /^(.*):([^:]*)$/s.exec(item)) || [];
    const weight = parseNumber(written.replace(/%\s*$/, '')) ?? NaN;
    if (!values.includes(name.trim()))
      throw refuse(`there is no category "${name.trim()}". ${suggest(name.trim(), values)}`);
    if (!(weight > 0)) throw refuse(`the weight "${written.trim()}" is no number above 0.`);
    return { name: name.trim(), weight };
  });
  const total = sum(items.map(({ weight }) => weight));
  return (share) => {
    let left = share * total;
    return (items.find(({ weight }) => (left -= weight) < 0) ?? items[items.length - 1]).name;
  };
}

export function parseDistribution(
  name: string,
  written: string,
  { values }: Pick<ParameterRange, 'values'>,
): Distribution {
  const refuse: Refusal = (cause) => InputError.at(`distribution "${name}=${written}"`, cause);
  if (values) return ofCategories(written.trim(), values, refuse);
  const text = written.trim().replaceAll('\u2212', '-');
  const fixed = parseNumber(text);
  if (fixed !== undefined) return () => fixed;
  const call = /^([a-z][a-z -]*)\(([^()]*)\)$/i.exec(text);
  if (!call) throw refuse(`write it as ${DISTRIBUTION_FORMS}.`);
  const [kind, cells] = [
    call[1].replace(/[ -]/g, '').toLowerCase(),
    call[2].split(',').map((cell) => cell.trim()),
  ];
  if (!Object.hasOwn(FAMILIES, kind))
    throw refuse(`there is no distribution "${kind}". ${suggest(kind, Object.keys(FAMILIES))}`);
  const family = FAMILIES[kind];
  if (cells.length !== family.names.length)
    throw refuse(`write it as ${formOf(kind)}, with numbers like 0.85.`);
  const numbers = cells.map((cell, k) => {
    const isShare = family.names[k] === 'deviation' && cell.endsWith('%');
    const value = parseNumber(isShare ? cell.slice(0, -1) : cell);
    if (value === undefined) throw refuse(`"${cell}" is not a number. Write it like 0.85.`);
    return isShare ? (value / 100) * Math.abs(Number(cells[0])) : value;
  });
  const distribution = family.of(numbers);
  if (!distribution) throw refuse(`${formOf(kind)} needs ${family.needs}.`);
  return distribution;
}
