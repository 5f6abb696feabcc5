// A driven ODE as formulas. It takes the very steps of stepper.ts, integrator.ts and vote.ts.
import { chunks, range, sum } from '../../numerics/vector';
import { row, rowRange, zeros, type Matrix } from '../../numerics/matrix';
import type { Design, ParameterRanges } from '../../parameters/ranges';
import { asColumn, ceiling, mixed, monomialsOf, phiOf, split, squared, total } from '../../program/formulas';
import { beside, loop, asValue, type Value } from '../../program/value';
import { describeCorner } from '../../regress/describe';
import type { Stepping } from '../description';
import { factorCount, LEAST_SHARE, MOST_CROSSED, type Dependence } from './dependence';
import type { DrivenOde, StoredSystem } from './drivenOde';
import { GAUSS_POINTS } from './inputMoments';
import { STEP_SLACK } from './integrator';
import { nonlinearCount, rungOf, termCount } from './library';
import { CORRECTIONS, FADING } from './stepper';
import { describeVote, withMarks } from './vote';

/** `factorsAt` */
function describeFactors({ axes, degree }: Dependence, ranges: ParameterRanges, position: Value): Value {
  const spans = degree > 0 ? Object.values(ranges) : [];
  const corners = spans.flatMap(({ values }, j) =>
    values ? describeCorner(values.length, position.slice(j)).times(2) : [],
  );
  const numbers = spans.flatMap(({ min, max, values }, j) => {
    if (values) return [];
    if (axes[j] === 'linear') return position.slice(j).times(2).minus(1);
    const value = position
      .slice(j)
      .times(max - min)
      .plus(min)
      .max(LEAST_SHARE * min);
    const [mapped, low, high] =
      axes[j] === 'reciprocal'
        ? [asValue(-1).over(value), -1 / min, -1 / max]
        : [value.map('log'), Math.log(min), Math.log(max)];
    return mapped
      .minus(low)
      .times(2 / (high - low))
      .minus(1);
  });
  const second = (degree > 1 ? numbers : []).flatMap((x, j) => [
    squared(x).minus(1 / 3),
    ...(spans.length <= MOST_CROSSED ? [...numbers.slice(0, j), ...corners].map((y) => x.times(y)) : []),
  ]);
  return beside([1, ...corners, ...numbers, ...second]);
}

/** How many matrices a member prepares for a step, with the number of its substeps. */
const PREPARED = 4;

/** One system at one position. */
class Member {
  readonly start: Value;
  private readonly blended: (blocks: Matrix) => Value;

  constructor(
    private readonly system: StoredSystem,
    private readonly longestStep: number,
    ranges: ParameterRanges,
    position: Value,
  ) {
    const [factors, count] = [
      describeFactors(system.dependence, ranges, position),
      factorCount(system.dependence, ranges),
    ];
    this.blended = (blocks): Value =>
      mixed(
        factors,
        range(count).map((b) => rowRange(blocks, (b * blocks.rows) / count, ((b + 1) * blocks.rows) / count)),
      );
    this.start = this.blended(system.start);
  }

  read(z: Value, inputs: Value, readout: Matrix): Value {
    return beside([z, ...this.nonlinearTerms(z, inputs), this.inputTerms(beside([inputs, 1]))]).dot(
      this.blended(readout),
    );
  }

  encode(snapshot: Value, inputs: Value): Value {
    const { encoder, readout } = this.system;
    let z = beside([snapshot, this.inputTerms(beside([inputs, 1]))]).dot(encoder);
    for (let k = 0; k < CORRECTIONS; k++)
      z = z.plus(
        snapshot
          .minus(this.read(z, inputs, readout))
          .dot(rowRange(encoder, 0, readout.columns))
          .times(0.5),
      );
    return z;
  }

  /** The substeps, and the matrices on z, on the other terms, and on their change. */
  prepare(dt: Value): Value[] {
    const { library } = this.system;
    const count =
      rungOf(library) === 'linear' ? asValue(1) : ceiling(dt.over(STEP_SLACK * this.longestStep)).max(1);
    const [scaled, terms] = [
      this.blended(this.system.rates).times(dt.over(count)),
      range(termCount(library)),
    ];
    const [carry, first, second] = phiOf(scaled.rows(terms.slice(0, library.states)), library.states);
    const others = scaled.rows(terms.slice(library.states));
    return [count, carry, others.dot(first), others.dot(second)];
  }

