import { dot, mean, norm, range, type Vector } from './vector';

/** The value below which `fraction` of the values lie, interpolated between neighbours. */
export function quantile(values: Vector, fraction: number): number {
  const sorted = new Float64Array(values).sort();
  const position = fraction * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below === above ? below : below + (above - below) * (position % 1);
}

export function median(values: Vector): number {
  return quantile(values, 0.5);
}

export function centred(values: Vector): Float64Array {
  const centre = mean(values);
  const result = new Float64Array(values);
  for (let i = 0; i < result.length; i++) result[i] -= centre;
  return result;
}

/** Ties share the mean of their ranks. */
function ranks(values: Vector): Float64Array {
  const order = range(values.length).sort((i, j) => values[i] - values[j]);
  const result = new Float64Array(values.length);
  for (let first = 0, last = 0; first < order.length; first = ++last) {
    while (last + 1 < order.length && values[order[last + 1]] === values[order[first]]) last++;
    for (let k = first; k <= last; k++) result[order[k]] = (first + last) / 2;
  }
  return result;
}

/** Spearman's rank correlation. */
export function rankCorrelation(a: Vector, b: Vector): number {
  const [x, y] = [centred(ranks(a)), centred(ranks(b))];
  return dot(x, y) / (norm(x) * norm(y));
}
