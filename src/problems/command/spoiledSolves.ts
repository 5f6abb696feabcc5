// A solver may end well and still have failed: a script goes on after a crash, or the values grow without becoming NaN.
// One solve cannot show that, since any size and any span could be meant. Its fellows can.
import { formatNumber } from '../../config/wording';
import type { Trajectory } from '../../data/trajectory';
import { quantile } from '../../numerics/statistics';
import { lastOf, maximum } from '../../numerics/vector';

/** A solve is exploding if the second half of its span reaches this many times the first. */
const EXPLOSIVE_GROWTH = 10;
/** It has blown up if it then dwarfs all that are not exploding by the first factor, or else most others by the second. */
const [DWARFS_THE_CALM, DWARFS_MOST] = [1e3, 1e10];
/** Spans that differ by less than this fraction are the same. */
const SPAN_TOLERANCE = 0.05;

/** What is compared between solves. */
export interface Outline {
  /** The largest magnitude of any value: over the whole span, and over its first half. */
  peak: number;
  earlyPeak: number;
  start: number;
  end: number;
}

export function outlineOf({ data, rows, columns, times }: Trajectory): Outline {
  const peakOf = (values: Float64Array): number =>
    values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);
  const early = data.subarray(0, Math.ceil(rows / 2) * columns);
  return { peak: peakOf(data), earlyPeak: peakOf(early), start: times[0], end: lastOf(times) };
}

const isExploding = ({ peak, earlyPeak }: Outline): boolean =>
  earlyPeak > 0 && peak > EXPLOSIVE_GROWTH * earlyPeak;

function blowUps(outlines: Outline[]): (string | undefined)[] {
  const moving = outlines.filter(({ peak }) => peak > 0);
  if (moving.length < 2) return [];
  const calm = moving.filter((one) => !isExploding(one)).map(({ peak }) => peak);
  const logs = moving.map(({ peak }) => Math.log(peak));
  const usual = Math.exp(quantile(logs, 0.25));
  const largestCalm = maximum([0, ...calm.filter((peak) => peak <= DWARFS_MOST * usual)]) || Infinity;
  return outlines.map((one) =>
    one.peak > DWARFS_MOST * usual || (isExploding(one) && one.peak > DWARFS_THE_CALM * largestCalm)
      ? `blew up: its values reach ${formatNumber(one.peak)}, and those of other solves ${formatNumber(usual)}`
      : undefined,
  );
}

/** If the span is a parameter, as many solves agree on a short one as on the longest. Crashes agree only by chance. */
function earlyEnds(outlines: Outline[]): (string | undefined)[] {
  const spans = outlines.map(({ start, end }) => end - start);
  const longest = maximum(spans);
  const agree = (a: number, b: number): boolean => Math.abs(a - b) <= SPAN_TOLERANCE * longest;
  const votes = (span: number): number => spans.filter((other) => agree(span, other)).length;
  const short = spans.filter((span) => !agree(span, longest));
  if (2 * short.length > spans.length || short.some((span) => votes(span) >= votes(longest))) return [];
  const usualEnd = formatNumber(outlines[spans.indexOf(longest)].end, 5);
  return outlines.map(({ end }, k) =>
    agree(spans[k], longest)
      ? undefined
      : `ended at time ${formatNumber(end, 5)}, and other solves at ${usualEnd}`,
  );
}

/** For each solve, why it is no good, if it is not. */
export function faultsAmong(outlines: Outline[]): (string | undefined)[] {
  const [blown, early] = [blowUps(outlines), earlyEnds(outlines)];
  return outlines.map((_, k) => blown.at(k) ?? early.at(k));
}
