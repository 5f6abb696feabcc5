import { z } from 'zod';
import type { LatentPredictor } from '../../data/sampleSet';
import { rowRange, selectRows, type Matrix } from '../../numerics/matrix';
import { lazy } from '../../numerics/memoised';
import { multiply } from '../../numerics/products';
import { addScaled, maximum } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import type { SurrogateKind } from '../kind';
import { latentOdeKind } from '../stateSpace/kind';
import { latentTrajectory, withReadout, type LatentOde } from '../stateSpace/latentOde';
import { applyNetwork, type Network } from '../stateSpace/network';
import { storedTables, tableEnd, trajectoryKind, widthOf, type TrajectoryTable } from '../trajectory/kind';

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

/**
 * Whatever a field's weight w is, two changes of the ODE are added in full: the one that a given initial state makes, and
 * the one after the table's end. So the result is table + ode(given start) + (w - 1) ode(usual start), where the last
 * term is held at its value at that end, as the table is.
 */
function predictor({ ode, fields }: StackedOde, design: Design, readout?: Matrix): LatentPredictor {
  const [trajectory, tables] = [
    latentTrajectory(ode, design),
    trajectoryKind.predictor({ kind: 'trajectory', fields }, design, readout),
  ];
  const owners = fields.flatMap((field, k) => Array<number>(widthOf(field)).fill(k));
  /** The decoder, with each field times a factor. */
  const decoderWith = (factorOf: (field: number) => number): (() => Network) =>
    lazy(() =>
      withReadout(ode, (a) => {
        const scaled = { ...a, data: a.data.map((value, k) => value * factorOf(owners[k % a.columns])) };
        return readout ? multiply(scaled, readout) : scaled;
      }),
    );
  const [weighted, whole] = [decoderWith((k) => fields[k].odeWeight), decoderWith(() => 1)];
  const lacking = fields.map(({ odeWeight }, field) => decoderWith((k) => (k === field ? odeWeight - 1 : 0)));

  return (position, { times, start }) => {
    const result = tables(position, { times });
    const add = (decoder: () => Network, latent: Matrix): void =>
      addScaled(result.data, 1, applyNetwork(decoder(), latent).data);
    const ends = fields.map((field) => tableEnd(field, design, position));
    // The margin is for round-off.
    const isPast = (time: number, end: number): boolean => time > end * (1 + 1e-9);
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

export const stackedKind: SurrogateKind<StackedOde> = {
  predictor,
  stored: (design, width) =>
    z.object({
      kind: z.literal('stacked'),
      ode: latentOdeKind.stored(design, width),
      fields: storedTables(design, width, { odeWeight: z.number() }),
    }),
  odeOf: ({ ode }) => ode,
  withOde: (stacked, ode) => ({ ...stacked, ode }),
};
