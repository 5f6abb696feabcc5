import { formatPercent } from '../../config/wording';
import type { Choice } from '../../rom/choice';

export interface Scored<T> {
  option: T;
  error: number;
}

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

/** The values that a switch of the config leaves open, off first. */
export function openSwitch(value: 'auto' | boolean): boolean[] {
  return value === 'auto' ? [false, true] : [value];
}

/** The first option whose fold error is about the lowest. */
export function simplestOf<T extends { error: number }>(options: T[], margin: number = MARGIN): T {
  const least = Math.min(...options.map(({ error }) => error));
  return options.find(({ error }) => error <= (1 + margin) * least) ?? options[0];
}

/** The record of a choice, if the options differ in that setting. */
export function comparison<T extends { error: number }>(
  options: T[],
  chosen: T,
  setting: string,
  valueOf: (option: T) => Choice['value'],
): Choice[] {
  const values = [...new Set(options.map(valueOf))];
  if (values.length === 1) return [];
  const figures = values.map((value) => {
    const lowest = Math.min(
      ...options.filter((option) => valueOf(option) === value).map(({ error }) => error),
    );
    return `${Number.isFinite(lowest) ? formatPercent(lowest) : 'far more'} with ${value}`;
  });
  return [{ setting, value: valueOf(chosen), reason: `fold error: ${figures.join('; ')}` }];
}

/** `simplestOf`, with the comparison recorded among the winner's choices. */
export function chooseAmong<T extends Option>(
  options: T[],
  setting: string,
  valueOf: (option: T) => Choice['value'],
  margin?: number,
): T {
  const best = simplestOf(options, margin);
  return { ...best, choices: withChoices(best.choices, comparison(options, best, setting, valueOf)) };
}