  advance(z: Value, [count, ...matrices]: Value[], first: Value, last: Value): Value {
    if (rungOf(this.system.library) === 'linear') return this.take(z, matrices, first, last);
    const change = last.minus(first).over(count);
    return loop(count, [z], ([now], k) => {
      const from = first.plus(change.times(k));
      return { next: [this.take(now, matrices, from, from.plus(change))] };
    }).last[0];
  }

  private take(z: Value, [carry, onTerms, onChange]: Value[], first: Value, last: Value): Value {
    const { library, limits } = this.system;
    const [from, to] = [beside([first, 1]), beside([last, 1])];
    const sampled = this.inputTerms(from.plus(to.minus(from).times(asColumn(GAUSS_POINTS))));
    const [terms, change] = [
      GAUSS_POINTS.map((share) => 2 - 3 * share),
      GAUSS_POINTS.map((share) => 6 * share - 3),
    ].map((weights) => asValue(weights).dot(sampled));
    const [before, count, others] = [
      this.nonlinearTerms(z, first),
      nonlinearCount(library),
      range(termCount(library) - library.states),
    ];
    let guess = total([
      z.dot(carry),
      beside([...before, terms]).dot(onTerms),
      change.dot(count > 0 ? onChange.rows(others.slice(count)) : onChange),
    ]);
    if (count > 0)
      guess = guess.plus(
        beside(this.nonlinearTerms(guess, last))
          .minus(beside(before))
          .dot(onChange.rows(others.slice(0, count))),
      );
    return limits ? guess.max(row(limits, 0)).min(row(limits, 1)) : guess;
  }

  /** For rows of (u, 1). */
  private inputTerms(inputs: Value): Value {
    return monomialsOf(inputs, this.system.library.inputTerms, this.system.library.inputs);
  }

  private nonlinearTerms(z: Value, inputs: Value): Value[] {
    const [{ library, units }, line] = [this.system, beside([z, inputs, 1])];
    const sums = library.units > 0 ? [line.dot(this.blended(units).transpose())] : [];
    return [
      ...(library.products.length > 0
        ? [monomialsOf(line, library.products, library.states + library.inputs)]
        : []),
      ...sums.map((a) => a.over(squared(a).plus(1).map('sqrt'))),
    ];
  }
}

/** The state is (time, inputs, gap, z of each member), as `DrivenStepper` saves it. */
export function describeDriven(
  ode: DrivenOde,
  { ranges, samples }: Design,
  position: Value,
  readout?: Matrix,
): Stepping {
  const members = ode.members.map((system) => new Member(system, ode.longestStep, ranges, position));
  const readouts = ode.members.map((system) => withMarks(system.readout, ode.vote, readout));
  const widths = [
    1,
    ode.inputs.length,
    (readout ?? ode.members[0].readout).columns,
    ...ode.members.map(({ library }) => library.states),
  ];
  const reading = (states: Value[], inputs: Value): Value =>
    describeVote(
      members.map((member, k) => member.read(states[k], inputs, readouts[k])),
      widths[2],
      ode.vote,
    );
  return {
    size: sum(widths),
    begin(inputs, start): Value {
      const states = members.map((member) => {
        if (start) return member.encode(start, inputs);
        return ode.leadIn > 0
          ? member.advance(member.start, member.prepare(asValue(ode.leadIn)), inputs, inputs)
          : member.start;
      });
      const first = start ?? (ode.first && beside(samples.columns > 0 ? [1, position] : [1]).dot(ode.first));
      const gap = first
        ? (readout ? first.dot(readout) : first).minus(reading(states, inputs))
        : zeros(1, widths[2]);
      return beside([0, inputs, gap, ...states]);
    },
    prepare: (dt) => members.flatMap((member) => member.prepare(dt)),
    advance(state, prepared, dt, first, last): Value {
      const [[time, held, gap, ...states], own] = [split(state, widths), chunks(prepared, PREPARED)];
      return beside([
        time.plus(dt),
        dt.where(last, held),
        gap,
        ...members.map((member, k) => member.advance(states[k], own[k], first, last)),
      ]);
    },
    read(state): Value {
      const [time, inputs, gap, ...states] = split(state, widths);
      return reading(states, inputs).plus(gap.times(time.times(-FADING).map('exp')));
    },
  };
}
