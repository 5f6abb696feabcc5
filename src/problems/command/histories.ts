// The histories that a solver is given. Each follows from its name and the config alone, so a run can be resumed.
import Papa from 'papaparse';
import { durationOfHistories } from '../../config/inputChecks';
import type { CommandConfig } from '../../config/problemSchema';
import { inputsAt, type History } from '../../data/history';
import { fromRows, rowsOf } from '../../numerics/matrix';
import { Random } from '../../numerics/random';
import { clamp } from '../../numerics/vector';

import { START, type Point } from '../../parameters/ranges';

type InputConfig = NonNullable<CommandConfig['inputs']>[string];

/** A hold ends in a ramp of this share of the time scale, as a solver that interpolates the table may not take a jump. */
const EDGE = 0.1;

export const historyName = (number: number): string => `history ${number}`;

/** Whether a point names such a history, and not one of the user's. */
export const isGenerated = (point: Point): boolean => /^history \d+$/.test(String(point[START]));

const rounded = (value: number, unit: number): number => {
  const grain = 10 ** Math.floor(Math.log10(unit));
  return Number((Math.round(value / grain) * grain).toPrecision(12));
};

/**
 * Holds and ramps of random lengths, between random levels. Lengths spread over decades about the time scale, to show both
 * fast answers and states of rest. Levels are drawn from a wider range and cut to it, so that its ends are reached often.
 */
function signalOf({ min, max, timeScale }: InputConfig, duration: number, random: Random): History {
  const level = (): number =>
    clamp(rounded(min + (max - min) * (1.3 * random.uniform() - 0.15), (max - min) / 1000), min, max);
  const rows = [[0, level()]];
  for (let [time, value] = rows[0]; time < duration;) {
    const length = timeScale * Math.max(Math.exp(random.normal() - 0.3), 2 * EDGE);
    if (random.uniform() < 0.6)
      rows.push([rounded(time + length - EDGE * timeScale, EDGE * timeScale), value]);
    [time, value] = [rounded(time + length, EDGE * timeScale), level()];
    rows.push([time, value]);
  }
  return {
    times: Float64Array.from(rows, ([time]) => time),
    values: fromRows(rows.map(([, value]) => [value])),
  };
}

export function excitingHistory(config: Pick<CommandConfig, 'inputs' | 'duration'>, name: string): History {
  const duration = durationOfHistories(config);
  const signals = Object.entries(config.inputs ?? {}).map(([input, own]) =>
    signalOf(own, duration, new Random(0, `${name} ${input}`)),
  );
  const inside = signals.flatMap(({ times }) => Array.from(times).filter((time) => time < duration));
  const times = Float64Array.from(new Set([...inside, duration])).sort();
  const valuesAt = (time: number): number[] =>
    signals.map((one) => Number(inputsAt(one, time)[0].toPrecision(10)));
  return { times, values: fromRows(Array.from(times, valuesAt)) };
}

/** Plain CSV, as a solver reads it. */
export function historyTable(names: string[], { times, values }: History): string {
  return `${Papa.unparse([['t', ...names], ...rowsOf(values).map((line, n) => [times[n], ...line])], { newline: '\n' })}\n`;
}
