import type { Config } from '../../config/schema';
import { at, stack, tabulate, transpose, zeros, type Matrix } from '../../numerics/matrix';
import type { Random } from '../../numerics/random';
import { leadingSingularPairs } from '../../numerics/svd';
import type { Activation, Network } from '../../rom/network';
import type { Dataset } from '../../preprocess/dataset';

export type Start = Exclude<Config['refinements']['start'], 'auto'>;

export interface AutoencoderShape {
  latent: number;
  hidden: number[];
  activation: Activation;
}

/** The spread of a first hidden layer's inputs for data of unit size. Gentle units interpolate best between samples. */
const FIRST_LAYER_GAIN = 0.35;
/** In the second start, time spans this many times the range of a parameter: states change far more along it. */
const TIME_STRETCH = 4;

/** Glorot-uniform weights and zero biases: the paper's start. */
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
    const spread = isLast ? 1e-4 : k === 0 ? FIRST_LAYER_GAIN / inputSize : Math.sqrt(2 / widths[k]);
    return {
      weights: tabulate(widths[k], outputs, () => spread * random.normal()),
      bias: tabulate(1, outputs, () => (isLast ? 0 : Math.PI * (random.uniform() - 0.5))),
    };
  });
  return { activation, layers, bypass };
}

export function startAutoencoder(
  start: Start,
  { latent, hidden, activation }: AutoencoderShape,
  dataset: Dataset,
  random: Random,
): { encoder: Network; decoder: Network } {
  const width = dataset.coordinates[0].columns;
  const down = [width, ...hidden, latent];
  const up = down.toReversed();
  if (start === 'random')
    return {
      encoder: glorotNetwork(down, activation, random),
      decoder: glorotNetwork(up, activation, random),
    };

  const snapshots = stack(dataset.coordinates);
  const { values, vectors } = leadingSingularPairs(transpose(snapshots), latent);
  const size = values[0] / Math.sqrt(snapshots.rows) || 1;
  // z1 has unit size. Weaker modes are scaled halfway up to it: far enough to count, without magnifying their noise.
  const scales = values.map((value) => size * Math.sqrt(Math.max(value / values[0], 1e-3)));
  const encode = tabulate(width, latent, (i, j) => (j < values.length ? at(vectors, j, i) / scales[j] : 0));
  const decode = tabulate(latent, width, (j, i) => (j < values.length ? at(vectors, j, i) * scales[j] : 0));
  return {
    encoder: nearlyLinearNetwork(down, activation, encode, size, random),
    decoder: nearlyLinearNetwork(up, activation, decode, 1, random),
  };
}

/** The latent trajectories with their first variables replaced by time and the parameters: the second start's target. */
export function timeAndParameters({ times, frame: { samples } }: Dataset, latents: Matrix[]): Matrix[] {
  const span = times[times.length - 1];
  return latents.map((latent, i) =>
    tabulate(latent.rows, latent.columns, (n, j) => {
      if (j > samples.columns) return at(latent, n, j);
      return j === 0 ? TIME_STRETCH * (times[n] / span - 0.5) : at(samples, i, j - 1) - 0.5;
    }),
  );
}
