// How far each series may lie from the fit: by its noise, and by the model's own error.
import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import { parseNumber } from '../../config/writtenValues';
import { dot, rootMeanSquare, sum } from '../../numerics/vector';
import type { Series } from './measurements';

/** A series with fewer values cannot show its own noise. */
export const ENOUGH_VALUES = 10;
/** No series is trusted to less than this share of its scale, which is about the precision of a file. */
const FINEST = 1e-7;

/** The variance of white noise in [times · width] values, from second differences in time, which a smooth signal lacks. */
export function roughSquare(values: Float64Array, width: number): number | undefined {
  const count = values.length - 2 * width;
  if (values.length < ENOUGH_VALUES * width) return undefined;
  let total = 0;
  for (let k = 0; k < count; k++) total += (values[k] - 2 * values[k + width] + values[k + 2 * width]) ** 2;
  return total / (6 * count);
}

/** The deviation of each series' noise, where it is stated: as "0.5" or "2%" for all, or as "NAME=0.5" for one. */
export function statedNoise(series: Series[], statements: string[]): (number | undefined)[] {
  const names = series.map(({ name }) => name);
  const parsed = statements.map((text) => {
    const [, name, number = '', percent] =
      /^(?:(.*)=)?(.*?)(%?)\s*$/s.exec(text) ?? ([] as (string | undefined)[]);
    const [value, refuse] = [
      parseNumber(number),
      (cause: string): InputError => InputError.at(`noise "${text}"`, cause),
    ];
    if (value === undefined || value < 0)
      throw refuse('write it like 0.5 or 2%, or as NAME=0.5 for one output.');
    if (name !== undefined && !names.includes(name.trim()))
      throw refuse(`"${name.trim()}" is not measured. ${suggest(name.trim(), names)}`);
    return { name: name?.trim(), value, percent };
  });
  return series.map(({ name, values, averaged, outside }) => {
    const own =
      parsed.findLast((one) => one.name === name) ?? parsed.findLast((one) => one.name === undefined);
    if (own?.percent && outside)
      throw InputError.at(`noise "${own.value}%"`, "for a case, give the noise in its field's units.");
    return (
      own && (own.percent ? (own.value / 100) * rootMeanSquare(values) : own.value) / Math.sqrt(averaged)
    );
  });
}

/** How many neighbours in time tell as much as one independent value: (1 + ρ) / (1 - ρ), for a correlation ρ of successive residuals. */
function redundancy(residuals: Float64Array, { width, isCurve }: Series): number {
  const times = residuals.length / width;
  if (!isCurve || times < ENOUGH_VALUES) return 1;
  const correlation = dot(residuals.subarray(width), residuals) / dot(residuals, residuals);
  // Less one standard error, which white noise would show too.
  const beyondChance = Math.max(correlation - (1 - correlation) / Math.sqrt(residuals.length), 0) || 0;
  return Math.min((1 + beyondChance) / (1 - beyondChance), times);
}

/**
 * The deviation by which each series' residuals are divided. It is the largest of what they show, the stated noise and
 * the model's error. Series that are too short to show their own share one, relative to their scales.
 * `fitted` is the number of parameters that were fitted, which took that much freedom from the residuals.
 */
export function deviationsOf(
  series: Series[],
  residuals: Float64Array[],
  stated: (number | undefined)[],
  modelErrors: number[],
  fitted: number,
): number[] {
  const freedom = 1 - fitted / sum(residuals.map(({ length }) => length));
  const isShort = residuals.map(({ length }) => length < ENOUGH_VALUES);
  const pooled = residuals.flatMap((own, k) =>
    isShort[k] ? Array.from(own, (value) => value / series[k].scale) : [],
  );
  return series.map((one, k) => {
    const shown =
      (isShort[k] ? rootMeanSquare(pooled) * one.scale : rootMeanSquare(residuals[k])) / Math.sqrt(freedom);
    const isShown = freedom > 0 && !(isShort[k] && stated[k] !== undefined);
    const deviation = Math.max(isShown ? shown : 0, stated[k] ?? 0, modelErrors[k], FINEST * one.scale);
    return deviation * Math.sqrt(redundancy(residuals[k], one));
  });
}
