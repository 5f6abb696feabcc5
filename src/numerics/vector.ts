export type Vector = ArrayLike<number>;

export function range(count: number): number[] {
  const indices: number[] = [];
  for (let i = 0; i < count; i++) indices.push(i);
  return indices;
}

/** The items in runs of at most `size`. */
export function chunks<T>(items: T[], size: number): T[][] {
  return range(Math.ceil(items.length / size)).map((k) => items.slice(k * size, (k + 1) * size));
}

/** Evenly spaced values, both ends included. */
export function linspace(start: number, end: number, count: number): Float64Array {
  const values = new Float64Array(Math.max(count, 0));
  for (let i = 0; i < values.length; i++) values[i] = start + ((end - start) * i) / Math.max(count - 1, 1);
  return values;
}

/** Up to `count` evenly spread whole numbers from `first` to `last`, both included. */
export function spreadIndices(first: number, last: number, count: number): number[] {
  const places = linspace(first, last, Math.min(count, last - first + 1));
  const indices: number[] = [];
  for (let i = 0; i < places.length; i++) indices.push(Math.round(places[i]));
  return indices;
}

export function sum(values: Vector): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: Vector): number {
  return sum(values) / values.length;
}

export function product(values: readonly number[]): number {
  return values.reduce((total, value) => total * value, 1);
}

/** The largest value; NaN if any value is NaN. */
export function maximum(values: Vector): number {
  let largest = -Infinity;
  // A comparison that is nearly always the same costs less than Math.max.
  for (let i = 0; i < values.length; i++) if (!(values[i] < largest)) largest = Math.max(largest, values[i]);
  return largest;
}

/** A loop that sees one kind of array only, with sums that do not wait for each other, is several times faster. */
function longDot(a: Float64Array, b: Float64Array): number {
  let [first, second, third, fourth] = [0, 0, 0, 0];
  const whole = a.length - (a.length % 4);
  for (let i = 0; i < whole; i += 4) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
    third += a[i + 2] * b[i + 2];
    fourth += a[i + 3] * b[i + 3];
  }
  for (let i = whole; i < a.length; i++) first += a[i] * b[i];
  return first + second + (third + fourth);
}

export function dot(a: Vector, b: Vector): number {
  if (a instanceof Float64Array && b instanceof Float64Array) return longDot(a, b);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(values: Vector): number {
  return Math.sqrt(dot(values, values));
}

export function rootMeanSquare(values: Vector): number {
  return Math.sqrt(dot(values, values) / values.length);
}

export function distance(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) ** 2;
  return Math.sqrt(total);
}

/** target += factor * values. */
export function addScaled(target: Float64Array, factor: number, values: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function allFinite(values: Vector): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** The item of lowest cost, the first among equals. NaN counts as the highest cost. */
export function minimumBy<T>(items: readonly T[], cost: (item: T) => number): T {
  const costs = items.map(cost).map((value) => (Number.isNaN(value) ? Infinity : value));
  return items[costs.reduce((best, value, i) => (value < costs[best] ? i : best), 0)];
}

export function lastOf(values: Vector): number {
  return values[values.length - 1];
}
