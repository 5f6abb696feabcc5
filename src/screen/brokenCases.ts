// Cases that are plainly broken. Each is judged beside the others, and only a minority can be.
import type { Finding } from '../data/finding';
import type { History } from '../data/history';
import type { Observation } from '../data/observation';
import type { FieldVitals } from '../data/vitals';
import { combine, fromRows } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { distance, dot, lastOf, maximum, minimumBy, range, type Vector } from '../numerics/vector';
import { unitCoordinates, type ParameterRanges } from '../parameters/ranges';
import { categoryCounts } from '../regress/categories';
import { weightFunction } from '../regress/interpolation';

export type ScreenedCase = Pick<Observation, 'point' | 'times' | 'vitals' | 'history' | 'origin'>;

export type Fault = Finding<{
  /** By what factor its values spread further than any sound case's. */
  blownUp: { factor: number };
  neverSolved: object;
  stoppedEarly: { end: number; usualEnd: number };
}>;

/** Values this many times further apart than in any other case have blown up. Fewer will do if they still soar at the end. */
const [BLOWN_UP, SOARING] = [1e3, 30];
/** Values soar if the last fifth of the run widens their spread by this factor. */
const LATE_GROWTH = 2;
/** Spans that differ by less than this fraction are the same but for the last step. */
export const SPAN_TOLERANCE = 0.03;
/** A change below this fraction of a field's size is that of single precision. */
const ROUND_OFF = 2e-7;
/** A case may rest by right, as under a load of zero. It should not, if the others foretell this share of its neighbour's change. */
const FORETOLD = 0.25;

const timesOf = ({ times, origin }: ScreenedCase): Vector => origin?.span ?? times;

export const spanOf = (one: ScreenedCase): number => lastOf(timesOf(one)) - timesOf(one)[0];

/**
 * The indices of the few sizes that lie above a gap, with the largest size below it. The gap must be wider than `least`,
 * and than the square of the others' own spread, so that sizes which grow evenly over decades have none.
 */
function aboveGap(sizes: number[], least: (index: number) => number): { above: number[]; top: number } {
  const order = range(sizes.length).sort((a, b) => sizes[a] - sizes[b] || 0);
  for (let count = Math.max(Math.floor(order.length / 2) + 1, 2); count < order.length; count++) {
    const [usual, top, next] = [Math.floor((count - 1) / 4), count - 1, count].map((k) => sizes[order[k]]);
    if (usual > 0 && next / top > Math.max(least(order[count]), (top / usual) ** 2))
      return { above: order.slice(count), top };
  }
  return { above: [], top: NaN };
}

function blownUp(cases: ScreenedCase[]): (Fault | undefined)[] {
  const faults = cases.map((): Fault | undefined => undefined);
  cases[0].vitals.forEach((_, field) => {
    const own = cases.map(({ vitals }) => vitals[field]);
    const { above, top } = aboveGap(
      own.map(({ spread }) => spread),
      (i) => (own[i].spread > LATE_GROWTH * own[i].earlySpread ? SOARING : BLOWN_UP),
    );
    for (const i of above)
      faults[i] ??= { code: 'blownUp', severity: 'warning', data: { factor: own[i].spread / top } };
  });
  return faults;
}

/** Where most cases have one span, up to a quarter may fall short of it. Where spans vary, only one that is under half of any other does. */
function stoppedEarly(cases: ScreenedCase[]): (Fault | undefined)[] {
  const spans = cases.map(spanOf);
  const usual = spans.toSorted((a, b) => a - b)[Math.floor(spans.length / 2)];
  const short = range(spans.length).filter((i) => spans[i] < (1 - SPAN_TOLERANCE) * usual);
  const alike = spans.filter((span) => Math.abs(span - usual) <= SPAN_TOLERANCE * usual);
  const isPlain = 2 * alike.length > spans.length && short.length <= Math.max(spans.length / 4, 1);
  const early = isPlain
    ? short
    : aboveGap(
        spans.map((span) => 1 / span),
        () => 2,
      ).above;
  return cases.map(timesOf).map((times, i): Fault | undefined => {
    if (!early.includes(i)) return undefined;
    if (times.length === 1) return { code: 'neverSolved', severity: 'warning', data: {} };
    const data = { end: lastOf(times), usualEnd: times[0] + usual };
    return { code: 'stoppedEarly', severity: 'warning', data };
  });
}

