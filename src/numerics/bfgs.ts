import type { Differentiable } from './lbfgs';
import { SymmetricMatrix } from './symmetricUpdates';
import { addScaled, dot } from './vector';

/** Wolfe's conditions: a step must gain this share of what its slope promises, and flatten the slope to this share. */
const [SUFFICIENT_GAIN, FLATTENING] = [1e-4, 0.9];
const MOST_TRIALS = 20;

type Evaluated = ReturnType<Differentiable> & { at: Float64Array };

function lineSearch(
  cost: Differentiable,
  from: Evaluated,
  direction: Float64Array,
  first: number,
): (Evaluated & { length: number }) | undefined {
  const slope = dot(from.gradient, direction);
  let [low, high, best]: [number, number, (Evaluated & { length: number })?] = [0, Infinity];
  for (let trial = 0, length = first; trial < MOST_TRIALS && slope < 0; trial++) {
    const at = from.at.slice();
    addScaled(at, length, direction);
    const here = { ...cost(at), at, length };
    const gain = here.value - from.value;
    if (gain <= SUFFICIENT_GAIN * length * slope) {
      [best, low] = [here, length];
      if (dot(here.gradient, direction) >= FLATTENING * slope) break;
      length = high < Infinity ? (low + high) / 2 : 3 * length;
    } else {
      high = length;
      // The lowest point of the parabola through the start, if the cost is finite.
      const lowest = (-slope * length * length) / (2 * (gain - slope * length)) || 0;
      length = low > 0 ? (low + high) / 2 : Math.min(Math.max(lowest, 0.1 * length), 0.5 * length);
    }
  }
  return best;
}

/**
 * Self-scaled BFGS (Al-Baali, 1998) with the whole inverse Hessian. On ill-conditioned fits of up to a few thousand
 * unknowns it needs far fewer steps than the limited-memory kind. It yields after each, and ends when it can gain no more.
 */
export function* descendByBfgs(cost: Differentiable, start: Float64Array): Generator<Evaluated> {
  let inverse: SymmetricMatrix | undefined;
  let here: Evaluated = { ...cost(start), at: start };
  // The inverse Hessian times the gradient.
  let pull: Float64Array = here.gradient.slice();
  for (let isFirst = true; Number.isFinite(here.value); isFirst = false) {
    const direction = pull.map((value) => -value);
    const next = lineSearch(cost, here, direction, isFirst ? 0.1 / dot(pull, pull) : 1);
    if (!next) return;
    const { gradient: before } = here;
    const [step, turn] = [
      direction.map((value) => next.length * value),
      next.gradient.map((value, k) => value - before[k]),
    ];
    const curvature = dot(step, turn);
    if (!inverse) {
      const scale = Math.abs(curvature) / dot(turn, turn);
      inverse = new SymmetricMatrix(start.length, scale);
      pull = pull.map((value) => scale * value);
    }
    const pulled = inverse.times(next.gradient);
    if (curvature > 0) {
      // A step that was too short shows that the inverse is too small in the directions not yet explored, too.
      const growth = isFirst ? 1 : Math.max((-next.length * dot(step, before)) / curvature, 1);
      const bent = pulled.map((value, k) => growth * (value - pull[k]));
      const share = (1 + dot(turn, bent) / curvature) / 2;
      const other = bent.map((value, k) => (share * step[k] - value) / curvature);
      inverse.update(growth, step, other);
      const [alongStep, alongOther] = [dot(step, next.gradient), dot(other, next.gradient)];
      pull = pulled.map((value, k) => growth * value + step[k] * alongOther + other[k] * alongStep);
    } else pull = pulled;
    yield (here = next);
  }
}
