// Sobol indices: the share of an output's variance that a parameter causes alone (first), and with all others (total).
import { mean } from '../../numerics/vector';

/**
 * `a` and `b` are the output at two independent sets of points. `mixed` is at those of a, with this one parameter taken
 * from b. With V the variance, first = E[b (mixed - a)] / V (Saltelli), and total = E[(mixed - a)²] / 2V (Jansen).
 */
export function sobolIndices(a: number[], b: number[], mixed: number[]): { first: number; total: number } {
  const rows = mixed.flatMap((_, n) => (Number.isFinite(a[n] + b[n] + mixed[n]) ? n : []));
  const both = rows.flatMap((n) => [a[n], b[n]]);
  const centre = mean(both);
  const variance = mean(both.map((value) => (value - centre) ** 2));
  // Round-off is no variation.
  if (!(variance > (1e-12 * centre) ** 2)) return { first: 0, total: 0 };
  const total = Math.min(mean(rows.map((n) => (mixed[n] - a[n]) ** 2)) / (2 * variance), 1);
  const first = mean(rows.map((n) => (b[n] - centre) * (mixed[n] - a[n]))) / variance;
  return { first: Math.min(Math.max(first, 0), total), total };
}
