// Ξ in closed form, from states that are known at each step: the paper's weak form, equation (13), with inputs in the library.
import { functionsOf, quotient, type Complex } from '../../numerics/eigenvalues';
import {
  adjoin,
  columnsOf,
  combine,
  row,
  rowRange,
  rowsOf,
  selectColumns,
  stack,
  zeros,
  type Matrix,
} from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { addScaled, mean, norm, product, range, sum } from '../../numerics/vector';
import { factorsAt, type Dependence } from './dependence';
import {
  nonlinearCount,
  NonlinearTerms,
  termCount,
  varyingTerms,
  writeInputTerms,
  type DrivenLibrary,
} from './library';
import type { FittedSystem, Training } from './objective';
import { normalEquations, solveStack, unknownsOf, type Block } from './readout';
import { fastestGrowth, SLOWEST_DECAY, watchedFactors } from './stability';
import { startFromStates } from './starts';
import type { Stretch } from './states';
import { blend } from './system';

export interface WeakSettings {
  library: DrivenLibrary;
  dependence: Dependence;
  /** The steps that a test function spans. */
  support: number;
  ridge: number;
}

/** A pole is made to decay by at most this in a step. Faster ones look alike in the data. */
const FASTEST_DECAY = 5;
/** The slopes along the parameters are ill determined for weak states. Their ridge rises by these factors until no pole grows. */
const SLOPE_RIDGES = [1, 30, 1e3, 3e4, 1e6];

/** Θ at each row. */
function termsOf(library: DrivenLibrary, states: Matrix, inputs: Matrix): Matrix {
  const nonlinear = new NonlinearTerms(library);
  const [terms, line, none] = [
    zeros(states.rows, termCount(library)),
    new Float64Array(nonlinear.width),
    new Float64Array(0),
  ];
  rowsOf(terms).forEach((into, n) => {
    line.set(row(states, n));
    line.set(row(inputs, n), nonlinear.inputsAt);
    nonlinear.complete(line, 0, none);
    into.set(line.subarray(0, nonlinear.inputsAt));
    writeInputTerms(library, row(inputs, n), into, nonlinear.inputsAt);
  });
  return terms;
}

/** ∫ φ f dt by the trapezoidal rule, or -∫ φ' f dt, for a bump φ at each place where one fits. */
function tested(values: Matrix, support: number, isDerivative: boolean): Matrix {
  const bump = range(support).map((k) => (1 - ((2 * k + 1) / support - 1) ** 2) ** 2);
  const weights = range(support + 1).map((k) => {
    const [before, after] = [k > 0 ? bump[k - 1] : 0, k < support ? bump[k] : 0];
    return (isDerivative ? before - after : (before + after) / 2) / sum(bump);
  });
  return combine(
    weights,
    weights.map((_, k) => rowRange(values, k, values.rows - support + k)),
  );
}

/** The trapezoidal rule takes a pole λ for 2 tanh(λ / 2). This undoes that, and keeps the pole stable if it must be. */
function truePole([x, y]: Complex, mustDecay: boolean): Complex {
  const [real, imaginary] = quotient([2 + x, y], [2 - x, -y]);
  const decay = -Math.log(Math.hypot(real, imaginary));
  // No ODE changes a sign at every step.
  if (y === 0 && real <= 0) return [-FASTEST_DECAY, 0];
  return [
    -Math.min(mustDecay ? Math.max(Math.abs(decay), SLOWEST_DECAY) : decay, FASTEST_DECAY),
    Math.atan2(imaginary, real),
  ];
}

/** The states scaled to a mean of 0 and a spread of 1, with each one's spread as a share of the first's. */
function standardised(stretches: Stretch[], count: number): { stretches: Stretch[]; shares: number[] } {
  const kept = stretches.map(({ states }) => selectColumns(states, range(count)));
  const columns = columnsOf(stack(kept));
  const means = columns.map(mean);
  const spreads = columns.map(
    (values, j) => norm(values.map((value) => value - means[j])) / Math.sqrt(values.length) || 1,
  );
  const scaled = (one: Matrix): Matrix => ({
    ...one,
    data: one.data.map((value, k) => (value - means[k % count]) / spreads[k % count]),
  });
  return {
    stretches: stretches.map((stretch, k) => ({ ...stretch, states: scaled(kept[k]) })),
    shares: spreads.map((spread) => spread / spreads[0]),
  };
}

