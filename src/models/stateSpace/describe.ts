// A latent ODE as formulas. It takes the very steps of integrate.ts.
import { fromRows, identity, rowsOf, tabulate, zeros, type Matrix } from '../../numerics/matrix';
import { RESAMPLING_REACH } from '../../numerics/resampling';
import { lastOf, range } from '../../numerics/vector';
import type { Design, ParameterRanges } from '../../parameters/ranges';
import {
  asColumn,
  ceiling,
  frobeniusNorm,
  mixed,
  monomialsOf,
  phiOf,
  rowNorms,
  solved,
  squared,
} from '../../program/formulas';
import { evenGrid, evenStepOf, gridOf, resampled, type Grid } from '../../program/grids';
import { beside, loop, asValue, type Value } from '../../program/value';
import { describeCorner, describeFactor, describeInterpolant, describeWeights } from '../../regress/describe';
import { AMPLE_STEP_TIMES_RATE, MAX_SUBSTEPS, MIN_AMPLE_STEPS, STEP_TIMES_RATE } from './integrate';
import type { LatentOde } from './latentOde';
import { isLinear, memorySize, monomials, termCount, type Library } from './library';
import type { Activation, Network } from './network';

const ACTIVATIONS: Record<Activation, (a: Value) => Value> = {
  sine: (a) => a.map('sin'),
  relu: (a) => a.max(0),
  tanh: (a) => a.map('tanh'),
};

export function describeNetwork({ activation, layers, bypass }: Network, inputs: Value): Value {
  const outputs = layers.reduce(
    (values, { weights, bias }, depth) =>
      (depth > 0 ? ACTIVATIONS[activation](values) : values).dot(weights).plus(bias),
    inputs,
  );
  return bypass ? outputs.plus(inputs.dot(bypass)) : outputs;
}

function raised(base: Value, power: number): Value {
  const [factor, count] = Number.isInteger(power) ? [base, power] : [base.map('sqrt'), 2 * power];
  const size = range(Math.abs(count)).reduce((all) => all.times(factor), asValue(1));
  return power < 0 ? asValue(1).over(size) : size;
}

/** `featuresAt` */
function describeFeatures(powers: number[][], ranges: ParameterRanges, position: Value): Value {
  const factorOf = (power: number, j: number): Value => {
    const [{ min, max, values }, unit] = [Object.values(ranges)[j], position.slice(j)];
    if (values) return describeCorner(values.length, unit).slice(power - 1);
    return raised(
      unit
        .times(max - min)
        .plus(min)
        .over(Math.max(Math.abs(min), Math.abs(max))),
      power,
    );
  };
  return beside(
    powers.map((line) =>
      line.reduce((all, power, j) => (power === 0 ? all : all.times(factorOf(power, j))), asValue(1)),
    ),
  );
}

/** Ξ, as in `odeAt`. */
function describeCoefficients(
  { dynamics, coefficients, clock, library }: LatentOde,
  { ranges, samples }: Design,
  position: Value,
): Value {
  const weights =
    dynamics.kind === 'shared'
      ? describeFeatures(dynamics.powers, ranges, position)
      : describeWeights(dynamics.interpolation, samples, position);
  const [rate, terms] = [describeFactor(clock, samples, position), termCount(library)];
  const isMemory = asColumn(range(terms).map((k) => Number(k >= terms - memorySize(library))));
  return mixed(weights, coefficients).times(isMemory.where(squared(rate), rate));
}

/** `latentStart` */
function describeStart(ode: LatentOde, { samples }: Design, position: Value, start?: Value): Value {
  const { encoder, decoder, starts, startInterpolant, startOffsets, startTolerance } = ode;
  const between = (rows: Matrix): Value =>
    describeInterpolant(
      startInterpolant,
      samples,
      rowsOf(rows).map((one) => fromRows([one])),
      position,
    );
  const usual = between(starts);
  if (!start) return usual;
  const given = describeNetwork(encoder, start).plus(startOffsets ? between(startOffsets) : 0);
  if (!startTolerance) return given;
  const apart = rowNorms(describeNetwork(decoder, given).minus(describeNetwork(decoder, usual)));
  return usual.plus(
    given.minus(usual).times(
      asValue(1)
        .minus(squared(asValue(startTolerance).over(apart)))
        .max(0),
    ),
  );
}

/** Takes the state (1, z, memory) over an interval. */
type Advance = (state: Value, interval: Value) => Value;

