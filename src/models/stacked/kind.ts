import * as z from 'zod';
import type { LatentPredictor } from '../../data/sampleSet';
import { rowRange, selectRows, type Matrix } from '../../numerics/matrix';
import { lazy } from '../../numerics/memoised';
import { multiply } from '../../numerics/products';
import { addScaled, lastOf, maximum } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { total } from '../../program/formulas';
import { asValue, type Value } from '../../program/value';
import { describeFactor } from '../../regress/describe';
import type { Path } from '../description';
import type { SurrogateKind } from '../kind';
import { describeNetwork, describeTrajectory } from '../stateSpace/describe';
import { latentOdeKind } from '../stateSpace/kind';
import { latentTrajectory, withReadout, type LatentOde } from '../stateSpace/latentOde';
import { applyNetwork, type Network } from '../stateSpace/network';
import {
  describeTables,
  storedTables,
  tableEnd,
  trajectoryKind,
  widthOf,
  type TrajectoryTable,
} from '../trajectory/kind';

/** One field's share of a stack. Its table holds what `odeWeight` times the ODE leaves of each sample. */
export interface Correction extends TrajectoryTable {
  /** 1 only corrects what the ODE misses. Toward 0, the prediction approaches plain interpolation of the samples. */
  odeWeight: number;
}

/** Not in the paper. Each field is odeWeight · (decoded ODE) + Σ Ψ_i(μ) values_i. weights.ts chooses the weights. */
export interface StackedOde {
  kind: 'stacked';
  ode: LatentOde;
  fields: Correction[];
}

/** A time is past a table's end if it exceeds this many times that. The margin is for round-off. */
const PAST = 1 + 1e-9;

/** The decoder with each field times its weight w, as it is, and with one field alone times w - 1. */
function decodersOf(
  { ode, fields }: StackedOde,
  readout?: Matrix,
): Record<'weighted' | 'whole', () => Network> & { lacking: (() => Network)[] } {
  const owners = fields.flatMap((field, k) => Array<number>(widthOf(field)).fill(k));
  const decoderWith = (factorOf: (field: number) => number): (() => Network) =>
    lazy(() =>
      withReadout(ode, (a) => {
        const scaled = { ...a, data: a.data.map((value, k) => value * factorOf(owners[k % a.columns])) };
        return readout ? multiply(scaled, readout) : scaled;
      }),
    );
  return {
    weighted: decoderWith((k) => fields[k].odeWeight),
    whole: decoderWith(() => 1),
    lacking: fields.map(({ odeWeight }, field) => decoderWith((k) => (k === field ? odeWeight - 1 : 0))),
  };
}

/**
 * Whatever a field's weight w is, two changes of the ODE are added in full: the one that a given initial state makes, and
 * the one after the table's end. So the result is table + ode(given start) + (w - 1) ode(usual start), where the last
 * term is held at its value at that end, as the table is.
 */
function predictor(stacked: StackedOde, design: Design, readout?: Matrix): LatentPredictor {
  const [{ ode, fields }, { weighted, whole, lacking }] = [stacked, decodersOf(stacked, readout)];
  const [trajectory, tables] = [
    latentTrajectory(ode, design),
    trajectoryKind.predictor({ kind: 'trajectory', fields }, design, readout),
  ];
  return (position, { times, start }) => {
    const result = tables(position, { times });
    const add = (decoder: () => Network, latent: Matrix): void =>
      addScaled(result.data, 1, applyNetwork(decoder(), latent).data);
    const ends = fields.map((field) => tableEnd(field, design, position));
    const isPast = (time: number, end: number): boolean => time > end * PAST;
    const passes = isPast(maximum(times), Math.min(...ends));
    if (!start && !passes) {
      if (fields.some(({ odeWeight }) => odeWeight > 0)) add(weighted, trajectory(position, { times }));
      return result;
    }
    const usual = trajectory(position, { times: passes ? Float64Array.from([...times, ...ends]) : times });
    add(whole, start ? trajectory(position, { times, start }) : rowRange(usual, 0, times.length));
    ends.forEach((end, k) =>
      add(
        lacking[k],
        selectRows(
          usual,
          Array.from(times, (time, n) => (isPast(time, end) ? times.length + k : n)),
        ),
      ),
    );
    return result;
  };
}

function describe(stacked: StackedOde, design: Design, position: Value, readout?: Matrix): Path {
  const [{ ode, fields }, { weighted, whole, lacking }] = [stacked, decodersOf(stacked, readout)];
  return {
    at(times, horizon, start): Value {
      const usualAt = describeTrajectory(ode, design, position, horizon);
      const usual = usualAt(times);
      const changeOf = (decoder: Network, latent: Value): Value =>
        describeNetwork(decoder, latent).minus(describeNetwork(decoder, usual));
      const afterEnds = fields.flatMap((field, k) => {
        if (field.odeWeight === 1 || widthOf(field) === 0) return [];
        const end = asValue(lastOf(field.times)).over(describeFactor(field.clock, design.samples, position));
        return times.greater(end.times(PAST)).where(changeOf(lacking[k](), usualAt(end)), 0);
      });
      return total([
        describeTables(fields, design, position, readout).at(times, horizon),
        ...(fields.some(({ odeWeight }) => odeWeight > 0) ? [describeNetwork(weighted(), usual)] : []),
        ...afterEnds,
        ...(start
          ? [changeOf(whole(), describeTrajectory(ode, design, position, horizon, start)(times))]
          : []),
      ]);
    },
  };
}

export const stackedKind: SurrogateKind<StackedOde> = {
  predictor,
  describe,
  stored: (design, width) =>
    z.object({
      kind: z.literal('stacked'),
      ode: latentOdeKind.stored(design, width),
      fields: storedTables(design, width, { odeWeight: z.number() }),
    }),
  odeOf: ({ ode }) => ode,
  withOde: (stacked, ode) => ({ ...stacked, ode }),
};
