/** A setting of a model that was taken from the data. */
export interface Choice {
  /** The config key that would fix it, or a name for what has none. */
  setting: string;
  /** The field that it holds for, where a model has several. */
  field?: number;
  value: string | number | boolean;
  /** The lowest fold error with each value that was tried, or else what the value was read from. */
  basis:
    | { value: Choice['value']; error: number }[]
    | 'likelihood'
    | 'floor'
    | 'accurate'
    | 'gaps'
    | 'fronts'
    | 'closedForm';
}

export interface Scored<T> {
  option: T;
  error: number;
}

/** The choices with some added, each replacing any earlier one for the same setting. */
export function withChoices(choices: Choice[], added: Choice[]): Choice[] {
  const isReplaced = (old: Choice): boolean =>
    added.some(({ setting, field }) => setting === old.setting && field === old.field);
  return [...choices.filter((choice) => !isReplaced(choice)), ...added];
}

/** Choices that were made for each field apart, marked with it. */
export function ofFields(byField: Choice[][]): Choice[] {
  return byField.flatMap((choices, field) =>
    byField.length > 1 ? choices.map((one) => ({ ...one, field })) : choices,
  );
}

/** A later option must beat an earlier one by this fraction. Options come simplest first, and smaller gains are chance. */
export const MARGIN = 0.05;

/** The values that a switch leaves open, off first. */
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
  const basis = [...new Set(options.map(valueOf))].map((value) => ({
    value,
    error: Math.min(...options.filter((option) => valueOf(option) === value).map(({ error }) => error)),
  }));
  return basis.length > 1 ? [{ setting, value: valueOf(chosen), basis }] : [];
}

/** `simplestOf`, with the comparison recorded among the winner's choices. */
export function chooseAmong<T extends { error: number; choices: Choice[] }>(
  options: T[],
  setting: string,
  valueOf: (option: T) => Choice['value'],
): T {
  const best = simplestOf(options);
  return { ...best, choices: withChoices(best.choices, comparison(options, best, setting, valueOf)) };
}
