import { START, type Point } from '../parameters/ranges';

// How figures are worded wherever a user reads them: terminal, log, sidebar, hover and dashboard.

export function formatNumber(value: number, digits: number = 3): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

export function formatPercent(fraction: number): string {
  if (!Number.isFinite(fraction)) return 'diverged';
  const percent = 100 * fraction;
  if (percent >= 1e5) return 'over 100,000 %';
  if (percent > 0 && percent < 1e-4) return 'under 0.0001 %';
  return `${percent >= 99.5 ? formatNumber(percent) : percent.toPrecision(percent < 1 ? 2 : 3)} %`;
}

/** An estimate with its range. */
export function formatRange({ error, low, high }: { error: number; low: number; high: number }): string {
  if (!Number.isFinite(error)) return 'unbounded';
  if (formatPercent(low) === formatPercent(high)) return formatPercent(error);
  return `${formatPercent(error)} (${Number.isFinite(high) ? `${formatPercent(low)} to ${formatPercent(high)}` : 'or any amount more'})`;
}

/** A value and its range, with enough digits to show two of the range's width. */
export function withRange(value: number, low: number, high: number): [value: string, range: string] {
  const needed = Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low))) + 2;
  const digits = Number.isFinite(needed) ? Math.min(Math.max(needed, 3), 10) : 6;
  const [middle, from, to] = [value, low, high].map((one) => formatNumber(one, digits));
  return [middle, `${from} to ${to}`];
}

export function formatByField(fields: { name: string; error: number }[]): string {
  return fields.map(({ name, error }) => `${name} ${formatPercent(error)}`).join(', ');
}

/** A parameter's value. */
export function formatValue(value: Point[string], digits: number = 5): string {
  if (typeof value === 'string') return value;
  // Nobody can count the zeros of a Young's modulus.
  return Math.abs(value) < 1e7
    ? formatNumber(value, digits)
    : Number(value.toPrecision(digits)).toExponential().replace('+', '');
}

export function formatPoint(point: Point): string {
  return (
    Object.entries(point)
      .map(([name, value]) => (name === START ? String(value) : `${name} = ${formatValue(value)}`))
      .join(', ') || 'the only case'
  );
}

export function formatShape(shape: readonly number[]): string {
  return shape.join(' x ') || 'one value';
}

export function formatDuration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  if (seconds < 6000) return `${formatNumber(seconds / 60, 2)} min`;
  return seconds < 48 * 3600
    ? `${formatNumber(seconds / 3600, 2)} h`
    : `${formatNumber(seconds / 86400, 2)} days`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export const MARK_TEST_CASES =
  'To measure the true error, mark some cases "test" in the table\'s "split" column, and train again.';
