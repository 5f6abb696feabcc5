import type { LatentPredictor } from '../../data/sampleSet';
import { combine, fromRows, rowsOf, stack, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { addScaled, distance, type Vector } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import { factorAt, interpolator, type Interpolant, type SampleFactor } from '../../regress/interpolant';
import { mixingAt, type Dynamics } from './coefficients';
import { atRate, integrateLatent, type Ode } from './integrate';
import { applyNetwork, type Network } from './network';

export interface Autoencoder {
  encoder: Network;
  decoder: Network;
}

/** An autoencoder with a latent ODE: dz/dt = r(μ) Θ(z) Ξ(μ). Its state is all that it needs to take a step. */
export interface LatentOde extends Autoencoder, Pick<Ode, 'library' | 'times' | 'isTrapezoidal'> {
  kind: 'latentOde';
  dynamics: Dynamics;
  /** The Ξ_k that `dynamics` combines, each [terms, latent]. */
  coefficients: Matrix[];
  /** The rate r of each sample. */
  clock?: SampleFactor;
  /** [samples, latent]: where each sample's ODE starts. Interpolated for a prediction that is given no initial state. */
  starts: Matrix;
  startInterpolant: Interpolant;
  /** [samples, latent]: see `anchored`. */
  startOffsets?: Matrix;
  /** A given start that is this near to the usual one counts as that. See `latentStart`. */
  startTolerance?: number;
}

/** The ODE at a position in unit coordinates, with its clock folded into the coefficients. */
export function odeAt(ode: LatentOde, design: Design, position: Vector): Ode {
  const { library, dynamics, clock, times, isTrapezoidal } = ode;
  const mixed = combine(mixingAt(dynamics, design, position), ode.coefficients);
  return {
    library,
    times,
    isTrapezoidal,
    coefficients: atRate(library, mixed, factorAt(clock, design.samples, position)),
  };
}

/**
 * The ODE was fitted to the samples' noisy first snapshots. A problem's exact initial states differ from those by the noise,
 * which the ODE may magnify. This records that difference, so that a given state counts only by how it differs from the exact ones.
 */
export function anchored(ode: LatentOde, exactStarts: Matrix): LatentOde {
  return { ...ode, startOffsets: combine([1, -1], [ode.starts, applyNetwork(ode.encoder, exactStarts)]) };
}

/** Gives z at time 0: φ_e of the given coordinates, or else the samples' starts, interpolated. */
export function latentStart(
  ode: LatentOde,
  { samples }: Design,
): (position: Vector, start?: Float64Array) => Float64Array {
  const { encoder, decoder, starts, startOffsets, startTolerance } = ode;
  const [usualAt, offsetAt] = [starts, startOffsets].map(
    (rows) =>
      rows &&
      interpolator(
        ode.startInterpolant,
        samples,
        rowsOf(rows).map((one) => fromRows([one])),
      ),
  ) as [(position: Vector) => Matrix, ((position: Vector) => Matrix)?];
  return (position, start) => {
    if (!start) return usualAt(position).data;
    const given = applyNetwork(encoder, fromRows([start]));
    if (offsetAt) addScaled(given.data, 1, offsetAt(position).data);
    if (!startTolerance) return given.data;
    // The difference from the usual start is multiplied by max(0, 1 - (tolerance / its decoded size)²).
    const usual = usualAt(position);
    const [there, here] = rowsOf(applyNetwork(decoder, stack([given, usual])));
    const kept = Math.max(1 - (startTolerance / distance(there, here)) ** 2, 0);
    return combine([kept, 1 - kept], [given, usual]).data;
  };
}

/** The decoder with a linear map after it, folded into the last layer. */
export function withReadout(ode: LatentOde, read: (a: Matrix) => Matrix): Network {
  const { decoder } = ode;
  const { weights, bias } = decoder.layers[decoder.layers.length - 1];
  return {
    ...decoder,
    layers: decoder.layers.with(-1, { weights: read(weights), bias: read(bias) }),
    bypass: decoder.bypass && read(decoder.bypass),
  };
}

/** Section 3.5 of the paper: finds Ξ by equation (25) or from shared coefficients, finds the start, and integrates (7). Gives [times, latent]. */
export function latentTrajectory(ode: LatentOde, design: Design): LatentPredictor {
  const startAt = latentStart(ode, design);
  return (position, { times, start }) =>
    integrateLatent(odeAt(ode, design, position), startAt(position, start), times);
}

/** That, decoded by equation (4b). */
export function odePredictor(ode: LatentOde, design: Design, readout?: Matrix): LatentPredictor {
  const [trajectory, decoder] = [
    latentTrajectory(ode, design),
    readout ? withReadout(ode, (a) => multiply(a, readout)) : ode.decoder,
  ];
  return (position, query) => applyNetwork(decoder, trajectory(position, query));
}