function linearAdvance({ library, isTrapezoidal }: LatentOde, coefficients: Value): Advance {
  const [count, unit] = [termCount(library), asValue(identity(termCount(library)))];
  const ofMemory = library.memory ? [tabulate(count, memorySize(library), (k, j) => Number(k === j))] : [];
  const generator = beside([zeros(count, 1), coefficients, ...ofMemory]);
  return (state, interval) => {
    if (!isTrapezoidal) return state.dot(phiOf(generator.times(interval), count)[0]);
    const half = generator.times(interval.times(0.5));
    const [left, right] = [unit.minus(half), unit.plus(half)];
    return state.dot(solved(left.transpose().dot(left), left.transpose().dot(right), count, count));
  };
}

function rungeKuttaAdvance(library: Library, coefficients: Value): Advance {
  const [{ size, trigonometric }, memory] = [library, memorySize(library)];
  const products = monomials(library).map((factors) => factors.map((k) => k + 1));
  const rateOf = (state: Value): Value => {
    const z = state.slice(1, 1 + size);
    const terms = beside([
      monomialsOf(state, products, 0),
      ...(trigonometric ? [z.map('sin'), z.plus(Math.PI / 2).map('sin')] : []),
      ...(memory ? [state.slice(1 + size, 1 + size + memory)] : []),
    ]);
    return beside([0, terms.dot(coefficients), ...(memory ? [state.slice(0, memory)] : [])]);
  };
  const pace = frobeniusNorm(coefficients.rows(range(termCount(library)).slice(1))).over(STEP_TIMES_RATE);
  return (state, interval) => {
    const wanted = ceiling(interval.times(pace)).max(1);
    const substeps = wanted.less(MAX_SUBSTEPS).where(wanted, MAX_SUBSTEPS);
    const h = interval.over(substeps);
    return loop(substeps, [state], ([now]) => {
      const first = rateOf(now);
      const second = rateOf(now.plus(first.times(h.times(0.5))));
      const third = rateOf(now.plus(second.times(h.times(0.5))));
      const fourth = rateOf(now.plus(third.times(h)));
      return { next: [now.plus(first.plus(fourth).plus(second.plus(third).times(2)).times(h.over(6)))] };
    }).last[0];
  };
}

/** `steppedTimes`, and the length of a step. Where that is the same for all, a linear ODE needs its matrix only once. */
function steppedGrid(
  { library, times }: LatentOde,
  coefficients: Value,
): Grid & { stepAt: (index: Value) => Value } {
  const [own, even, span] = [gridOf(times), evenStepOf(times), lastOf(times) - times[0]];
  const stepAt = (index: Value): Value =>
    even ? asValue(even) : own.timeAt(index.plus(1)).minus(own.timeAt(index));
  if (isLinear(library) || times.length <= 2 * MIN_AMPLE_STEPS) return { ...own, stepAt };
  const ample = ceiling(frobeniusNorm(coefficients).times(span / AMPLE_STEP_TIMES_RATE)).max(MIN_AMPLE_STEPS);
  const [isDense, step] = [ample.less(times.length / 2), asValue(span).over(ample)];
  const fewer = evenGrid(times[0], step);
  return {
    timeAt: (indices) => isDense.where(fewer.timeAt(indices), own.timeAt(indices)),
    indexAt: (wanted) => isDense.where(fewer.indexAt(wanted), own.indexAt(wanted)),
    stepAt: (index) => isDense.where(step, stepAt(index)),
  };
}

/** `latentTrajectory`: gives [times, latent] for a column of times up to the horizon. */
export function describeTrajectory(
  ode: LatentOde,
  design: Design,
  position: Value,
  horizon: Value,
  start?: Value,
): (times: Value) => Value {
  const [{ library }, coefficients] = [ode, describeCoefficients(ode, design, position)];
  const advance = isLinear(library)
    ? linearAdvance(ode, coefficients)
    : rungeKuttaAdvance(library, coefficients);
  const grid = steppedGrid(ode, coefficients);
  const first = beside([
    1,
    describeStart(ode, design, position, start),
    ...(library.memory ? [zeros(1, memorySize(library))] : []),
  ]);
  const { rows } = loop(grid.indexAt(horizon).plus(RESAMPLING_REACH + 1), [first], ([state], index) => ({
    next: [advance(state, grid.stepAt(index))],
    row: state.slice(1, 1 + library.size),
  }));
  return (times) => resampled(rows, grid, times, RESAMPLING_REACH);
}
