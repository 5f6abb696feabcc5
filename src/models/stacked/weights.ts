// Stacked regression, which is not in the paper. With weights a + b + c = 1, a field is predicted as
//
//   a · ode(μ) + b · (ode(μ) + Σ Ψ_i(μ) (u_i - ode(μ_i))) + c · Σ Ψ_i(μ) u_i.
//
// A model stores that as (a + b) · ode(μ) + Σ Ψ_i(μ) ((1 - a) u_i - b · ode(μ_i)).
import type { LatentPredictor, LatentQuery, SampleSet } from '../../data/sampleSet';
import { combine, rowsOf, zeros, type Matrix } from '../../numerics/matrix';
import { remembered } from '../../numerics/memoised';
import { range, type Vector } from '../../numerics/vector';
import { simplestOf, type Scored } from '../../validate/choices';
import { scoreOn, type Test } from '../../validate/examination';
import type { FitSettings } from '../settings';
import { tablePredictor } from '../trajectory/kind';
import { PhaseTable, type TrajectoryInterpolant } from '../trajectory/phaseTable';
import type { Correction } from './kind';

/** How one field of an ODE is combined with interpolation of the samples. */
export interface Stack {
  interpolant: TrajectoryInterpolant;
  /** Of the ODE alone, the ODE corrected by what it misses at the samples, and interpolation alone. */
  weights: [a: number, b: number, c: number];
}

export type BestStack = Scored<Stack> & { tried: Scored<Stack>[] };

/** Weights are tried in tenths. The few test samples of the folds could not tell finer ones apart. */
const WEIGHT_STEPS = 10;
/** Among stacks this close, the one that leans most on the ODE wins, since it also answers for other starts and times. */
const ODE_MARGIN = 0.02;

/** For each sample, what the ODE gives at the table's phases. */
function odeInTable(ode: LatentPredictor, phases: PhaseTable, { samples }: SampleSet): Matrix[] {
  return phases.completed(rowsOf(samples).map((position, i) => ode(position, { times: phases.ownTimes[i] })));
}

/** The correction that gives one field of an ODE these weights. `set` has that field alone. */
export function correctionOf(
  ode: LatentPredictor,
  { interpolant, weights: [a, b, c] }: Stack,
  set: SampleSet,
): Correction {
  const phases = new PhaseTable(interpolant, set);
  const ofOde = b > 0 ? odeInTable(ode, phases, set) : phases.samples;
  const values = phases.samples.map((sample, i) => combine([1 - a, -b], [sample, ofOde[i]]));
  // Rounded, so that a weight such as 1 - 0.7 is stored as 0.3.
  return { ...phases.table(values), odeWeight: Number((1 - c).toFixed(12)) };
}

/** Gives the three predictions of a field at a position. */
type Predictions = (position: Vector, query: LatentQuery) => Matrix[];

function predictionsOf(
  ode: LatentPredictor,
  interpolant: TrajectoryInterpolant,
  train: SampleSet,
): Predictions {
  const phases = new PhaseTable(interpolant, train);
  const [samples, ofOde] = [phases.samples, odeInTable(ode, phases, train)].map((values) =>
    tablePredictor(phases.table(values), train),
  );
  return (position, query) => {
    const [alone, interpolated] = [ode(position, query), samples(position, query)];
    const corrected = combine([1, 1, -1], [alone, interpolated, ofOde(position, query)]);
    // A given initial state acts on interpolation too, by the change that it makes to the ODE.
    return [
      alone,
      corrected,
      query.start
        ? combine([1, 1, -1], [alone, interpolated, ode(position, { times: query.times })])
        : interpolated,
    ];
  };
}

/** Over time, the dot products aa, bb, cc, ab, ac, bc of three misses. The squared miss of any weighted sum follows from them. */
function missProducts(predictions: Matrix[], { rows, columns, data: truth }: Matrix): Matrix[] {
  const [p, q, r] = predictions.map(({ data }) => data);
  const products = range(6).map(() => zeros(1, rows));
  for (let n = 0, j = 0; n < rows; n++) {
    let xx = 0,
      yy = 0,
      zz = 0,
      xy = 0,
      xz = 0,
      yz = 0;
    for (const end = j + columns; j < end; j++) {
      const x = p[j] - truth[j],
        y = q[j] - truth[j],
        z = r[j] - truth[j];
      xx += x * x;
      yy += y * y;
      zz += z * z;
      xy += x * y;
      xz += x * z;
      yz += y * z;
    }
    products[0].data[n] = xx;
    products[1].data[n] = yy;
    products[2].data[n] = zz;
    products[3].data[n] = xy;
    products[4].data[n] = xz;
    products[5].data[n] = yz;
  }
  return products;
}

/** Every way to share out the weights in steps, or those with a given weight on the ODE. The ODE's share falls along the list. */
function weightOptions(odeWeight: FitSettings['odeWeight']): Stack['weights'][] {
  if (odeWeight === 'alone') return [[1, 0, 0]];
  const fractions = range(WEIGHT_STEPS + 1).map((k) => (WEIGHT_STEPS - k) / WEIGHT_STEPS);
  return (odeWeight === 'auto' ? fractions : [odeWeight]).flatMap((weight) =>
    (weight > 0 ? fractions : [0]).map((alone): Stack['weights'] => [
      weight * alone,
      weight * (1 - alone),
      1 - weight,
    ]),
  );
}

/**
 * The convex weights that score best in an examination of one field. `odeOn` gives that field of the ODE of a test's training
 * set. Each test only adds to a score, so the examination ends once a `rival` that must win clearly is sure to.
 */
export function bestStack(
  tests: Test[],
  odeOn: (train: SampleSet) => LatentPredictor,
  interpolant: TrajectoryInterpolant,
  odeWeight: FitSettings['odeWeight'],
  rival?: BestStack,
): BestStack {
  const tried = weightOptions(odeWeight).map((weights) => ({ option: { interpolant, weights }, error: 0 }));
  const predictorOf = remembered((train: SampleSet) => predictionsOf(odeOn(train), interpolant, train));
  for (const one of tests) {
    const [{ test }, predict] = [one, predictorOf(one.train)];
    const products = rowsOf(test.samples).map((position, k) =>
      missProducts(predict(position, { times: test.times, start: test.starts?.[k] }), test.coordinates[k]),
    );
    for (const stack of tried) {
      const [a, b, c] = stack.option.weights;
      const factors = [a * a, b * b, c * c, 2 * a * b, 2 * a * c, 2 * b * c];
      // A prediction without weight may have diverged, which `combine` allows for.
      stack.error = Math.hypot(
        stack.error,
        scoreOn(one, (k) => combine(factors, products[k]).data),
      );
    }
    if (rival && simplestOf([simplestOf(tried, 0), rival]) === rival) return rival;
  }
  return { ...simplestOf(tried, ODE_MARGIN), tried };
}
