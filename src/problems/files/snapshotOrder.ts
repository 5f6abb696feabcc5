import { formatNumber, plural } from '../../config/wording';
import { mean, range, sum } from '../../numerics/vector';

/** Times this near, as a fraction of the usual step, are one stamp. A restart may have read its time from rounded text. */
const SAME_STAMP = 1e-3;

/** With so many times that follow themselves, restarts are not the likely cause. */
const MANY_REPEATS = 5;

export interface SnapshotOrder {
  /** The snapshots to use, by rising time. */
  kept: number[];
  note?: string;
  /** Of all snapshots, where the stored times will not do. */
  times?: number[];
}

export function restartNote(dropped: number, time?: number): string {
  const where = time === undefined ? 'come again' : `go back to ${formatNumber(time, 6)}`;
  return `its times ${where}, as after a restart. The later values are used, in place of ${plural(dropped, 'earlier snapshot')}.`;
}

/** Even times that the stored ones are, rounded. Runs of one length may as well be a solver's iterations, so those give none. */
function unrounded(times: number[], lasts: number[]): number[] | undefined {
  const lengths = lasts.map((last, k) => last - (lasts[k - 1] ?? -1)).slice(1, -1);
  if (new Set(lengths).size < 2 || 3 * lasts.length > 2 * times.length) return undefined;
  const [middle, centre] = [(times.length - 1) / 2, mean(times)];
  const step =
    sum(times.map((time, n) => (n - middle) * (time - centre))) / sum(times.map((_, n) => (n - middle) ** 2));
  const even = times.map((_, n) => centre + (n - middle) * step);
  const unit = lasts.slice(1).reduce((most, last, k) => Math.max(most, times[last] - times[lasts[k]]), 0);
  // Rounding moves a time by half a unit, and the fitted line is a little off too.
  return even.every((time, n) => Math.abs(time - times[n]) <= 0.6 * unit) ? even : undefined;
}

/** For times that never go back, but stand still again and again. */
function repeatedOrder(times: number[]): SnapshotOrder | undefined {
  const all = range(times.length);
  const lasts = all.filter((n) => times[n] !== times[n + 1]);
  const repeats = lasts.filter((n) => times[n] === times[n - 1]).length;
  if (repeats < MANY_REPEATS || all.some((n) => times[n] < times[n - 1])) return undefined;
  const even = unrounded(times, lasts);
  return even
    ? {
        kept: all,
        times: even,
        note: 'its times repeat, as they have too few digits. They are taken to be evenly spaced.',
      }
    : {
        kept: lasts,
        note: `it has several rows for each of ${repeats} times, and only the last of each is used. If the times are rounded, save them with more digits.`,
      };
}

/**
 * Puts times that were saved from last to first in order, and lets a restarted run replace all that it went back over.
 * Undefined if the times are in any other disorder.
 */
export function snapshotOrder(times: ArrayLike<number>): SnapshotOrder | undefined {
  const all = range(times.length);
  if (all.some((n) => !Number.isFinite(times[n]))) return undefined;
  if (all.every((n) => n === 0 || times[n] > times[n - 1])) return { kept: all };
  if (all.every((n) => n === 0 || times[n] < times[n - 1]))
    return { kept: all.reverse(), note: 'its times decrease, so its snapshots are taken in reverse.' };
  const repeated = repeatedOrder(Array.from(times));
  if (repeated) return repeated;
  const steps = all
    .slice(1)
    .map((n) => Math.abs(times[n] - times[n - 1]))
    .sort((a, b) => a - b);
  const tolerance = SAME_STAMP * steps[steps.length >> 1];
  const kept: number[] = [];
  let restart: number | undefined;
  for (const n of all) {
    if (n > 0 && times[n] <= times[n - 1]) {
      const dropped = kept.splice(kept.findLastIndex((earlier) => times[earlier] < times[n] - tolerance) + 1);
      // With steps of its own choosing, a restart repeats no stamp, but covers the same span about as densely.
      const beyond = all.findIndex((later) => later > n && times[later] > times[n - 1]);
      const coversAgain = dropped.length >= 2 && 2 * (beyond - n) >= dropped.length;
      if (Math.abs(times[dropped[0]] - times[n]) > tolerance && !coversAgain) return undefined;
      restart ??= times[n];
    }
    kept.push(n);
  }
  return kept.length < 2 ? undefined : { kept, note: restartNote(all.length - kept.length, restart) };
}

/** For snapshots that each have their time beside them, so that their order means little. Of two with one time, the later counts. */
export function sortedOrder(times: number[]): SnapshotOrder {
  const kept = [...new Map(times.map((time, n) => [time, n])).values()].sort((a, b) => times[a] - times[b]);
  if (kept.length === times.length) return { kept };
  const order = snapshotOrder(times);
  if (order?.times)
    return {
      kept,
      note: 'its times repeat, and the last snapshot of each is used. Save them with more digits.',
    };
  return order ?? { kept, note: restartNote(times.length - kept.length) };
}
