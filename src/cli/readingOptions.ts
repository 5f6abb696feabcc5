import { InputError } from '../config/inputError';
import type { ReadingConfig } from '../config/problemSchema';
import { parseSpan } from '../config/writtenValues';

export interface ReadingOptions {
  variable?: string[];
  time?: string;
  timeAxis?: string;
  shape?: string;
  mesh?: string;
  steady?: boolean;
  input?: string[];
}

export function wholeNumber(option: string, text: string, least: number): number {
  if (!/^-?\d{1,10}$/.test(text.trim()) || Number(text) < least)
    throw InputError.at(`${option} ${text}`, `this must be a whole number of ${least} or more.`);
  return Number(text);
}

/** The keys of a problem that the options of `init`, `inspect` and `convert` stand for. */
export function readingFrom({
  variable,
  time,
  timeAxis,
  shape,
  mesh,
  steady,
  input,
}: ReadingOptions): ReadingConfig {
  if (steady && (time ?? timeAxis) !== undefined)
    throw InputError.at('--steady', 'steady cases have no time, so leave out --time and --time-axis.');
  const span = time?.includes(':') ? parseSpan(time) : time;
  if (time !== undefined && !span)
    throw InputError.at(`--time ${time}`, 'write it as START:END, such as 0:1, or name the array of times.');
  return {
    variable: variable?.length === 1 ? variable[0] : variable,
    time: span,
    timeAxis: timeAxis === undefined ? undefined : wholeNumber('--time-axis', timeAxis, -8),
    shape: shape?.split(/[x,]/).map((count) => wholeNumber('--shape', count, 1)),
    mesh,
    steady,
    ...(input && { inputs: input }),
  };
}
