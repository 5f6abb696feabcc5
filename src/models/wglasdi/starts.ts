import type { SampleSet } from '../../data/sampleSet';
import { bandedMultiply } from '../../numerics/bands';
import { at, tabulate, zeros, type Matrix } from '../../numerics/matrix';
import type { Random } from '../../numerics/random';
import { lastOf, norm } from '../../numerics/vector';
import { strongOperators } from '../../numerics/weakForm';
import type { NetworkSettings } from '../settings';
import { encodeAll } from '../stateSpace/latentFit';
import type { Autoencoder } from '../stateSpace/latentOde';
import { principalMaps } from '../stateSpace/linearAutoencoder';
import type { Activation, Network } from '../stateSpace/network';
import { Readout } from '../stateSpace/readout';

export type Start = Exclude<NetworkSettings['start'], 'auto'>;

export interface AutoencoderShape {
  latent: number;
  hidden: number[];
  activation: Activation;
  /** Whether weak latent variables start scaled up toward the first. */
  isLevelled: boolean;
}

/**
 * The standard deviation of a first hidden layer's inputs, for data of unit size. That keeps the units nearly
 * linear, and such units interpolate best between samples.
 */
const FIRST_LAYER_SPREAD = 0.35;
/** In the "parameters" start, time spans this many times the range of a parameter: states change far more along it. */
const TIME_STRETCH = 4;
/**
 * In that start, the decoder's hidden units have frequencies up to this many times the samples' RMS frequency,
 * so that they cover the harmonics. The ridge keeps the weights of similar units from growing large and
 * cancelling.
 */
const [FREQUENCY_REACH, START_PENALTY] = [4, 1e-5];

/** Glorot-uniform weights and zero biases: the "random" start, for the paper's own methods. */
function glorotNetwork(widths: number[], activation: Activation, random: Random): Network {
  const layers = widths.slice(1).map((outputs, k) => {
    const limit = Math.sqrt(6 / (widths[k] + outputs));
    return {
      weights: tabulate(widths[k], outputs, () => limit * (2 * random.uniform() - 1)),
      bias: zeros(1, outputs),
    };
  });
  return { activation, layers };
}

/** A network that starts as the linear map `bypass`, for inputs of about `inputSize`. */
function nearlyLinearNetwork(
  widths: number[],
  activation: Activation,
  bypass: Matrix,
  inputSize: number,
  random: Random,
): Network {
  const layers = widths.slice(1).map((outputs, k) => {
    const isLast = k === widths.length - 2;
    // The last layer is nearly zero, but not quite, so that gradients reach the others. Middle layers are as in
    // He et al.
    const spread = isLast ? 1e-4 : k === 0 ? FIRST_LAYER_SPREAD / inputSize : Math.sqrt(2 / widths[k]);
    return {
      weights: tabulate(widths[k], outputs, () => spread * random.normal()),
      // Spread over half a period, so that sine units have both odd and even parts.
      bias: tabulate(1, outputs, () => (isLast ? 0 : Math.PI * (random.uniform() - 0.5))),
    };
  });
  return { activation, layers, bypass };
}

/** The networks' initial weights. */
export function startAutoencoder(
  start: Start,
  { latent, hidden, activation, isLevelled }: AutoencoderShape,
  set: SampleSet,
  random: Random,
): Autoencoder {
  const width = set.coordinates[0].columns;
  const down = [width, ...hidden, latent];
  const up = down.toReversed();
  if (start === 'random')
    return {
      encoder: glorotNetwork(down, activation, random),
      decoder: glorotNetwork(up, activation, random),
    };

  const { encode, decode, size } = principalMaps(set, latent, isLevelled);
  const onModes = {
    encoder: nearlyLinearNetwork(down, activation, encode, size, random),
    decoder: nearlyLinearNetwork(up, activation, decode, 1, random),
  };
  return start === 'modes' ? onModes : onTimeAndParameters(onModes, set, random);
}

/** The RMS angular frequency of the samples, over a span of 1. */
function typicalFrequency({ times, coordinates }: SampleSet): number {
  const { derivatives } = strongOperators(times);
  const energy = (all: Matrix[]): number => norm(all.map(({ data }) => norm(data)));
  return (
    (lastOf(times) * energy(coordinates.map((one) => bandedMultiply(derivatives, one)))) /
      energy(coordinates) || 1
  );
}

/**
 * The autoencoder refitted so that its first latent variables are time and the parameters, whose ODE is trivial. The decoder
 * then has all the work, so its hidden units are spread over the frequencies that the samples have.
 */
function onTimeAndParameters(start: Autoencoder, set: SampleSet, random: Random): Autoencoder {
  const { times, coordinates, samples } = set;
  const targets = encodeAll(start, set).map((latent, i) =>
    tabulate(latent.rows, latent.columns, (n, j) => {
      if (j > samples.columns) return at(latent, n, j);
      return j === 0 ? TIME_STRETCH * (times[n] / lastOf(times) - 0.5) : at(samples, i, j - 1) - 0.5;
    }),
  );
  const [{ weights, bias }, ...later] = start.decoder.layers;
  const highest = (FREQUENCY_REACH * typicalFrequency(set)) / TIME_STRETCH;
  const spread = tabulate(weights.rows, weights.columns, (j, k) =>
    j === 0 ? highest * random.uniform() : j <= samples.columns ? random.normal() : at(weights, j, k),
  );
  const decoder = { ...start.decoder, layers: [{ weights: spread, bias }, ...later] };
  return {
    encoder: new Readout(start.encoder, coordinates, targets).solve(START_PENALTY),
    decoder: new Readout(decoder, targets, coordinates).solve(START_PENALTY),
  };
}