/** All fields' sketches, each over its typical motion. */
export function sketchesOf(cases: ScreenedCase[]): Float64Array[] {
  const typical = cases[0].vitals.map((_, field) => median(cases.map(({ vitals }) => vitals[field].motion)));
  return cases.map(({ vitals }) =>
    Float64Array.from(
      vitals.flatMap(({ sketch }, field) =>
        typical[field] > 0
          ? Array.from(sketch, (value) => value / typical[field] / Math.sqrt(sketch.length))
          : [],
      ),
    ),
  );
}

const varies = ({ values }: History): boolean =>
  values.data.some((value, k) => value !== values.data[k % values.columns]);

function neverSolved(cases: ScreenedCase[], ranges: ParameterRanges): (Fault | undefined)[] {
  const rests = ({ motion, noise, peak }: FieldVitals): boolean =>
    motion <= Math.max(1.5 * noise, ROUND_OFF * peak);
  // A reported number may well be zero.
  if (cases[0].vitals[0].value !== undefined) return [];
  const moving = range(cases.length).filter((i) => !cases[i].vitals.every(rests));
  if (2 * moving.length <= cases.length || moving.length === cases.length) return [];
  // Under inputs that hold still, a case may rest by right.
  if (cases[0].history)
    return cases.map(({ history }, i) =>
      moving.includes(i) || !history || !varies(history)
        ? undefined
        : { code: 'neverSolved', severity: 'warning', data: {} },
    );
  const sketches = sketchesOf(cases);
  const positions = cases.map(({ point }) => unitCoordinates(ranges, point));
  const weightsAt = weightFunction(
    { type: 'rbf', ...categoryCounts(ranges) },
    fromRows(moving.map((i) => positions[i])),
  );
  return cases.map((_, i): Fault | undefined => {
    if (moving.includes(i)) return undefined;
    const near = sketches[minimumBy(moving, (k) => distance(positions[k], positions[i]))];
    const foretold = combine(
      weightsAt(positions[i]),
      moving.map((k) => fromRows([sketches[k]])),
    ).data;
    // A case that is lost in its own noise is no fault, if its neighbour nearly is too.
    const isAtRest = dot(sketches[i], sketches[i]) < FORETOLD ** 2 * dot(near, near);
    return isAtRest && dot(foretold, near) > FORETOLD * dot(near, near)
      ? { code: 'neverSolved', severity: 'warning', data: {} }
      : undefined;
  });
}

/** The fault of each case that has one. Screening the others again finds no more. */
export function brokenCases<Case extends ScreenedCase>(
  cases: Case[],
  ranges: ParameterRanges,
): Map<Case, Fault> {
  // Cases with histories may be of any length.
  const tests = cases.at(0)?.history ? [blownUp, neverSolved] : [blownUp, stoppedEarly, neverSolved];
  for (const test of cases.length > 2 ? tests : []) {
    const faults = test(cases, ranges);
    const found = cases.flatMap((one, i) => (faults[i] ? [[one, faults[i]] as const] : []));
    const others = cases.filter((_, i) => !faults[i]);
    if (found.length > 0) return new Map([...found, ...brokenCases(others, ranges)]);
  }
  return new Map();
}

/** Whether the parameters differ, and the cases do not. */
export function areAllAlike(cases: ScreenedCase[], ranges: ParameterRanges): boolean {
  const [first] = cases;
  const [origin, ...positions] = cases.map(({ point }) => unitCoordinates(ranges, point));
  const isAlike = ({ checksum, spread }: FieldVitals, field: number): boolean => {
    const known = first.vitals[field];
    const gap = Math.abs(checksum - known.checksum) + Math.abs(spread - known.spread);
    return gap <= ROUND_OFF * known.spread;
  };
  return (
    (maximum(positions.map((position) => distance(position, origin))) > 0 ||
      cases.some(({ history }) => String(history?.values.data) !== String(first.history?.values.data))) &&
    cases.every((one) => spanOf(one) === spanOf(first) && one.vitals.every(isAlike))
  );
}
