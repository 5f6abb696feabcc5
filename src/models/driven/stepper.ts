// A driven model at one point, with a state that goes from step to step. Times and inputs are as the model sees them.
import { fromRows, rowRange, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { addScaled, sum, type Vector } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { factorsAt } from './dependence';
import type { DrivenOde, StoredSystem } from './drivenOde';
import { Integrator } from './integrator';
import { blend, coefficientsAt } from './system';
import { voteCounter, withMarks } from './vote';

/** A first snapshot may hold what no state can, as inputs have not yet reached it. That part fades at this rate in a step. */
export const FADING = 16;
/** The encoder's guess is corrected so many times by what it leaves of the snapshot. */
export const CORRECTIONS = 3;

const timesMatrix = (values: Vector, matrix: Matrix): Float64Array =>
  multiply(fromRows([values]), matrix).data;

interface Member {
  system: StoredSystem;
  factors: number[];
  integrator: Integrator;
}

/** Sets a member's state to that of a snapshot. */
function encode({ system, factors, integrator }: Member, inputs: Float64Array, snapshot: Float64Array): void {
  const [{ state }, { encoder, library }, readout] = [integrator, system, blend(system.readout, factors)];
  state.set(
    timesMatrix([...snapshot, ...integrator.termsWith(inputs).subarray(-library.inputTerms.length)], encoder),
  );
  for (let k = 0; k < CORRECTIONS; k++) {
    const left = timesMatrix(integrator.termsWith(inputs), readout).map((value, j) => snapshot[j] - value);
    addScaled(state, 0.5, timesMatrix(left, rowRange(encoder, 0, snapshot.length)));
  }
}

export class DrivenStepper {
  /** Since the start. */
  elapsed = 0;
  /** As they were at the end of the last step. */
  private readonly inputs: Float64Array;
  /** The first reading, less what the members give of it. */
  private readonly gap: Float64Array;
  /** Each member's latest, with its marks. */
  private readonly readings: Float64Array[];
  private readonly countVote: ReturnType<typeof voteCounter>;

  constructor(
    private readonly ode: DrivenOde,
    private readonly members: Member[],
    private readonly position: Vector,
    readonly width: number,
    private readonly readout?: Matrix,
  ) {
    [this.inputs, this.gap] = [ode.inputs.length, width].map((size) => new Float64Array(size));
    this.countVote = voteCounter(members.length, width, ode.vote);
    this.readings = members.map(() => new Float64Array(width + (ode.vote?.marker.columns ?? 0)));
  }

  /** `start` has the coordinates of the first snapshot. */
  begin(inputs: Float64Array, start?: Float64Array): void {
    const { ode, gap, readout } = this;
    for (const member of this.members) {
      if (start) encode(member, inputs, start);
      else member.integrator.state.set(blend(member.system.start, member.factors).data);
      if (!start && ode.leadIn > 0) member.integrator.advance(ode.leadIn, inputs, inputs);
    }
    this.elapsed = 0;
    this.inputs.set(inputs);
    gap.fill(0);
    const first = start ?? (ode.first && timesMatrix([1, ...Array.from(this.position)], ode.first));
    if (!first) return;
    const own = new Float64Array(this.width);
    this.read(own, 0);
    gap.set((readout ? timesMatrix(first, readout) : first).map((value, j) => value - own[j]));
  }

  /** The inputs go linearly from `first` to `last`. */
  advance(dt: number, first: Float64Array, last: Float64Array): void {
    for (const { integrator } of this.members) integrator.advance(dt, first, last);
    this.elapsed += dt;
    for (let j = 0; j < last.length; j++) this.inputs[j] = last[j];
  }

  read(into: Float64Array, offset: number): void {
    const share = Math.exp(-FADING * this.elapsed);
    for (let j = 0; j < this.width; j++) into[offset + j] = share * this.gap[j];
    for (let k = 0; k < this.members.length; k++)
      this.members[k].integrator.read(this.inputs, this.readings[k]);
    this.countVote(this.readings, into, offset);
  }

  save(): number[] {
    return [this.elapsed, ...this.parts().flatMap((part) => Array.from(part))];
  }

  /** Says whether that is a state of this model. */
  restore(saved: number[]): boolean {
    const parts = this.parts();
    if (saved.length !== 1 + sum(parts.map(({ length }) => length))) return false;
    let end = 1;
    this.elapsed = saved[0];
    for (const part of parts) part.set(saved.slice(end, (end += part.length)));
    return true;
  }

  private parts(): Float64Array[] {
    return [this.inputs, this.gap, ...this.members.map(({ integrator }) => integrator.state)];
  }
}

/** Gives a stepper at any position. It reads the coordinates, or those times a `readout` [coordinates, few]. */
export function stepperMaker(
  ode: DrivenOde,
  { ranges }: Design,
  readout?: Matrix,
): (position: Vector) => DrivenStepper {
  const readouts = ode.members.map((system) => withMarks(system.readout, ode.vote, readout));
  const width = (readout ?? ode.members[0].readout).columns;
  return (position) => {
    const members = ode.members.map((system, k): Member => {
      const factors = factorsAt(system.dependence, ranges, position);
      const coefficients = coefficientsAt({ ...system, readout: readouts[k] }, factors);
      return {
        system,
        factors,
        integrator: new Integrator(system.library, coefficients, ode.longestStep, system.limits),
      };
    });
    return new DrivenStepper(ode, members, position, width, readout);
  };
}
