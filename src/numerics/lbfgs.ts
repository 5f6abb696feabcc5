import { addScaled, clamp, dot, maximum, norm } from './vector';

/** A function's value at a point, with its gradient there. */
export type Differentiable = (x: Float64Array) => { value: number; gradient: Float64Array };

/** The steps from which the curvature is estimated. */
const REMEMBERED = 8;

/** The quasi-Newton direction, by the two-loop recursion (Nocedal and Wright, algorithm 7.4). */
function descentDirection(
  gradient: Float64Array,
  history: { step: Float64Array; turn: Float64Array }[],
): Float64Array {
  const direction = gradient.map((value) => -value);
  const shares = history.toReversed().map(({ step, turn }) => {
    const share = dot(step, direction) / dot(step, turn);
    addScaled(direction, -share, turn);
    return share;
  });
  const latest = history.at(-1);
  const factor = latest
    ? dot(latest.step, latest.turn) / dot(latest.turn, latest.turn)
    : 1 / (norm(gradient) || 1);
  const scaled = direction.map((value) => factor * value);
  history.forEach(({ step, turn }, k) =>
    addScaled(scaled, shares[history.length - 1 - k] - dot(turn, scaled) / dot(step, turn), step),
  );
  return scaled;
}

/** Limited-memory BFGS within a box. It ends when two steps in a row gain less than `tolerance`. */
export function minimiseInBox(
  cost: Differentiable,
  start: number[],
  [low, high]: [number[], number[]],
  { iterations, tolerance }: { iterations: number; tolerance: number },
): { at: Float64Array; value: number } {
  /** An unknown that presses against its bound takes no part in the step. */
  const evaluated = (x: Float64Array): ReturnType<Differentiable> & { at: Float64Array } => {
    const at = x.map((value, k) => clamp(value, low[k], high[k]));
    const { value, gradient } = cost(at);
    return {
      at,
      value,
      gradient: gradient.map((slope, k) => (at[k] === (slope > 0 ? low[k] : high[k]) ? 0 : slope)),
    };
  };
  let history: Parameters<typeof descentDirection>[1] = [];
  let here = evaluated(Float64Array.from(start));
  for (let iteration = 0, idle = 0; iteration < iterations && idle < 2; iteration++) {
    const from = here;
    const direction = descentDirection(from.gradient, history).map((value, k) =>
      from.gradient[k] ? value : 0,
    );
    let length = Math.min(1, 2 / maximum(direction.map(Math.abs)));
    for (let tries = 0; tries < 8 && here === from; tries++, length /= 3) {
      const next = evaluated(from.at.map((value, k) => value + length * direction[k]));
      if (next.value < from.value) here = next;
    }
    const step = here.at.map((value, k) => value - from.at[k]);
    const turn = here.gradient.map((value, k) => value - from.gradient[k]);
    history = dot(step, turn) > 0 ? [...history.slice(1 - REMEMBERED), { step, turn }] : [];
    idle = from.value - here.value < tolerance ? idle + 1 : 0;
  }
  return here;
}
