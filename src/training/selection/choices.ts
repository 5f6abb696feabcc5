import { formatPercent } from '../../config/wording';
import type { Choice } from '../../rom/choice';

interface Option {
  error: number;
  choices: Choice[];
}

/** The choices with some added, each replacing any earlier one for the same setting. */
export function withChoices(choices: Choice[], added: Choice[]): Choice[] {
  return [...choices.filter((choice) => !added.some(({ setting }) => setting === choice.setting)), ...added];
}

/** A later option must beat an earlier one by this fraction. Options come simplest first, and smaller gains are chance. */
const MARGIN = 0.05;

/** The simplest option whose validation error is about the lowest, with the comparison recorded among its choices. */
export function chooseAmong<T extends Option>(
  options: T[],
  setting: string,
  valueOf: (option: T) => Choice['value'],
  margin: number = MARGIN,
): T {
  const least = Math.min(...options.map(({ error }) => error));
  const best = options.find(({ error }) => error <= (1 + margin) * least) ?? options[0];
  const values = [...new Set(options.map(valueOf))];
  if (values.length === 1) return best;
  const lowest = (value: Choice['value']): number =>
    Math.min(...options.filter((option) => valueOf(option) === value).map(({ error }) => error));
  const reason = `error on left-out samples: ${values.map((value) => `${formatPercent(lowest(value))} with ${value}`).join(', ')}`;
  return { ...best, choices: withChoices(best.choices, [{ setting, value: valueOf(best), reason }]) };
}
