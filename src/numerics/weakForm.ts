import { fromRows, identity, tabulate, zeros, type Matrix } from './matrix';
import { valueAtIndex } from './resampling';
import { dot, range, sum, type Vector } from './vector';
import { wholePower } from './wholePower';

/**
 * Linear operators over the time points, such that D z ≈ P dz/dt for any smooth z. P is the integral of equation (13),
 * and D that of (17), which has moved the derivative onto the test function.
 */
export interface DerivativeOperators {
  /** P, [tests, times]: ∫ φ_k(t) · dt. */
  values: Matrix;
  /** D, [tests, times]: -∫ φ_k'(t) · dt. */
  derivatives: Matrix;
  /** The index of the time point at the centre of each test. */
  centres: number[];
}

/** The exponent p of the test functions (1 - s²)^p. Their first p - 1 derivatives vanish at the ends, which keeps the trapezoid rule accurate. */
const POWER = 4;
/** A test function needs this many time steps each side of its centre for the trapezoid rule to be accurate. */
const MIN_HALF_STEPS = 4;

/**
 * The paper's piecewise polynomial test functions and trapezoid rule (section 3.2.2): one (1 - s²)^p, with s =
 * (t - centre) / half-width, on every time point where it fits in the span. `support` is its width as a
 * fraction of the time steps. Beyond the paper, rows are normalised so that P keeps a constant and D
 * differentiates a straight line exactly, on uneven steps too.
 */
export function weakOperators(times: Vector, support: number): DerivativeOperators {
  const last = times.length - 1;
  const halfSteps = Math.min(Math.max((support * last) / 2, MIN_HALF_STEPS), Math.floor(last / 2));
  const centres = range(last).filter((n) => Math.min(n, last - n) >= halfSteps * (1 - 1e-9));
  const trapezoid = range(last + 1).map(
    (n) => (times[Math.min(n + 1, last)] - times[Math.max(n - 1, 0)]) / 2,
  );

  const tests = centres.map((centre) => {
    const halfWidth = Math.min(
      ...[-halfSteps, halfSteps].map((steps) =>
        Math.abs(valueAtIndex(times, centre + steps) - times[centre]),
      ),
    );
    const offsets = Array.from(times, (time) => time - times[centre]);
    const weighted = (shape: (s: number) => number): number[] =>
      offsets.map((offset, n) =>
        Math.abs(offset) < halfWidth ? trapezoid[n] * shape(offset / halfWidth) : 0,
      );
    const bump = weighted((s) => wholePower(1 - s * s, POWER));
    const slope = weighted((s) => s * wholePower(1 - s * s, POWER - 1));
    const [area, drift] = [sum(bump), sum(slope)];
    const balanced = slope.map((value, n) => value - (drift * bump[n]) / area);
    const gain = dot(balanced, offsets);
    return { values: bump.map((value) => value / area), derivatives: balanced.map((value) => value / gain) };
  });
  return {
    values: fromRows(tests.map((test) => test.values)),
    derivatives: fromRows(tests.map((test) => test.derivatives)),
    centres,
  };
}

/** The strong form, for equations (9) and (10): P is the identity, and D differentiates the parabola through three neighbouring points. */
export function strongOperators(times: Vector): DerivativeOperators {
  const count = times.length;
  const derivatives = tabulate(count, count, (n, m) => {
    const first = Math.min(Math.max(n - 1, 0), count - 3);
    if (m < first || m > first + 2) return 0;
    const [p, q] = [first, first + 1, first + 2].filter((k) => k !== m).map((k) => times[k]);
    return (2 * times[n] - p - q) / ((times[m] - p) * (times[m] - q));
  });
  return { values: identity(count), derivatives, centres: range(count) };
}

/**
 * Not in the paper: test functions that are constant over each time step, so that the weak form is the
 * trapezoid rule. An ODE that is then stepped by that same rule stays true to snapshots which are too far apart
 * for a derivative. A `support` of 0 gives each step a test of its own. Wider tests follow (1 - s²)², and are
 * cut off by the span's ends.
 */
export function stepOperators(times: Vector, support: number): DerivativeOperators {
  const steps = times.length - 1;
  const meanStep = (times[steps] - times[0]) / steps;
  const reach = Math.round((support * steps) / 2);
  const heights = range(2 * reach + 1).map((k) => wholePower(1 - ((k - reach) / (reach + 1)) ** 2, 2));
  const [values, derivatives] = [zeros(steps, steps + 1), zeros(steps, steps + 1)];
  const area = sum(heights) * meanStep;
  for (let centre = 0; centre < steps; centre++) {
    for (let n = Math.max(centre - reach, 0); n <= Math.min(centre + reach, steps - 1); n++) {
      const [weight, entry] = [heights[n - centre + reach] / area, centre * (steps + 1) + n];
      for (const side of [0, 1]) {
        values.data[entry + side] += (weight * (times[n + 1] - times[n])) / 2;
        derivatives.data[entry + side] += side ? weight : -weight;
      }
    }
  }
  return { values, derivatives, centres: range(steps) };
}

/** [times, signals]: the integral of each signal from the first time to each time, by the trapezoid rule. */
export function runningIntegrals({ rows, columns, data }: Matrix, times: Vector): Matrix {
  const result = zeros(rows, columns);
  for (let n = 1; n < rows; n++) {
    const halfStep = (times[n] - times[n - 1]) / 2;
    for (let k = n * columns; k < (n + 1) * columns; k++)
      result.data[k] = result.data[k - columns] + halfStep * (data[k] + data[k - columns]);
  }
  return result;
}
