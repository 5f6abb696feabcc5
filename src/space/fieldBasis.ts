// The scaling and the modes of one field, from its own values alone.
import { changesOf, errorScale, normFactors, scaleOver } from '../data/errorMeasures';
import type { SpaceSettings } from '../data/settings';
import type { StateLayout } from '../data/stateLayout';
import { fromRows, rowsOf, zeros, type Matrix } from '../numerics/matrix';
import { rowProducts } from '../numerics/products';
import { held } from '../numerics/strips';
import { dot, mean, sum } from '../numerics/vector';
import { lift, type Basis } from './basis';
import { normalisation, normalised, type SampleRows } from './normalisation';
import { findModes, type Modes, type NoisyBlock } from './reduction';

/** One field of all samples, reduced. */
export interface ReducedField extends Pick<Basis, 'mean' | 'scale'> {
  /** [modes, values]. Absent where the settings ask for none. */
  modes?: Matrix;
  limitedBy?: Modes['limitedBy'];
  /** For each sample, [rows, coordinates]. */
  reduced: Matrix[];
  /** For each sample, the expected squared norm of the noise in one of those rows. */
  noisePerRow: number[];
  /** The mean squared distance of a noise-free snapshot from the modes, as estimated, in the units of the coordinates. */
  missedPerSnapshot: number;
}

/** `share` is the mean ‖c‖² that the field is scaled to, so that all fields together have 1. */
export function reduceField(
  samples: SampleRows[],
  layout: StateLayout,
  settings: SpaceSettings,
  share: number,
): ReducedField {
  const size = samples[0].noiseVariances().length;
  const { isUnchanging, ...scaling } = settings.normalisation
    ? normalisation(samples, layout, settings.modeDenoising, share)
    : { mean: new Float64Array(size), scale: new Float64Array(size).fill(1), isUnchanging: false };
  const blocks = samples.map((sample): NoisyBlock => ({
    count: sample.unity.length,
    rows: () => normalised(sample, scaling),
    noiseVariances: () => sample.noiseVariances().map((variance, j) => variance / scaling.scale[j] ** 2),
  }));
  const none = {
    modes: zeros(0, size),
    reduced: blocks.map(({ count }) => zeros(count, 0)),
    missedEnergy: 0,
  };
  const { missedEnergy, ...found } = !settings.basis
    ? { reduced: blocks.map((block) => held(block.rows())), missedEnergy: 0 }
    : (!isUnchanging && findModes(blocks, layout, settings)) || none;
  return {
    ...scaling,
    ...found,
    noisePerRow: blocks.map(({ noiseVariances }, i) => mean(noiseVariances()) * found.reduced[i].columns),
    missedPerSnapshot: missedEnergy / sum(samples.map(({ unity }) => dot(unity, unity))),
  };
}

/**
 * The `errorScale` of a field at each sample, in the units of its coordinates. With m = mean / scale and
 * orthonormal modes, a state's size is ‖m + c · modes‖² = ‖m‖² + 2 c · (modes m) + ‖c‖².
 */
export function errorScales(
  { mean, scale, modes }: ReducedField,
  layout: StateLayout,
  coordinates: Matrix[],
): number[] {
  const centre = mean.map((value, j) => value / scale[j]);
  const span = layout.variables?.[0].span;
  if (span !== undefined) return coordinates.map(() => span / scale[0]);
  if (coordinates[0].rows === 1) {
    const [all, unity] = [
      Int32Array.from(mean.keys()),
      normFactors(layout).map((factor, j) => Math.sign(factor) / scale[j]),
    ];
    const scaled = { mean: centre, scale: scale.map(() => 1), modes: modes && [modes] };
    return coordinates.map((one) => scaleOver(all, lift(scaled, one), unity));
  }
  const [shadow, square] = [
    modes ? rowProducts(fromRows([centre]), modes).data : centre,
    dot(centre, centre),
  ];
  // Round-off can take a square below zero.
  const sizeOf = (c: Float64Array): number => Math.sqrt(Math.max(square + 2 * dot(shadow, c) + dot(c, c), 0));
  return coordinates.map((one) => errorScale(rowsOf(one).map(sizeOf), changesOf(one)));
}
