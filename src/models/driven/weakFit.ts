// Ξ in closed form: least squares on the weak form, with the poles mended afterwards.
import { functionsOf, quotient, type Complex } from '../../numerics/eigenvalues';
import { rowRange, stack, zeros, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { addViewProduct, columnsIn, matrixOf, viewOf, withViews } from '../../numerics/tape';
import { addScaled, product, range, sum } from '../../numerics/vector';
import { factorsAt, type Dependence } from './dependence';
import { nonlinearCount, termCount, type DrivenLibrary } from './library';
import type { FittedSystem, Training } from './objective';
import { normalEquations, solveStack, unknownsOf, type Block } from './readout';
import { growsWithin, SLOWEST_DECAY, watchedFactors } from './stability';
import { startFromStates } from './starts';
import type { Stretch } from './states';
import { blend } from './system';
import { standardised, termsOf, varyingIn, weakProducts } from './weakEquations';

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

/** A system without its readout. Its weights may be NaN. Each stretch is longer than the support. */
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
  const { stretches, shares } = standardised(given);
  const factors = stretches.map(({ record }) =>
    factorsAt(dependence, training.ranges, training.records[record].position),
  );
  const rows = sum(stretches.map(({ states }) => states.rows - support));
  // Part of a state may follow the inputs at once, as K u. In a linear ODE that is a term in du/dt.
  const isLinear = nonlinearCount(library) === 0;
  const blockOf = (k: number): Block => ({
    ...weakProducts(stretches[k], library, support, 1 / rows),
    factors: factors[k],
  });
  const unknowns = [
    ...unknownsOf(library, factors[0].length),
    ...range(isLinear ? inputs : 0).map((j) => ({ factor: 0, term: count + j })),
  ];
  // The ridge is that on the states as they were, so it holds the weak ones back most.
  const monomials = [...range(size).map((k) => [k]), ...products];
  const ridges = unknowns.map(
    ({ term }) => ridge / product((monomials.at(term) ?? []).map((k) => (k < size ? shares[k] : 1))) ** 2,
  );
  const [equations, watched] = [
    normalEquations(range(stretches.length), blockOf, unknowns),
    watchedFactors(settings, training.ranges),
  ];
  const solutionWith = (onSlopes: number): Solution => {
    const own = ridges.map((value, k) => (unknowns[k].factor > 0 ? onSlopes * value : value));
    return solutionOf(solveStack(equations, unknowns, own, count + inputs).weights, library);
  };
  let solution = solutionWith(1);
  for (const onSlopes of isLinear && watched.length > 1 ? SLOPE_RIDGES.slice(1) : []) {
    if (!growsWithin({ ...settings, ...solution }, watched, rows)) break;
    solution = solutionWith(onSlopes);
  }
  const { tustin, direct, rates, ofLinearPart } = solution;
  // Mending the poles shifts the states by their rates times 1 / truePole(A) - 1 / A.
  const shift = ofLinearPart((pole) => {
    const [[a, b], [c, d]] = [truePole(pole, isLinear), pole].map((one) => quotient([1, 0], one));
    return [a - c, b - d];
  });
  const statesOf = (k: number, count: number): Matrix =>
    withViews(() => {
      const { states: all, inputs: own } = stretches[k];
      const states = columnsIn(viewOf(all, count), 0, size);
      addViewProduct(states, varyingIn(library, termsOf(library, states, own)), viewOf(direct), -1);
      const shifts = viewOf(multiply(blend(tustin, factors[k]), shift));
      return matrixOf(addViewProduct(states, termsOf(library, states, own), shifts));
    });
  const system = { library, dependence, rates, units: zeros(0, size + library.inputs + 1) };
  return { ...system, ...startFromStates(training, system, stretches, statesOf) };
}