interface Solution {
  /** Ξ as the trapezoidal rule has it, and with its poles mended. */
  tustin: Matrix;
  rates: Matrix;
  /** K, [input terms - 1, states]. The latent state is what was read off the data, less those terms times K. */
  direct: Matrix;
  ofLinearPart: ReturnType<typeof functionsOf>;
}

/** Each block of `weights` has a row for each term, and then one for the rate of each term of the inputs. */
function solutionOf(weights: Matrix, library: DrivenLibrary): Solution {
  const [{ states }, inputs, count] = [library, library.inputTerms.length - 1, termCount(library)];
  const [direct, firstInput] = [
    rowRange(weights, count, count + inputs),
    states + nonlinearCount(library) + 1,
  ];
  const tustin = stack(
    range(weights.rows / (count + inputs)).map((b) =>
      rowRange(weights, b * (count + inputs), b * (count + inputs) + count),
    ),
  );
  for (let first = 0; first < tustin.rows; first += count)
    addScaled(
      rowRange(tustin, first + firstInput, first + firstInput + inputs).data,
      1,
      multiply(direct, rowRange(tustin, first, first + states)).data,
    );
  // Multiplying all of Ξ by truePole(A) / A mends the poles and keeps every equilibrium.
  const ofLinearPart = functionsOf(rowRange(tustin, 0, states));
  const mending = ofLinearPart((pole) => quotient(truePole(pole, nonlinearCount(library) === 0), pole));
  return { tustin, direct, ofLinearPart, rates: multiply(tustin, mending) };
}

/** A system without its readout. Its weights may be NaN. */
export function weakFit(
  training: Training,
  given: Stretch[],
  settings: WeakSettings,
): Omit<FittedSystem, 'readout'> {
  const { library, dependence, support, ridge } = settings;
  const [{ states: size, products }, inputs, count] = [
    library,
    library.inputTerms.length - 1,
    termCount(library),
  ];
  const { stretches, shares } = standardised(
    given.filter(({ states }) => states.rows > support),
    size,
  );
  const factors = stretches.map(({ record }) =>
    factorsAt(dependence, training.ranges, training.records[record].position),
  );
  const rows = sum(stretches.map(({ states }) => states.rows - support));
  // Part of a state may follow the inputs at once, as K u. In a linear ODE that is a term in du/dt.
  const isLinear = nonlinearCount(library) === 0;
  const blocks = stretches.map((one, k): Block => ({
    terms: adjoin([
      tested(termsOf(library, one.states, one.inputs), support, false),
      tested(varyingTerms(library, one.inputs), support, true),
    ]),
    targets: tested(one.states, support, true),
    factors: factors[k],
    weight: 1 / rows,
  }));
  const unknowns = [
    ...unknownsOf(library, factors[0].length),
    ...range(isLinear ? inputs : 0).map((j) => ({ factor: 0, term: count + j })),
  ];
  // The ridge is that on the states as they were, so it holds the weak ones back most.
  const monomials = [...range(size).map((k) => [k]), ...products];
  const ridges = unknowns.map(
    ({ term }) => ridge / product((monomials.at(term) ?? []).map((k) => shares.at(k) ?? 1)) ** 2,
  );
  const [equations, watched] = [normalEquations(blocks, unknowns), watchedFactors(settings, training.ranges)];
  const solutionWith = (onSlopes: number): Solution => {
    const own = ridges.map((value, k) => (unknowns[k].factor > 0 ? onSlopes * value : value));
    return solutionOf(solveStack(equations, unknowns, own, count + inputs).weights, library);
  };
  let solution = solutionWith(1);
  for (const onSlopes of isLinear && watched.length > 1 ? SLOPE_RIDGES.slice(1) : [])
    if (fastestGrowth({ ...settings, ...solution }, watched) * rows > 1) solution = solutionWith(onSlopes);
  const { tustin, direct, rates, ofLinearPart } = solution;
  // Mending the poles shifts the states by their rates times 1 / truePole(A) - 1 / A.
  const shift = ofLinearPart((pole) => {
    const [[a, b], [c, d]] = [truePole(pole, isLinear), pole].map((one) => quotient([1, 0], one));
    return [a - c, b - d];
  });
  const targets = stretches.map((one, k) => {
    const states = combine([1, -1], [one.states, multiply(varyingTerms(library, one.inputs), direct)]);
    addScaled(
      states.data,
      1,
      multiply(termsOf(library, states, one.inputs), multiply(blend(tustin, factors[k]), shift)).data,
    );
    return { ...one, states };
  });
  const system = { library, dependence, rates, units: zeros(0, size + library.inputs + 1) };
  return { ...system, ...startFromStates(training, system, targets) };
}
