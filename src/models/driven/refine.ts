// Trains a system on free runs of whole cases.
import { descendByBfgs } from '../../numerics/bfgs';
import type { Differentiable } from '../../numerics/lbfgs';
import { addScaled, maximum, range } from '../../numerics/vector';
import { affineTerms, nonlinearCount } from './library';
import { FreeRunObjective, TRAINED, type FittedSystem, type Gradient, type Training } from './objective';
import { unknownsOf } from './readout';
import { growthPenalty, mustDecay, stabilised, watchedFactors } from './stability';

export interface Refinement {
  iterations: number;
  /** On the squares of the weights that an affine ODE would not have, beside the logarithm of the error. */
  decay: number;

  /** A mean squared error below this is not worth gaining. */
  floor: number;
  /** The mean squared error that noise alone causes. */
  noise: number;
  /** The typical size of a rate. */
  pace: number;
}

/** One number that is trained. It is `scale` times the unknown that the optimiser sees, which pays `decay` times its square. */
interface Weight {
  key: keyof Gradient;
  index: number;
  scale: number;
  decay: number;
}

/** A pole that grows e-fold over this many of the longest cases costs as much as doubling the squared error. */
const SPANS_AHEAD = 10;
/**
 * It stops once this many steps have lowered the cost by less than the second. A linear system has no better valley to find,
 * so it also stops once they gain less than the third share of the squared error that is not noise.
 */
const [PATIENCE, LEAST_GAIN, LEAST_LINEAR_GAIN] = [60, 0.003, 0.08];

export function weightsOf(
  system: Omit<FittedSystem, 'readout'>,
  { spans, hasCommonStart }: Training,
  { decay, pace }: Pick<Refinement, 'decay' | 'pace'>,
): Weight[] {
  const { library, start, units, rates } = system;
  const [affine, factors] = [affineTerms(library), start.rows];
  const ofRow = (key: Weight['key'], line: number, scale: number, own: number): Weight[] =>
    range(system[key].columns).map((j) => ({
      key,
      index: line * system[key].columns + j,
      scale,
      decay: own,
    }));
  return [
    ...unknownsOf(library, factors).flatMap(({ factor, term }) =>
      ofRow('rates', (factor * rates.rows) / factors + term, pace, affine.includes(term) ? 0 : decay),
    ),
    // Parameters shift a unit, and do not turn it.
    ...range(units.rows).flatMap((line) =>
      ofRow('units', line, 1, decay).slice(line < library.units ? 0 : -1),
    ),
    ...(hasCommonStart
      ? range(factors).flatMap((line) => ofRow('start', line, 1, line > 0 ? 100 * decay : 0))
      : [...new Set(spans.map(({ record }) => record))].flatMap((line) => ofRow('starts', line, 1, 0))),
  ];
}

/** log(error + floor) + decay, as a function of the unknowns, and the way from those to a system. */
export function costOf(
  system: FittedSystem,
  training: Training,
  settings: Omit<Refinement, 'noise'>,
): { cost: Differentiable; first: Float64Array; systemAt: (unknowns: Float64Array) => FittedSystem } {
  const [weights, objective] = [
    weightsOf(system, training, settings),
    new FreeRunObjective(training, system),
  ];
  const watched = mustDecay(system) ? watchedFactors(system, training.ranges) : [];
  const horizon =
    SPANS_AHEAD * maximum(training.spans.map(({ record, end }) => end * training.records[record].interval));
  const withWeights = (unknowns: Float64Array): FittedSystem => {
    const own = { ...system };
    for (const key of TRAINED) own[key] = { ...own[key], data: own[key].data.slice() };
    weights.forEach(({ key, index, scale }, k) => (own[key].data[index] = scale * unknowns[k]));
    return own;
  };
  return {
    first: Float64Array.from(weights, ({ key, index, scale }) => system[key].data[index] / scale),
    systemAt(unknowns): FittedSystem {
      const own = stabilised(withWeights(unknowns), watched);
      return { ...own, readout: objective.evaluate(own).readout };
    },
    cost(unknowns): ReturnType<Differentiable> {
      const own = withWeights(unknowns);
      const { error, penalty, gradient: slopes } = objective.evaluate(own, { hasGradient: true });
      const total = error + penalty + settings.floor;
      if (!slopes || !Number.isFinite(total)) return { value: Infinity, gradient: unknowns };
      const growth = growthPenalty(own, watched, horizon);
      addScaled(slopes.rates.data, total, growth.gradient.data);
      return {
        value: weights.reduce(
          (all, { decay }, k) => all + decay * unknowns[k] ** 2,
          Math.log(total) + growth.value,
        ),
        gradient: unknowns.map((value, k) => {
          const { key, index, scale, decay } = weights[k];
          return (scale * slopes[key].data[index]) / total + 2 * decay * value;
        }),
      };
    },
  };
}

/** `onStep` hears of each step, and stops the training by throwing. */
export async function refine(
  system: FittedSystem,
  training: Training,
  settings: Refinement,
  onStep: () => void | Promise<void>,
): Promise<FittedSystem> {
  const { cost, first, systemAt } = costOf(system, training, settings);
  const values: number[] = [];
  const share = nonlinearCount(system.library) > 0 ? 0 : LEAST_LINEAR_GAIN;
  let unknowns = first;
  for (const { at, value } of descendByBfgs(cost, first)) {
    unknowns = at;
    await onStep();
    const least = Math.max(LEAST_GAIN, share * (1 - settings.noise / Math.exp(value)));
    if (values.push(value) >= settings.iterations || (values.at(-PATIENCE) ?? Infinity) - value < least)
      break;
  }
  return systemAt(unknowns);
}
